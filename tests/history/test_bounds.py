import shutil
from contextlib import suppress
from dataclasses import replace
from types import SimpleNamespace

import pytest

from bridge.core.refusal import Refusal
from bridge.schema.parsing.problems import FileError
from tests.history.disk import BATCH, fill, noisy, on_disk
from tests.history.rig import ANN, DAY, MODEL, NOON, STRANGER
from tests.support.sites import site_of

YEAR = 365 * DAY


async def test_old_records_go_and_a_value_that_never_changed_stays(rig):
    async with rig.running("{max_age_days: 10}") as history:
        rig.put("b.Tripped", False)
        rig.put("a.Tripped", True)
        await rig.core.writes.write(rig.point("b.Level"), 1, ANN)
        for day in range(25):
            rig.put("a.Level", float(day), after=DAY)
            await rig.settle()
            if day == 5:
                assert len(await rig.events()) == len(await rig.writes()) == 1
        kept = await rig.values("a.Level")
        assert kept == [float(day) for day in range(13, 25)]
        assert await history.sequences(rig.point("a.Level")) == range(14, 26)
        assert await rig.values("b.Tripped") == [False]
        assert (await rig.events(), await rig.writes()) == ([], [])
        rig.put("b.Tripped", True)
        assert [sample.sequence for sample in await rig.samples("b.Tripped")] == [1, 2]
        for _ in range(2):
            await rig.settle()
            rig.wait(11 * DAY)
        await rig.settle()
        assert await history.sequences(rig.point("b.Tripped")) == range(2, 3)


async def test_value_that_held_when_the_kept_time_begins_outlives_its_block(rig):
    async with rig.running("{max_age_days: 10}"):
        rig.put("a.Tripped", False)
        for day in range(14):
            rig.put("a.Tripped", day >= 9, after=DAY)
            await rig.settle()
        assert await rig.values("a.Tripped") == [False, True]


async def test_age_adds_up_across_restarts(rig):
    for day in range(6):
        async with rig.running("{max_age_days: 3}"):
            rig.put("a.Level", float(day))
            await rig.settle()
            rig.wait(DAY)
            await rig.settle()
            kept = [value for value in await rig.values("a.Level") if value != "gap"]
    assert kept[1:] in ([3.0, 4.0, 5.0], [2.0, 3.0, 4.0, 5.0]) and kept[0] == kept[1] - 1  # The one that held before.


@pytest.mark.parametrize("step", [-NOON, 20 * YEAR])
async def test_step_of_the_clock_loses_nothing(rig, step):
    async def live(value):
        rig.put("a.Level", value)
        rig.put("a.Tripped", value % 2 == 1)
        rig.wait(DAY)
        await rig.settle()

    async with rig.running("{max_age_days: 7}"):
        await live(1.0)
        rig.now += step
        await live(2.0)
    async with rig.running("{max_age_days: 7}") as history:
        await live(3.0)
        rig.now -= step
        await live(4.0)
        point = rig.point("a.Level")
        found = await history.values_by_sequence(point, await history.sequences(point))
        assert [sample.value for sample in found] == [1.0, None, 2.0, None, 3.0, None, 4.0]
        assert sorted(await rig.samples("a.Level")) == found
        assert len(await rig.events()) == 4


async def test_size_holds_and_alarms_and_writes_outlive_values(rig):
    async with rig.running("{max_size_mb: 1}") as history:
        rig.put("a.Tripped", True)
        await rig.core.writes.write(rig.point("b.Level"), 1, ANN)
        for batch in range(40):
            await fill(rig, 1, batch)
            assert on_disk(rig) <= 1_000_000
        assert 500_000 < history.size() <= 1_000_000
        kept = await history.sequences(rig.point("a.Level"))
        assert kept.stop == 120_001 and 40_000 < len(kept) < 80_000
        assert await rig.values("a.Level") == [*map(noisy, kept)]
        assert len(await rig.events()) == len(await rig.writes()) == 1


async def test_file_shrinks_when_the_size_is_lowered(rig):
    async with rig.running("{max_size_mb: 8}"):
        await fill(rig, 45)
    assert on_disk(rig) > 1_000_000
    async with rig.running("{max_size_mb: 1}"):
        for _ in range(6):
            await rig.settle()
        assert (await rig.values("a.Level"))[-2:] == [noisy(45 * BATCH), "gap"]
    assert on_disk(rig) <= 750_000


async def test_disk_that_is_smaller_than_the_size_is_never_filled(rig, monkeypatch):
    disk = 1_200_000
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=max(disk - on_disk(rig), 0)))
    async with rig.running() as history:
        rig.put("a.Tripped", True)
        for batch in range(40):
            await fill(rig, 1, batch)
            assert on_disk(rig) < disk
        kept = await history.sequences(rig.point("a.Level"))
        assert kept.stop == 120_001 and 40_000 < len(kept) < 100_000 and len(await rig.events()) == 1
        assert "nearly full" in rig.troubles["history room"]
        disk = 0  # Another program takes all that there is.
        await rig.settle()
        assert len(await history.sequences(rig.point("a.Level"))) > 0.8 * len(kept)
        disk = 10**10
        await rig.settle()
        assert rig.troubles == {}


async def test_flood_of_refused_writes_pushes_out_nothing_else(rig):
    async with rig.running("{max_size_mb: 1}"):
        rig.put("a.Tripped", True)
        await rig.core.writes.write(rig.point("b.Level"), 1, ANN)
        await fill(rig, 2)
        stranger = replace(STRANGER, who="x" * 120)
        for _ in range(20):
            for _ in range(150):
                with suppress(Refusal):
                    await rig.core.writes.write(rig.point("b.Level"), 2, stranger)
            await rig.settle()
        assert on_disk(rig) <= 1_000_000
        writes = await rig.writes()
        assert writes[0].result == "done" and 1000 <= len(writes) < 3000
        assert (len(await rig.events()), len(await rig.values("a.Level"))) == (1, 2 * BATCH)


async def test_alarms_alone_cannot_outgrow_the_size(rig):
    async with rig.running(
        "{max_size_mb: 1}", model=MODEL.replace("severity: 700", f"severity: 700, text: {'x' * 800}")
    ):
        for _ in range(12):
            for step in range(100):
                rig.put("a.Tripped", step % 2 == 0)
            await rig.settle()
        assert on_disk(rig) <= 1_000_000
        events = await rig.events()
        assert 300 < len(events) < 1200 and events[-1].time == rig.now


@pytest.mark.parametrize("section", ["off", "{enabled: false}"])
def test_history_can_be_turned_off(tmp_path, section):
    assert site_of(tmp_path, "name: x").history.enabled
    assert not site_of(tmp_path, f"history: {section}").history.enabled


@pytest.mark.parametrize("key", ["max_age_days", "max_size_mb"])
def test_bound_of_nothing_is_refused(tmp_path, key):
    with pytest.raises(FileError, match=rf"site.yaml:2: .*{key}"):
        site_of(tmp_path, f"history:\n  {key}: 0")
