"""Unusual lines: UDP, two speeds on one line, a peer that is slow to wake, and one that takes one connection."""

import asyncio

import pytest
from loguru import logger

from bridge.buses import adapters_by_bus, bus_of
from bridge.core.live import Core
from bridge.core.reading import Quality
from bridge.schema.parsing.problems import FileError
from bridge.sim.simulation import Simulation
from tests.buses.plant import Port, meter_model, plant, site_of
from tests.field.rig import Device, serving
from tests.support.ports import free_port
from tests.support.virtual_time import now, virtual


async def read_all(site):
    """Run the site against its simulators until every point is good."""
    core = Core("site", site.devices.values())
    bus = bus_of(site, core, "a", adapters_by_bus(site, core)["a"])
    is_read = asyncio.Event()
    core.store.subscribe(
        lambda _: all(core.store.read(p).quality is Quality.GOOD for p in core.points) and is_read.set()
    )
    async with Simulation(site), serving(bus):
        await asyncio.wait_for(is_read.wait(), 20)
    return bus


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-tcp"])
def test_a_device_is_read_over_udp(tmp_path, protocol):
    buses = {"a": {"port": f"udp://127.0.0.1:{free_port()}", "protocol": protocol, "timeout": 10}}
    bus = asyncio.run(read_all(site_of({"m": {"model": meter_model(tmp_path), "address": 1}}, buses)))
    assert bus.status.timeouts == bus.status.errors == 0


def test_two_devices_with_their_own_speed_and_format_are_both_read(tmp_path):
    model = meter_model(tmp_path)
    devices = {
        "old": {"model": model, "address": 1},
        "new": {"model": model, "address": 2, "baud": 19200, "format": "8E1"},
    }
    buses = {"a": {"port": str(tmp_path / "tty"), "baud": 9600, "timeout": 10}}
    bus = asyncio.run(read_all(site_of(devices, buses)))
    assert bus.status.timeouts == bus.status.errors == 0


class Switchable(Port):
    """Notes the settings at which each unit is asked."""

    def __init__(self, *devices):
        super().__init__(*devices)
        self.asked = set()

    async def __call__(self, settings, listener):
        await self.switch(settings)
        return await super().__call__(settings, listener)

    async def switch(self, settings):
        self.line = settings.baud, settings.format

    async def send(self, frame):
        self.asked.add((frame[0], *self.line))
        await super().send(frame)


@virtual
async def test_each_frame_has_the_settings_of_its_device_also_after_a_reload(tmp_path):
    model = meter_model(tmp_path)
    port = Switchable(Device(1), Device(2))
    devices = {
        "old": {"model": model, "address": 1, "baud": 9600},
        "new": {"model": model, "address": 2, "format": "8E1"},
    }
    async with plant(port, devices) as running:
        assert port.asked == {(1, 9600, "8N1"), (2, 19200, "8E1")}
        assert await running.apply(devices | {"old": devices["old"] | {"baud": 4800}}) == {"old"}
        await asyncio.sleep(1)
        port.asked.clear()
        await asyncio.sleep(3)
        assert port.asked == {(1, 4800, "8N1"), (2, 19200, "8E1")}


@pytest.mark.parametrize(
    ("port", "keys", "words"),
    [
        ("tcp://127.0.0.1:502", {"baud": 9600}, "needs a serial port"),
        ("A", {"format": "7E1"}, "needs 8 data bits"),
        ("A", {"heartbeat": True}, "has none"),
    ],
)
def test_check_refuses_a_key_that_the_bus_or_the_model_cannot_follow(tmp_path, port, keys, words):
    with pytest.raises(FileError, match=words):
        site_of({"m": {"model": meter_model(tmp_path), "address": 1} | keys}, {"a": {"port": port}})


class Dongle(Port):
    """Ignores what comes in the first second of a connection."""

    async def __call__(self, settings, listener):
        self.ready_at = now() + 1
        return await super().__call__(settings, listener)

    async def send(self, frame):
        if now() >= self.ready_at:
            await super().send(frame)


@pytest.mark.parametrize(("keys", "is_clean"), [({"connect_delay": 1.5}, True), ({}, False), ({"timeout": 0.1}, False)])
@virtual
async def test_a_dongle_that_wakes_slowly_gets_its_delay_or_a_hint(tmp_path, keys, is_clean):
    name = "tcp://127.0.0.1:502"
    log = []
    sink = logger.add(log.append, level="WARNING")
    devices = {"m": {"model": meter_model(tmp_path), "address": 1}}
    try:
        async with plant({name: Dongle(Device(1))}, devices, {"a": {"port": name} | keys}, warm_up=10) as running:
            assert running["m.Link.Online"] is True
            assert (running["m.Link.Timeouts"] == 0) is is_clean
    finally:
        logger.remove(sink)
    assert any("set `connect_delay`" in line for line in log) is not is_clean


@virtual
async def test_a_peer_never_gets_a_second_connection_while_the_first_is_open(tmp_path):
    name = "tcp://127.0.0.1:502"
    port = Port(Device(1), Device(2))  # It fails the bus if it is opened twice.
    port.may_be_dead = lambda: True
    devices = {f"m{n}": {"model": meter_model(tmp_path), "address": n} for n in (1, 2)}
    async with plant({name: port}, devices, {"a": {"port": name}}) as running:
        send = port.send
        port.send = lambda frame: asyncio.sleep(0)
        await asyncio.sleep(30)
        port.send = send
        await running.apply(devices, {"a": {"port": name, "connect_delay": 0.5}})
        await asyncio.sleep(15)
        assert running.crashes == []
        assert port.openings > 1
        assert running["m1.Link.Online"] is running["m2.Link.Online"] is True
