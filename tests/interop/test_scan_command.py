"""`fieldbridge scan` as a process, on real ports and a real clock."""

import asyncio
import signal
import subprocess
import sys

import pytest
import yaml
from click.testing import CliRunner

from bridge.cli import fieldbridge as commands
from bridge.sim.ild import Ild
from bridge.sim.line import Line
from bridge.sim.pty import PtyPort
from bridge.sim.tcp import TcpPort
from tests.commission.stand_ins import FIVE, Meter, five_devices
from tests.support.ports import free_port
from tests.support.processes import FIELDBRIDGE, fieldbridge

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pty")


@pytest.mark.parametrize("kind", ["tcp", pytest.param("pty", marks=needs_pty)])
async def test_the_command_names_all_five_and_writes_a_site_that_reads_them(tmp_path, kind):
    line, site = Line(five_devices()), tmp_path / "site.yaml"
    site.write_text("mine")
    async with TcpPort(line, free_port()) if kind == "tcp" else PtyPort(line) as port:
        flags = ("--addresses", "1-3,5,6", "--protocol", "modbus-rtu", "--baud", "19200", "--timeout", "0.6")
        done = await asyncio.to_thread(fieldbridge, "scan", "--port", port.name, *flags, "--out", site, "--force")
        assert done.returncode == 0, done.stderr
        read = await asyncio.to_thread(
            CliRunner().invoke, commands, ["read", str(site), "deeter-ild-5", "SensorsDetected"]
        )
    assert [row.split()[3] for row in done.stdout.splitlines()[1:]] == list(FIVE.values())
    assert read.stdout.split() == ["SensorsDetected", "20", "good"]
    assert line.request_count and not line.writes
    assert site.with_name("site.yaml.bak").read_text() == "mine"
    written = yaml.safe_load(site.read_text())
    assert written["devices"]["deeter-ild-5"]["options"] == {"sensors": 20}
    assert written["devices"]["isobase-2"]["options"]["hubs"] == 3
    assert written["devices"]["hwm-receiver-3"]["options"]["channels"] == {2: {"type": "pulse", "transmitter": 51234}}
    assert written["opcua"]["anonymous"] == "read" and "allow_writes" not in written["bacnet"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
async def test_ctrl_c_ends_the_scan_with_what_it_has_and_that_site_passes_check(tmp_path):
    site = tmp_path / "site.yaml"
    async with TcpPort(Line([Ild(1)]), free_port()) as port:
        flags = ("--port", port.name, "--protocol", "modbus-rtu", "--timeout", "0.6", "--out", site)
        process = await asyncio.create_subprocess_exec(FIELDBRIDGE, "scan", *flags, stdout=-1, stderr=subprocess.PIPE)
        said = await process.stderr.readuntil(b"deeter-ild")
        process.send_signal(signal.SIGINT)
        output, rest = await process.communicate()
    assert process.returncode == 0 and b"deeter-ild" in output
    assert b" left; " in said and b"there may be more devices" in rest
    assert CliRunner().invoke(commands, ["check", str(site)], catch_exceptions=False).exit_code == 0


def test_an_existing_file_is_refused_before_the_port_is_touched(tmp_path):
    (site := tmp_path / "site.yaml").write_text("mine")
    words = ["scan", "--port", str(tmp_path / "no-port"), "--out", str(site)]
    done = CliRunner().invoke(commands, words, catch_exceptions=False)
    assert done.exit_code == 2 and "--force" in done.stderr
    done = fieldbridge(*words, "--force")
    assert done.returncode == 1 and "cannot open" in done.stderr and site.read_text() == "mine"


async def test_a_scan_that_finds_only_strangers_does_not_say_to_run_its_site(tmp_path):
    async with TcpPort(Line([Meter(4)]), free_port()) as port:
        flags = ("--protocol", "modbus-rtu", "--addresses", "4", "--timeout", "1", "--out", tmp_path / "site.yaml")
        done = await asyncio.to_thread(fieldbridge, "scan", "--port", port.name, *flags)
    assert done.returncode == 0 and "--model FILE" in done.stderr and "no device to read yet" in done.stderr
