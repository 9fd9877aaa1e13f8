"""The priority array of a commandable object."""

from bridge.core.persistence import MemoryStateStore
from bridge.core.refusal import Reason, Refusal
from tests.bacnet.bench import (
    FAN,
    UNIT,
    refusal,
    running,
)
from tests.bacnet.services.writing import values
from tests.support.virtual_time import virtual


@virtual
async def test_the_highest_priority_commands_and_the_last_to_relinquish_restores_what_was_found():
    async with running() as bench:
        await bench.put("Fan", 15.0)
        for value, priority in ((50, 10), (70, 8), (60, 12), (None, 10), (None, 8)):
            await bench.ws.write(UNIT, FAN, value, priority=priority)
        assert values(bench) == [50, 70, 60]
        assert (await bench.ws.read(UNIT, FAN, "priority-array", 12)).real == 60
        assert await bench.ws.read(UNIT, FAN, "priority-array", 0) == 16
        assert (await bench.ws.read(UNIT, FAN, "current-command-priority")).unsigned == 12
        assert await bench.ws.read(UNIT, FAN, "relinquish-default") == 15
        for _ in range(2):
            await bench.ws.write(UNIT, FAN, None, priority=12)
        assert values(bench)[3:] == [15]
        assert await refusal(bench.ws.write(UNIT, FAN, 1, priority=17)) == "reject: parameter-out-of-range"


@virtual
async def test_priorities_survive_a_restart_which_itself_writes_nothing():
    keeper = MemoryStateStore()
    async with running(keeper=keeper) as bench:
        await bench.ws.write(UNIT, FAN, 70, priority=8)
        await bench.ws.write(UNIT, FAN, 5, "relinquish-default")
    async with running(keeper=keeper) as bench:
        await bench.put("Fan", 0.0)
        await bench.ws.write(UNIT, FAN, 30)
        assert values(bench) == []
        for priority in (8, 16):
            await bench.ws.write(UNIT, FAN, None, priority=priority)
        assert values(bench) == [30, 5]


@virtual
async def test_a_command_that_fails_or_is_out_of_range_takes_no_slot():
    async with running() as bench:
        await bench.ws.write(UNIT, FAN, 70, priority=8)
        assert await refusal(bench.ws.write(UNIT, FAN, 101)) == "property: value-out-of-range"
        bench.driver.refusal = Refusal(Reason.OFFLINE, "no")
        await refusal(bench.ws.write(UNIT, FAN, 10, priority=1))
        assert [slot.real for slot in await bench.ws.read(UNIT, FAN, "priority-array")] == [None] * 7 + [70] + [
            None
        ] * 8


@virtual
async def test_priority_6_is_refused_but_a_command_that_release_1_saved_there_can_be_relinquished():
    async with running() as bench:
        for value in (50.0, None):
            assert await refusal(bench.ws.write(UNIT, FAN, value, priority=6)) == "property: write-access-denied"
        point = bench.core.devices["unit"].points["Fan"]
        bench.directory.saved.set_array(point, bench.directory.saved.array(point).with_value(6, 50.0))
        await bench.ws.write(UNIT, FAN, None, priority=6)
        assert bench.directory.saved.array(point).in_command is None and bench.driver.sent == []
