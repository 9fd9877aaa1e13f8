import asyncio
import gc
import threading
import weakref
from math import inf

import pytest

from bridge.core.history import HistoryError
from bridge.core.reading import Quality
from bridge.history import export
from bridge.history.archive import Archive
from tests.history.disk import BATCH, fill, full_disk, noisy, on_disk
from tests.history.rig import DAY, FAHRENHEIT
from tests.history.test_device_memory import Memory
from tests.support.waiting import until


def recorded(rig, name):
    found = export.values_with_meanings(rig.path, [name], -inf, inf)
    return [("gap" if sample.gap else sample.value, meaning.unit) for _, sample, meaning in found]


async def test_added_device_is_recorded_and_the_others_get_no_sample(rig):
    async with rig.running():
        rig.put("b.Level", 1.0)
        before = {point.id: await rig.samples(point.id) for point in rig.core.points}
        rig.reload(devices=("c", "a", "b"))
        rig.put("c.Level", 2.0)
        assert await rig.values("c.Level") == [2.0]
        assert {name: await rig.samples(name) for name in before} == before


async def test_removed_point_ends_with_one_gap_and_goes_on_when_it_returns(rig):
    async with rig.running() as history:
        rig.put("b.Level", 1.0)
        gone = rig.point("b.Level")
        rig.wait(5)
        removed_at = rig.now
        rig.reload(devices=("a",))
        with pytest.raises(HistoryError, match="not recorded"):
            await history.sequences(gone)
        rig.reload()
        rig.reload(devices=("a",))
        rig.reload()
        rig.put("b.Level", 2.0)
        samples = await rig.samples("b.Level")
        assert [(each.sequence, each.value, each.gap) for each in samples] == [
            (1, 1.0, False),
            (2, None, True),
            (3, 2.0, False),
        ]
        assert samples[1].time == removed_at
        assert await rig.values("b.Count") == []


async def test_point_that_takes_over_a_slot_has_none_of_its_past(rig):
    async with rig.running():
        rig.put("b.Tripped", True)
        slots = {point.index for point in rig.core.devices["b"].points.values()}
        device = weakref.ref(rig.point("b.Tripped"))
        rig.reload(devices=("a",))
        await rig.settle()
        gc.collect()
        assert device() is None
        rig.reload(devices=("a", "c"))
        assert {point.index for point in rig.core.devices["c"].points.values()} == slots
        rig.put("c.Tripped", False)
        assert await rig.values("c.Tripped") == [False]
        assert await rig.values("c.Level") == []
    assert recorded(rig, "b.Tripped") == [(True, ""), ("gap", "")]


@pytest.mark.parametrize("disk", ["works", "full", "killed"])
async def test_samples_that_still_wait_keep_the_old_unit(rig, disk):
    async with rig.running() as history:
        await rig.settle()
        rig.put("a.Level", 20.0)
        await rig.settle()
        rig.put("a.Level", 100.0)
        rig.reload(model=FAHRENHEIT)
        rig.put("a.Level", 50.0)
        if disk == "full":
            with full_disk():
                await history.flush()
        assert await rig.values("a.Level") == [68.0, 212.0, None, 50.0]
        killed = rig.killed()
    assert recorded(rig, "a.Level") == [(20.0, "°C"), (100.0, "°C"), (None, "°F"), (50.0, "°F")]
    if disk == "killed":
        async with killed.running():
            assert await killed.values("a.Level") in ([20.0, "gap"], [20.0, 100.0, None, 10.0, "gap"])


async def test_read_that_a_reload_overtakes_is_in_the_new_unit(rig, monkeypatch):
    async with rig.running():
        rig.put("a.Level", 100.0)
        await rig.settle()
        reading, reloaded, run = threading.Event(), threading.Event(), Archive.run
        monkeypatch.setattr(Archive, "run", lambda *given: (reading.set(), reloaded.wait(60), run(*given))[2])
        read = asyncio.create_task(rig.values("a.Level"))
        await until(reading.is_set)
        rig.reload(model=FAHRENHEIT)
        reloaded.set()
        assert await read == [212.0, None]


async def test_file_that_is_lost_during_a_reload_is_replaced_by_one_of_the_new_site(rig):
    async with rig.running():
        rig.put("b.Level", 1.0)
        await rig.settle()
        for path in rig.path.parent.iterdir():
            path.unlink()
        rig.reload(devices=("a", "c"), model=FAHRENHEIT)
        rig.put("c.Level", 2.0)
        await rig.settle()
    assert recorded(rig, "c.Level") == [(2.0, "°F")]
    assert recorded(rig, "b.Level") == []


async def test_size_and_age_change_in_place(rig):
    async with rig.running("{max_size_mb: 8}"):
        await fill(rig, 35)
        assert on_disk(rig) > 1_000_000
        rig.reload("{max_size_mb: 1}")
        for _ in range(6):
            await rig.settle()
        assert on_disk(rig) <= 1_000_000
        rig.reload("{max_size_mb: 1, max_age_days: 1}")
        for _ in range(2):
            rig.wait(2 * DAY)
            await rig.settle()
        await until(lambda: rig.sql("SELECT count(*) FROM blocks") == [(1,)])
        assert await rig.values("a.Level") == [noisy(35 * BATCH)]


async def test_history_that_is_turned_off_leaves_nothing_and_starts_again_after_a_gap(rig):
    async with rig.running() as history:
        rig.put("a.Level", 1.0)
        rig.wait(10)
        rig.troubles["history room"] = "nearly full"
        stopped = weakref.ref(history)
    del history, rig.history
    await until(lambda: gc.collect() is not None and stopped() is None)
    assert (rig.core.history, rig.troubles) == (None, {})
    off = rig.now
    rig.put("a.Count", 5, after=100)
    rig.wait(100)
    async with rig.recording():
        samples = await rig.samples("a.Level")
        assert [(each.time, each.value) for each in samples[1:]] == [(off, None), (off + 200, 1.0)]
        assert [(each.time, each.quality) for each in await rig.samples("a.Count")] == [(off + 200, Quality.GOOD)]


async def test_memories_follow_the_adapters(rig):
    kept, replaced, new, added = Memory(), Memory(), Memory(), Memory()
    async with rig.running(memories={"a": kept, "b": replaced}):
        for name in "ab":
            rig.put(f"{name}.Link.Online", True)
        await until(lambda: kept.reads and replaced.reads)
        rig.reload(devices="abc", memories={"a": kept, "b": new, "c": added})
        for name in "bc":
            rig.put(f"{name}.Link.Online", False)
            rig.put(f"{name}.Link.Online", True)
        await until(lambda: new.reads and added.reads)
        assert (kept.reads, replaced.reads) == (1, 1)
        assert {event.device for event in await rig.events()} == set("abc")
