"""TimeSynchronization, DeviceCommunicationControl and ReinitializeDevice."""

import asyncio
from datetime import UTC, datetime

from bacpypes3 import apdu

from tests.bacnet.bench import (
    CLEAR,
    DOOR,
    GATEWAY,
    OTHER,
    STRANGER,
    UNIT,
    refusal,
    running,
    settle,
)
from tests.bacnet.services.writing import NOON, control, restart
from tests.support.bacnet import EVERYWHERE
from tests.support.virtual_time import virtual


@virtual
async def test_time_synchronisation_sets_each_clock_that_it_addresses_once():
    async with running() as bench:
        bench.ws.tell(UNIT, apdu.TimeSynchronizationRequest(time=NOON))
        await settle()
        bench.ws.tell(EVERYWHERE, apdu.UTCTimeSynchronizationRequest(time=NOON))
        await settle()
        eleven, noon = (datetime(2025, 1, 31, hour, tzinfo=UTC) for hour in (11, 12))
        assert bench.driver.sent == [("unit.Clock", eleven), ("unit.Clock", noon), ("other.Clock", noon)]


@virtual
async def test_a_strangers_time_sets_no_clock_and_displaces_no_time_that_waits_its_turn():
    async with running() as bench:
        bench.ws.tell(EVERYWHERE, apdu.UTCTimeSynchronizationRequest(time=NOON))
        bench.station(STRANGER).tell(EVERYWHERE, apdu.TimeSynchronizationRequest(time=NOON))
        await settle()
        noon = datetime(2025, 1, 31, 12, tzinfo=UTC)
        assert bench.driver.sent == [("unit.Clock", noon), ("other.Clock", noon)]


@virtual
async def test_silencing_and_restarting_need_the_password_and_the_right_to_write():
    async with running(bacnet="password: secret") as bench:
        for request in (control("disable", "wrong"), control("disable", None), restart("Secret")):
            assert await refusal(bench.ws.ask(UNIT, request)) == "security: password-failure"
        for request in (control("disable"), restart()):
            assert await refusal(bench.station(STRANGER).ask(UNIT, request)) == "security: access-denied"
        assert await bench.ws.read(UNIT, DOOR) == 0
        assert not any("secret" in line.lower() for line in bench.log)


@virtual
async def test_a_silenced_device_notifies_nothing_until_its_time_is_up_and_then_catches_up():
    async with running(bacnet="password: secret") as bench:
        ws = bench.ws
        await ws.subscribe(UNIT, DOOR)
        assert await refusal(ws.ask(UNIT, control("disable"))) == "services: service-request-denied", "revision 20"
        await ws.ask(UNIT, control("disable-initiation", minutes=1))
        ws.heard.clear()
        await bench.put("Door", True)
        ws.tell(EVERYWHERE, apdu.WhoIsRequest())
        await asyncio.sleep(20)
        assert [heard.device for heard in ws.heard] == [GATEWAY, UNIT, OTHER] and ws.changes() == []
        await asyncio.sleep(41)
        assert ws.changes() == [(1, CLEAR)] and await ws.read(UNIT, DOOR) == 1


@virtual
async def test_a_restart_ends_silence_subscriptions_and_tests_and_leaves_the_device_alone():
    async with running(bacnet="password: secret") as bench:
        ws = bench.ws
        await ws.subscribe(UNIT, DOOR)
        await ws.write(UNIT, DOOR, True, "out-of-service")
        await ws.ask(UNIT, control("disable-initiation"))
        assert await ws.read(UNIT, DOOR, "out-of-service")
        assert "not-supported" in await refusal(ws.ask(UNIT, restart(state="start-backup")))
        await ws.ask(UNIT, restart())
        assert await ws.read(UNIT, f"device,{UNIT}", "active-cov-subscriptions") == []
        assert str(await ws.read(UNIT, f"device,{UNIT}", "last-restart-reason")) == "warmstart"
        assert not await ws.read(UNIT, DOOR, "out-of-service")
        assert bench.driver.sent == [] and not bench.core.status.troubles
