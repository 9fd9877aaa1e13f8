"""What `examples/service` and the service's settings promise."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.support.processes import FIELDBRIDGE, Running, write_site

UNIT = Path(__file__).parents[2] / "examples/service/fieldbridge.service"
LATE = "wait_for_network: {seconds}\nbacnet: {{address: {address}, instance: 1}}"


@pytest.fixture
def unit(tmp_path):
    """With the command where this checkout has it, since systemd looks for it."""
    path = tmp_path / UNIT.name
    path.write_text(UNIT.read_text().replace("/opt/fieldbridge/bin/fieldbridge", FIELDBRIDGE))
    return path


def test_the_unit_passes_systemd_analyze_verify(unit):
    done = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_the_unit_loads_the_usb_drivers_first_so_that_an_adapter_plugged_in_later_is_allowed():
    settings = [line.split("=", 1) for line in UNIT.read_text().splitlines() if line.startswith(("Wants=", "After="))]
    for key in ("Wants", "After"):
        units = {unit for name, value in settings if name == key for unit in value.split()}
        assert units >= {"modprobe@usbserial.service", "modprobe@cdc_acm.service"}


def test_systemd_rates_the_unit_as_hardened(unit):
    command = ["systemd-analyze", "security", "--offline=true", "--threshold=25", unit]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture
def namespace():
    name = f"fieldbridge-late-{os.getpid()}"
    subprocess.run(["ip", "netns", "add", name], check=True)
    subprocess.run(["ip", "-n", name, "link", "set", "lo", "up"], check=True)
    yield name
    subprocess.run(["ip", "netns", "delete", name], check=True)


@pytest.mark.parametrize("address", ["192.0.2.10/24", "late0"])
def test_an_interface_that_comes_up_late_is_waited_for(tmp_path, namespace, address):
    site = write_site(tmp_path, LATE.format(seconds=600, address=address))
    gateway = Running("run", site, prefix=["ip", "netns", "exec", namespace])
    try:
        gateway.wait_for("waiting up to 600 s", in_log=True)
        for step in ("link add late0 type veth peer late1", "link set late0 up", "addr add 192.0.2.10/24 dev late0"):
            subprocess.run(["ip", "-n", namespace, *step.split()], check=True)
        assert "192.0.2.10:47808" in gateway.wait_for("ready", start=True)
    finally:
        status = gateway.stop()
    assert status == 0


def test_sigterm_ends_the_wait_and_a_wait_that_runs_out_names_the_address(tmp_path, namespace):
    inside = ["ip", "netns", "exec", namespace]
    waiting = Running("run", write_site(tmp_path, LATE.format(seconds=600, address="192.0.2.10/24")), prefix=inside)
    try:
        waiting.wait_for("waiting", in_log=True)
    finally:
        status = waiting.stop()
    assert (status, waiting.output) == (0, [])
    brief = Running("run", write_site(tmp_path, LATE.format(seconds=0.1, address="192.0.2.10/24")), prefix=inside)
    assert brief.wait() == 1 and "192.0.2.10 is not an address of this host" in "".join(brief.log)
