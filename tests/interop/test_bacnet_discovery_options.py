"""The settings that change how the gateway is found: a BBMD behind NAT, a broadcast I-Am, and silent devices."""

import contextlib
import subprocess

import pytest

from tests.interop.bacnet_lab import Namespace, faulty, frames
from tests.interop.bacpy import BacPy, eventually
from tests.support.ports import free_port
from tests.support.processes import Running, write_site

pytestmark = pytest.mark.timeout(300)
I_AM = "bacapp.unconfirmed_service == 0 && bacapp.instance_number < 200"


def site_with(folder, keys, bus_port=9):
    text = f"""
        history: off
        bacnet: {{instance: 100, virtual_network: 1, {keys}}}
        buses: {{plant: {{port: "tcp://127.0.0.1:{bus_port}", timeout: 0.5}}}}
        devices: {{gas: {{model: delphian-como, bus: plant, address: 1, bacnet_instance: 101, poll: 0.2}}}}
    """
    return write_site(folder, text)


def test_a_workstation_outside_a_nat_finds_and_reads_the_devices_and_never_hears_the_private_address(tmp_path):
    capture = tmp_path / "outside.pcapng"
    keys = "address: eth0, broadcast_i_am: true, bbmd: {public_address: 10.2.0.1, allow_foreign: [10.2.0.0/24]}"
    with contextlib.ExitStack() as stack:
        nat = stack.enter_context(Namespace())
        inside, outside = (stack.enter_context(Namespace(nat)) for _ in range(2))
        nat.join(inside, "10.1.0")
        nat.join(outside, "10.2.0")
        nat.run("sh", "-c", "echo 0 > /proc/sys/net/ipv4/ip_forward")
        ends = "UDP4-LISTEN:47808,bind=10.2.0.1", "UDP4:10.1.0.2:47808,bind=10.2.0.1:47900"
        relay = stack.enter_context(subprocess.Popen([*nat.prefix, "socat", *ends]))
        stack.callback(relay.kill)
        stack.enter_context(outside.capturing(capture))
        stack.enter_context(Running("run", site_with(tmp_path, keys), prefix=inside.prefix))
        workstation = stack.enter_context(BacPy("10.2.0.2", 47808, "10.2.0.255", outside.prefix))
        assert workstation.register("10.2.0.1")
        assert workstation.discover(2) == [100, 101]
        assert workstation.read(101, "device,101", "object-name") == "gas"
        assert workstation.read(100, "network-port,1", "bacnet-ip-nat-traversal")
    assert set(frames(capture, f"bvlc.function == 0x04 && {I_AM}", "bvlc.fwd_ip")) == {"10.2.0.1"}
    assert faulty(capture) == []


def test_a_workstation_finds_the_devices_by_broadcast_answers_alone(tmp_path):
    capture = tmp_path / "subnet.pcapng"
    with Namespace() as desk, Namespace(desk) as plant:
        desk.join(plant, "10.1.0")
        with (
            Running("run", site_with(tmp_path, "address: eth0, broadcast_i_am: true"), prefix=plant.prefix),
            desk.capturing(capture),
            # On Linux, a socket that is bound to one address hears no broadcast.
            BacPy("0.0.0.0", 47808, "10.1.0.255", desk.prefix) as workstation,
        ):
            # This one can hear its own I-Am too, so it must not stop listening at the second answer.
            assert set(workstation.discover(3, seconds=5)) - {3_047_808} == {100, 101}
            assert workstation.read(101, "device,101", "object-name") == "gas"
    assert set(frames(capture, I_AM, "ip.dst")) == {"10.1.0.255"}


def test_a_silent_device_is_found_only_while_its_field_device_answers(tmp_path):
    port = free_port()
    site = site_with(tmp_path, f"address: 127.0.0.1/8, port: {port}, offline_devices: silent", free_port())
    with Running("run", site), BacPy() as workstation:

        def found():
            return workstation.discover(2, router=f"127.0.0.1:{port}", seconds=3)

        assert eventually(found) == [100]
        with Running("simulate", site):
            eventually(lambda: found() == [100, 101])
            assert workstation.read(101, "device,101", "object-name") == "gas"
        eventually(lambda: found() == [100])
