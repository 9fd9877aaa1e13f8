"""Two subnets with an IP router between them, which passes no broadcast. Each has a gateway."""

import contextlib

import pytest

from tests.interop.bacnet_lab import Namespace, faulty, frames
from tests.interop.bacpy import BacPy, eventually
from tests.support.processes import Running, write_site

pytestmark = pytest.mark.timeout(400)


@pytest.fixture
def subnets(tmp_path):
    """Yields a way to start the gateway of subnet 1 or 2, and a workstation on subnet 2."""
    with contextlib.ExitStack() as stack:
        router = stack.enter_context(Namespace())
        ends = {number: stack.enter_context(Namespace(router)) for number in (1, 2)}
        for number, end in ends.items():
            router.join(end, f"10.{number}.0")
        router.run("sh", "-c", "echo 1 > /proc/sys/net/ipv4/ip_forward")
        stack.enter_context(router.capturing(tmp_path / "all.pcapng"))

        def gateway(number, keys, network=None):
            text = f"""
                name: site{number}
                state_dir: state{number}
                bacnet: {{address: eth0, instance: {number}00, virtual_network: {network or number}, {keys}}}
                buses: {{plant: {{port: "tcp://127.0.0.1:9"}}}}
                devices: {{gas{number}: {{model: delphian-como, bus: plant, address: 1, bacnet_instance: {number}01}}}}
            """
            return Running("run", write_site(tmp_path, text, f"site{number}.yaml"), prefix=ends[number].prefix)

        def workstation(broadcast="10.2.0.255"):
            return BacPy("10.2.0.1", 47808, broadcast, router.prefix)

        yield gateway, workstation
    assert faulty(tmp_path / "all.pcapng") == []
    assert frames(tmp_path / "all.pcapng", "bvlc.function == 0x04")


def test_a_broadcast_finds_the_other_subnets_devices_through_two_bbmds(subnets):
    gateway, workstation = subnets
    with gateway(1, "bbmd: {peers: [10.2.0.2]}"), workstation() as ws:
        assert ws.discover(1, seconds=2) == []
        with gateway(2, "bbmd: {peers: [10.1.0.2]}"):
            assert ws.discover(4) == [100, 101, 200, 201]
            assert [ws.read(device, f"device,{device}", "object-name") for device in (101, 201)] == ["gas1", "gas2"]
            assert len(ws.tables("10.1.0.2")[0]) == 2


def test_a_workstation_and_a_gateway_meet_as_foreign_devices_also_after_the_bbmd_restarts(subnets):
    gateway, workstation = subnets
    with gateway(2, "foreign: {bbmd: 10.1.0.2, ttl: 4}, apdu_timeout: 1") as foreign:
        foreign.wait_for("does not answer", in_log=True)
        for _ in range(2):
            with gateway(1, "bbmd: {allow_foreign: [10.2.0.0/24]}"), workstation() as ws:
                assert ws.register("10.1.0.2")
                eventually(lambda: len(ws.tables("10.1.0.2")[1]) == 2)
                assert ws.discover(4) == [100, 101, 200, 201]
                assert ws.read(201, "device,201", "object-name") == "gas2"


def test_a_broadcast_to_all_ones_is_heard_and_a_second_router_to_our_network_is_warned_of(subnets):
    gateway, workstation = subnets
    with gateway(2, "bbmd: {peers: [10.1.0.2]}"):
        with workstation("255.255.255.255") as ws:
            assert ws.discover(2) == [200, 201]
        with gateway(1, "bbmd: {peers: [10.2.0.2]}", network=2) as second:
            assert "10.2.0.2" in second.wait_for("also has network 2", in_log=True)
