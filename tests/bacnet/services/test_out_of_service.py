"""Commands that are made while an object is out of service count, whichever way it comes back."""

import asyncio
import random

import pytest

from bridge.core.persistence import MemoryStateStore
from bridge.core.refusal import Reason, Refusal
from tests.bacnet.bench import CLEAR, FAN, SETPOINT, UNIT, VOLTAGE, refusal, running, settle
from tests.bacnet.services.writing import restart, values
from tests.bacnet.transport.test_retries import PV, multiple
from tests.support.virtual_time import virtual

OUT = "out-of-service"
UNSENT = "BACnet unsent commands"


async def slots(bench, obj=FAN):
    array = await bench.ws.read(UNIT, obj, "priority-array")
    return {priority: slot.real for priority, slot in enumerate(array, 1) if slot.real is not None}


async def replace_the_override_out_of_service(bench):
    await bench.put("Fan", 15.0)
    await bench.ws.write(UNIT, FAN, 70, priority=8)
    await bench.ws.write(UNIT, FAN, True, OUT)
    await bench.ws.write(UNIT, FAN, None, priority=8)
    assert await bench.ws.read(UNIT, FAN) == 15
    await bench.ws.write(UNIT, FAN, 30, priority=10)
    assert await bench.ws.read(UNIT, FAN) == 30
    assert values(bench) == [70]


@virtual
async def test_the_device_follows_at_the_return_and_what_was_found_is_not_forgotten():
    async with running() as bench:
        await replace_the_override_out_of_service(bench)
        await bench.ws.write(UNIT, FAN, False, OUT)
        assert values(bench) == [70, 30]
        assert await slots(bench) == {10: 30}
        assert not bench.core.status.troubles
        await bench.ws.write(UNIT, FAN, None, priority=10)
        assert values(bench) == [70, 30, 15]


@pytest.mark.parametrize(
    ("before", "meanwhile", "sent"),
    [
        ([], [], []),
        ([(70, 8)], [], []),
        ([(70, 8)], [(30, 10)], []),
        ([], [(100, 8), (None, 8)], []),
        ([(70, 8)], [(None, 8)], [15]),
        ([], [(100, 8), (40, 8), (30, 10)], [40]),
    ],
)
@virtual
async def test_a_return_sends_only_the_outcome_and_only_if_a_command_decided_it(before, meanwhile, sent):
    async with running() as bench:
        await bench.put("Fan", 15.0)
        for value, priority in before:
            await bench.ws.write(UNIT, FAN, value, priority=priority)
        bench.driver.sent.clear()
        await bench.ws.write(UNIT, FAN, True, OUT)
        for value, priority in meanwhile:
            await bench.ws.write(UNIT, FAN, value, priority=priority)
        for _ in range(2):
            await bench.ws.write(UNIT, FAN, False, OUT)
        assert values(bench) == sent


@virtual
async def test_what_was_found_is_the_devices_own_value_at_the_return():
    async with running() as bench:
        await bench.put("Fan", 15.0)
        await bench.ws.write(UNIT, FAN, True, OUT)
        await bench.ws.write(UNIT, FAN, 100, priority=8)
        await bench.put("Fan", 20.0)
        assert await bench.ws.read(UNIT, FAN, "relinquish-default") == 20
        await bench.ws.write(UNIT, FAN, False, OUT)
        await bench.ws.write(UNIT, FAN, None, priority=8)
        assert values(bench) == [100, 20]


@virtual
async def test_one_request_can_go_out_write_the_default_and_return():
    async with running() as bench:
        writes = (FAN, OUT, True), (FAN, PV, 99), (FAN, PV, None), (FAN, "relinquish-default", 5), (FAN, OUT, False)
        await bench.ws.ask(UNIT, multiple(*writes))
        assert values(bench) == [5]


@virtual
async def test_a_return_that_the_device_does_not_follow_fails_and_can_be_tried_again():
    async with running() as bench:
        await replace_the_override_out_of_service(bench)
        bench.driver.refusal = Refusal(Reason.OFFLINE, "no")
        assert await refusal(bench.ws.write(UNIT, FAN, False, OUT)) == "device: operational-problem"
        assert await bench.ws.read(UNIT, FAN, OUT)
        bench.driver.refusal = None
        await bench.ws.write(UNIT, FAN, False, OUT)
        assert await bench.ws.read(UNIT, FAN) == 30
        assert not await bench.ws.read(UNIT, FAN, OUT)


@virtual
async def test_going_out_waits_for_a_command_that_is_on_its_way():
    async with running() as bench:
        bench.driver.gate = asyncio.Event()
        command = asyncio.create_task(bench.ws.write(UNIT, FAN, 70, priority=8))
        await settle()
        out = asyncio.create_task(bench.ws.write(UNIT, FAN, True, OUT))
        await settle()
        bench.driver.gate.set()
        await asyncio.gather(command, out)
        assert await bench.ws.read(UNIT, FAN) == 70
        assert await slots(bench) == {8: 70}


async def check_that_the_commands_wait_and_then_count(bench, write):
    assert not await bench.ws.read(UNIT, FAN, OUT)
    assert await bench.ws.read(UNIT, FAN) == 70
    assert await slots(bench) == {10: 30}
    assert "unit.Fan" in bench.core.status.troubles[UNSENT]
    assert values(bench) == []
    await bench.ws.write(UNIT, FAN, *write)
    assert values(bench) == [30]
    assert UNSENT not in bench.core.status.troubles


@pytest.mark.parametrize("write", [(False, OUT), (5,)])
@virtual
async def test_a_restart_keeps_the_commands_sends_nothing_and_warns_until_the_next_write(write):
    keeper = MemoryStateStore()
    async with running(keeper=keeper) as bench:
        await replace_the_override_out_of_service(bench)
    async with running(keeper=keeper) as bench:
        await bench.put("Fan", 70.0)
        await check_that_the_commands_wait_and_then_count(bench, write)


@virtual
async def test_reinitialize_device_does_as_a_restart_does():
    async with running(bacnet="password: secret") as bench:
        await replace_the_override_out_of_service(bench)
        bench.driver.sent.clear()
        await bench.ws.ask(UNIT, restart())
        await check_that_the_commands_wait_and_then_count(bench, (False, OUT))


@pytest.mark.parametrize("seed", range(5))
@virtual
async def test_in_service_the_device_always_holds_the_highest_priority_and_out_of_service_it_gets_nothing(seed):
    chance = random.Random(seed)
    commands = {}
    out = False
    async with running() as bench:
        await bench.put("Fan", 15.0)
        for _ in range(80):
            sends = len(bench.driver.sent)
            if chance.random() < 0.25:
                out = not out
                await bench.ws.write(UNIT, FAN, out, OUT)
            else:
                priority = chance.choice([1, 8, 16])
                commands[priority] = chance.choice([None, chance.randrange(101)])
                await bench.ws.write(UNIT, FAN, commands[priority], priority=priority)
            highest = next((value for _, value in sorted(commands.items()) if value is not None), 15)
            assert await bench.ws.read(UNIT, FAN) == highest
            assert not out or len(bench.driver.sent) == sends


@virtual
async def test_out_of_service_decouples_bacnet_alone_and_sends_nothing():
    async with running() as bench:
        ws = bench.ws
        await bench.put("Voltage", 230.0)
        assert await refusal(ws.write(UNIT, VOLTAGE, "no-sensor", "reliability")) == "property: write-access-denied"
        for it in (VOLTAGE, SETPOINT, FAN):
            await ws.write(UNIT, it, True, "out-of-service")
            await ws.write(UNIT, it, 12)
        await bench.put("Voltage", 231.0)
        assert [await ws.read(UNIT, it) for it in (VOLTAGE, SETPOINT, FAN)] == [12, 12, 12]
        await ws.write(UNIT, VOLTAGE, "no-sensor", "reliability")
        assert list(await ws.read(UNIT, VOLTAGE, "status-flags")) == [0, 1, 0, 1]
        assert "out of service" in bench.core.status.troubles["BACnet out of service"]
        assert bench.driver.sent == []
        await ws.write(UNIT, FAN, None)
        for it in (VOLTAGE, SETPOINT, FAN):
            await ws.write(UNIT, it, False, "out-of-service")
        assert (await ws.read(UNIT, VOLTAGE), list(await ws.read(UNIT, VOLTAGE, "status-flags"))) == (231, CLEAR)
        assert (await ws.read(UNIT, FAN, "priority-array", 16)).real is None
        assert bench.driver.sent == [] and not bench.core.status.troubles
