"""The installed gateway, as an unchanged bacpypes3 application sees it from another loopback port."""

import asyncio
import contextlib
from types import SimpleNamespace

import pytest
from bacpypes3.apdu import AbortPDU, ErrorRejectAbortNack
from bacpypes3.app import Application
from bacpypes3.local.device import DeviceObject
from bacpypes3.local.networkport import NetworkPortObject
from bacpypes3.pdu import Address
from bacpypes3.primitivedata import ObjectIdentifier
from bacpypes3.settings import settings

from tests.support.ports import free_port
from tests.support.processes import Running, write_site
from tests.support.waiting import until

pytestmark = pytest.mark.timeout(300)
SITE = """
bacnet: {{address: 127.0.0.1/8, port: {port}, instance: 4000, virtual_network: 4000, allow_writes: [127.0.0.1/32]}}
buses:
  basement: {{port: "tcp://127.0.0.1:{bus}", protocol: modbus-rtu}}
devices:
  hall: {{model: deeter-ild, bus: basement, address: 5, bacnet_instance: 4005, poll: 0.2, options: {{sensors: 20}}}}
"""
HALL = "4000:0x000000000fa5"


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    port = free_port()
    site = write_site(tmp_path_factory.mktemp("stock"), SITE.format(port=port, bus=free_port()))
    with Running("simulate", site) as simulator, Running("run", site):
        yield SimpleNamespace(gateway=f"127.0.0.1:{port}", simulator=simulator)


@contextlib.asynccontextmanager
async def client(plant, ask_for_router=True, **limits):
    device = DeviceObject(objectIdentifier="device,9001", objectName="client", vendorIdentifier=999, **limits)
    port = NetworkPortObject(f"127.0.0.1/8:{free_port()}", objectIdentifier="network-port,1", objectName="port")
    app = Application.from_object_list([device, port])
    try:
        if ask_for_router:
            await until(lambda: app.nse.who_is_router_to_network(destination=Address(plant.gateway), network=4000))
        yield app
    finally:
        app.close()


async def test_a_device_is_found_behind_the_router_and_every_property_decodes(plant):
    async with client(plant) as app:
        (found,) = await until(lambda: app.who_is(4005, 4005, Address("4000:*")))
        assert found.pduSource == Address(HALL)
        kinds = {it[0]: it for it in await app.read_property(HALL, "device,4005", "object-list")}
        for it in kinds.values():
            values = await app.read_property_multiple(Address(HALL), [it, ["all"]])
            listed = await app.read_property(HALL, it, "property-list")
            assert [prop for _, prop, _, _ in values][3:] == list(listed)
            assert not [prop for _, prop, _, value in values if value is None or hasattr(value, "errorCode")], it


async def test_a_route_aware_address_needs_no_discovery(plant, monkeypatch):
    monkeypatch.setitem(settings, "route_aware", True)
    async with client(plant, ask_for_router=False) as app:
        assert await app.read_property(Address(f"{HALL}@{plant.gateway}"), "device,4005", "object-name") == "hall"


async def test_a_long_list_comes_in_segments_or_by_index(plant):
    async with client(plant, maxApduLengthAccepted=50, maxSegmentsAccepted=64) as app:
        whole = await app.read_property(HALL, "device,4005", "object-list")
    async with client(plant, maxApduLengthAccepted=50, segmentationSupported="no-segmentation") as app:
        with pytest.raises(AbortPDU, match="segmentation-not-supported"):
            await app.read_property(HALL, "device,4005", "object-list")
        assert await app.read_property(HALL, "device,4005", "object-list", 0) == len(whole) > 20
        assert await app.read_property(HALL, "device,4005", "object-list", len(whole)) == whole[-1]


async def test_a_read_only_point_refuses_a_write(plant):
    async with client(plant) as app:
        with pytest.raises(ErrorRejectAbortNack, match="write-access-denied"):
            await app.write_property(HALL, "binary-input,601", "present-value", "active")


@pytest.mark.parametrize("confirmed", [True, False])
async def test_every_subscription_gets_its_first_value_then_a_leak_and_the_loss_of_the_device(plant, confirmed):
    async def told(subscription, value, fault):
        async with asyncio.timeout(30):
            while True:
                (_, present), (_, flags) = await subscription.get_value(), await subscription.get_value()
                if (present, flags[1]) == (value, fault):
                    return

    async def healthy():
        return not await app.read_property(HALL, "binary-input,601", "reliability")

    async with client(plant) as app, contextlib.AsyncExitStack() as stack:
        await until(healthy)
        leaks = [ObjectIdentifier(f"binary-input,{sensor}01") for sensor in range(1, 21)]
        contexts = [app.change_of_value(Address(HALL), it, n, confirmed, 300) for n, it in enumerate(leaks, 1)]
        subscriptions = [await stack.enter_async_context(context) for context in contexts[:10]]
        subscriptions += await asyncio.gather(*map(stack.enter_async_context, contexts[10:]))
        await asyncio.gather(*(told(it, 0, 0) for it in subscriptions))
        for action, value in (("wet 6", 1), ("dry 6", 0)):
            plant.simulator.say(f"hall {action}")
            await told(subscriptions[5], value, 0)
        for action, fault in (("unplug", 1), ("plug", 0)):
            plant.simulator.say(f"hall {action}")
            await asyncio.gather(*(told(it, 0, fault) for it in subscriptions))
