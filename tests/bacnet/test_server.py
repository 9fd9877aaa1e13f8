"""The server on real loopback sockets, and its settings."""

import asyncio
import contextlib
import socket
import sys
from pathlib import Path

import pytest
from pydantic import ValidationError

from bridge.bacnet.objects.directory import Directory
from bridge.bacnet.server import BacnetServer
from bridge.core.errors import StartError
from bridge.core.model import PointType
from bridge.schema.site.bacnet import BacnetSettings
from bridge.schema.site.loader import load_site
from tests.bacnet.bench import GATEWAY, LEAK, NETWORK, UNIT, site
from tests.support.bacnet import workstation
from tests.support.ports import free_port
from tests.support.sites import core_of


@contextlib.asynccontextmanager
async def serving(address, port):
    loaded = site()
    server = BacnetServer(core_of(loaded)[0], loaded.bacnet.model_copy(update={"address": address, "port": port}))
    try:
        await server.start()
        yield server
    finally:
        await server.stop()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux broadcasts on loopback")
async def test_an_interface_name_serves_hears_broadcasts_and_frees_its_port():
    port = free_port()
    for _ in range(2):
        async with serving("lo", port) as server, workstation(server.address, NETWORK, GATEWAY) as ws:
            assert server.address == f"127.0.0.1:{port}"
            assert await ws.read(UNIT, LEAK, "object-name") == "Leak"
            with socket.socket(type=socket.SOCK_DGRAM) as shouter:
                shouter.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
                shouter.bind(("127.0.0.1", 0))
                shouter.setblocking(False)
                shouter.sendto(bytes.fromhex("810b000801001008"), ("127.255.255.255", port))
                assert b"\x10\x00\xc4\x02\x00\x0f\xa0" in await asyncio.get_running_loop().sock_recv(shouter, 99)


@pytest.mark.parametrize(
    ("address", "said"),
    [
        ("192.0.2.1/24", "192.0.2.1 is not an address of this host"),
        ("127.255.255.255/8", "is a broadcast address"),
        ("no-such-port", 'no interface "no-such-port"'),
    ],
)
async def test_a_wrong_address_stops_the_start_and_lists_the_usable_ones(address, said):
    with pytest.raises(StartError, match=rf"{said}.*127\.0\.0\.1/8"):
        async with serving(address, free_port()):
            pass


async def test_a_port_is_not_shared_even_with_a_program_that_offers_to():
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        other.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        other.bind(("127.0.0.1", port := free_port()))
        with pytest.raises(StartError, match=f"port {port} on 127.0.0.1 is in use.*bacnet.port"):
            async with serving("127.0.0.1/8", port):
                pass


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"address": "192.168.1.5"}, "192.168.1.5/24"),
        ({"address": "0.0.0.0"}, "cannot broadcast"),
        ({"address": "192.168.1.5/24:47808"}, "`port` has the port"),
        ({"address": "192.168.1.256/24"}, "not an address"),
        ({"allow_writes": "192.168.1.5/24"}, "192.168.1.5 alone or all of 192.168.1.0/24"),
        ({"foreign": {"bbmd": "bbmd.example"}}, "not an IPv4 address"),
        ({"foreign": {"bbmd": "192.0.2.1"}, "bbmd": ""}, "either bbmd or foreign"),
        ({"network": "7", "virtual_network": "7"}, "both 7"),
        ({"recipients": [{"process": "1"}]}, "either an address or a device"),
        ({"password": "x" * 21}, "at most 20"),
        ({"timezone": "Oslo"}, "not a time zone"),
    ],
)
def test_settings_that_cannot_work_say_why(keys, said):
    with pytest.raises(ValidationError) as refused:
        BacnetSettings.model_validate({"address": "eth0", "instance": "1"} | keys)
    assert said in refused.value.errors()[0]["msg"]


def test_every_number_of_the_built_in_models_can_have_a_trend_log_at_once():
    demo = load_site(Path(__file__).parents[2] / "bridge/sim/demo.yaml")
    core, _ = core_of(demo)
    numbers = [point for point in core.points if point.spec.type not in (PointType.STRING, PointType.DATETIME)]
    devices = Directory(core, demo.bacnet, numbers).devices
    assert sum(it.type.word == "trend-log" for device in devices for it in device.objects.values()) == len(numbers)
