"""The gateway as a service: how it starts, fails and stops."""

import ast
import asyncio
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from bridge.core.refusal import Caller
from bridge.gateway import CrashError, Gateway
from bridge.sim.ild import Ild
from bridge.sim.line import Line
from bridge.sim.tcp import TcpPort
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site
from tests.support.sites import point_of, site_of
from tests.support.waiting import until

SITE = """
buses:
  basement: {{port: "tcp://127.0.0.1:{port}", timeout: 5}}
devices:
  hall: {{model: deeter-ild, bus: basement, address: 5, poll: 0.05}}
"""


@pytest.fixture
async def port():
    async with TcpPort(Line([Ild(5, sensors=20)], "modbus-rtu"), free_port()) as port:
        yield port


def gateway_on(port, folder):
    return Gateway(site_of(folder, SITE.format(port=port.name.rpartition(":")[2])))


async def online(gateway):
    await until(lambda: gateway.core.store.read(point_of(gateway.core, "hall.SensorCount")).quality == "good")


@pytest.mark.parametrize("part", ["a bus", "a subscriber", "the clock"])
async def test_a_part_that_crashes_ends_the_gateway(port, tmp_path, part):
    def crash(*_):
        raise ZeroDivisionError

    gateway, stop = gateway_on(port, tmp_path), asyncio.Event()
    async with gateway.running(stop):
        await online(gateway)
        if part == "a bus":
            gateway.core.writes.drivers["hall"].received = crash
        elif part == "a subscriber":
            gateway.core.store.subscribe(crash)
        else:
            gateway.on_tick = crash
        port.line.devices[0].wet(6)
        with pytest.raises(CrashError):
            await gateway.until(stop)


async def test_formulas_keep_their_ticks_while_a_flood_of_alarms_falls_due(port, tmp_path):
    gateway = gateway_on(port, tmp_path)
    async with gateway.running(asyncio.Event()):
        ticks = []
        gateway.core.alarms.tick = lambda: True
        gateway.core.work_out_formulas = lambda: ticks.append(None)
        await until(lambda: len(ticks) >= 3)


async def test_a_part_that_ends_without_an_error_ends_the_gateway_too(port, tmp_path):
    gateway, stop = gateway_on(port, tmp_path), asyncio.Event()
    async with gateway.running(stop):
        await online(gateway)
        next(task for task in asyncio.all_tasks() if task.get_name() == "bus basement").cancel()
        with pytest.raises(CrashError, match="bus basement was cancelled"):
            await gateway.until(stop)


def test_a_thread_that_hangs_cannot_keep_the_process_alive():
    script = (
        "import threading; from bridge.cli.signals import end_within;"
        "threading.Thread(target=threading.Event().wait).start(); end_within(0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=90, check=False)
    assert done.returncode == 1 and "ending at once" in done.stderr


async def test_stopping_finishes_the_write_in_hand(port, tmp_path):
    gateway, (detector,) = gateway_on(port, tmp_path), port.line.devices
    on_the_wire, answer = asyncio.Event(), detector.answer

    def noticed(pdu):
        if pdu[0] == 6:
            on_the_wire.set()
        return answer(pdu)

    detector.answer = noticed
    async with gateway.running(asyncio.Event()):
        await online(gateway)
        core = gateway.core
        write = asyncio.create_task(core.writes.write(point_of(core, "hall.SensorCount"), 21, Caller("a", "b", True)))
        await asyncio.wait_for(on_the_wire.wait(), 20)
        assert not write.done()
    await write
    assert [record.result for record in core.writes.recent] == ["done"] and len(port.line.writes) == 1


def test_systemd_hears_of_readiness_life_and_the_end_and_a_second_gateway_is_refused(tmp_path):
    site = write_site(tmp_path, SITE.format(port=free_port()))
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(address := str(tmp_path / "n"))
        systemd.settimeout(60)
        with Running("run", site, env={"NOTIFY_SOCKET": address, "WATCHDOG_USEC": "30000000"}) as first:
            notices = {systemd.recv(1000).partition(b"\n")[0] for _ in range(2)}
            assert notices == {b"READY=1", b"WATCHDOG=1"}
            second = fieldbridge("run", site)
            assert second.returncode == 1 and "another gateway" in second.stderr
            assert first.stop(signal.SIGINT) == 0
        while (notice := systemd.recv(1000)) == b"WATCHDOG=1":
            pass
        assert notice == b"STOPPING=1"


def test_nothing_that_windows_lacks_is_imported_unguarded():
    lacking = {"fcntl", "termios", "tty", "pty", "pwd", "grp", "resource", "syslog", "curses", "readline", "crypt"}
    assert lacking - {"crypt"} <= sys.stdlib_module_names
    unguarded = [
        f"{path.name}:{node.lineno}"
        for path in (Path(__file__).parents[1] / "bridge").rglob("*.py")
        for node in ast.parse(path.read_bytes()).body
        if (isinstance(node, ast.Import) and lacking & {alias.name for alias in node.names})
        or (isinstance(node, ast.ImportFrom) and node.module in lacking)
    ]
    assert unguarded == []
