import json
import random
from itertools import pairwise

import pytest
from click.testing import CliRunner

from bridge.cli import fieldbridge
from bridge.core.history import HistoryError
from bridge.core.reading import Quality
from bridge.history import file
from bridge.history.thinning import QUIET_SPELL
from bridge.history.unsealed import Unsealed
from tests.history.rig import FAHRENHEIT

BOTH = "{Level: {history: {deadband: 0.5, interval: 60}}}"
DEADBAND = "{Level: {history: {deadband: 0.2}}}"
INTERVAL = "{Level: {history: {interval: 60}}}"
OFF = "{Level: {history: off}}"


def put(rig, *values, name="a.Level", after=1.0):
    for value in values:
        rig.put(name, value, after=after)


async def test_value_is_kept_when_it_has_moved_by_the_deadband_from_the_last_sample(rig):
    async with rig.running(points=DEADBAND):
        put(rig, 0.1, 0.2, 0.3, 0.4, 0.15, 0.1)
        put(rig, 0.1, 0.2, name="b.Level")
        assert await rig.values("a.Level") == [0.1, 0.3, 0.1]
        assert await rig.values("b.Level") == [0.1, 0.2]
        assert [sample.thinned for name in "ab" for sample in await rig.samples(f"{name}.Level")] == [1, 1, 1, 0, 0]


async def test_value_that_keeps_changing_is_kept_once_in_the_interval(rig):
    async with rig.running(points=INTERVAL):
        for step in range(200):
            rig.put("a.Level", float(step))
            if step % 3 == 0:
                await rig.samples("a.Level")
        assert await rig.values("a.Level") == [0.0, 60.0, 120.0, 180.0]


@pytest.mark.parametrize(("last", "spell"), [(25.0, 60), (20.1, QUIET_SPELL)])
async def test_last_value_before_a_quiet_spell_is_kept_with_its_own_time(rig, last, spell):
    async with rig.running(points=BOTH):
        put(rig, 20.0, 30.0, last)
        changed = rig.now
        rig.wait(spell - 2)
        assert await rig.values("a.Level") == [20.0]
        rig.wait(2)
        await rig.settle()
        assert [(each.time, each.value) for each in rig.saved("a.Level")[1:]] == [(changed, last)]


async def test_every_change_of_quality_is_kept_with_the_value_before_it(rig):
    async with rig.running(points=BOTH):
        put(rig, 20.0, 20.1)
        rig.put("a.Level", None, Quality.OFFLINE)
        rig.put("a.Level", 20.1)
        assert [(each.value, each.quality, each.thinned) for each in await rig.samples("a.Level")] == [
            (20.0, Quality.GOOD, True),
            (20.1, Quality.GOOD, True),
            (None, Quality.OFFLINE, False),
            (20.1, Quality.GOOD, True),
        ]


@pytest.mark.parametrize("ending", ["stop", "removal", "off", "clock"])
async def test_last_value_is_kept_before_any_gap(rig, ending):
    async with rig.running(points=BOTH):
        put(rig, 20.0, 20.1)
        if ending == "removal":
            rig.reload(devices=("b",))
        elif ending == "off":
            rig.reload(points=OFF)
        elif ending == "clock":
            rig.now += 3600
    async with rig.running():
        assert (await rig.values("a.Level"))[:3] == [20.0, 20.1, "gap"]


async def test_held_value_keeps_its_unit_when_a_reload_changes_that(rig):
    async with rig.running(points=BOTH):
        put(rig, 0.0, 100.0)
        rig.reload(points=BOTH, model=FAHRENHEIT)
        assert await rig.values("a.Level") == [32.0, 212.0, None]


async def test_policy_changes_by_a_reload_and_each_sample_stays_what_it_was(rig):
    async with rig.running() as history:
        put(rig, 1.0)
        assert not await history.has_thinned(rig.point("a.Level"))
        rig.reload(points=INTERVAL)
        put(rig, 2.0, 3.0)
        rig.reload(points="{Level: {history: {interval: 60}, description: Only the words differ}}")
        put(rig, 4.0)
        rig.reload()
        put(rig, 5.0)
        rig.reload(points=OFF)
        put(rig, 6.0, 7.0)
        with pytest.raises(HistoryError, match="not recorded"):
            await rig.samples("a.Level")
        rig.wait(10)
        rig.reload()
        assert (await rig.samples("a.Level"))[-1].time == rig.now
    expected = [(1.0, False), (2.0, True), (4.0, True), (5.0, False), (None, False), (7.0, False)]
    async with rig.running() as history:
        assert [(each.value, each.thinned) for each in await rig.samples("a.Level")][:-1] == expected
        assert await history.has_thinned(rig.point("a.Level"))


async def test_point_that_is_off_is_never_in_the_file(rig):
    async with rig.running(points=OFF):
        put(rig, 1.0)
        rig.now += 3600
        put(rig, 2.0)
    assert rig.sql("SELECT name FROM points WHERE name LIKE '%.Level'") == [("b.Level",)]
    assert not any(rig.saved(name) for name in ("a.Level", "b.Level"))
    with file.reading(rig.path) as db:
        assert 0 not in Unsealed(db).samples.points()


async def test_default_of_the_site_thins_only_measurements_without_a_policy(rig):
    async with rig.running("{deadband: 5, interval: 60}", points="{Level: {history: on}}"):
        for name in ("a.Level", "b.Level"):
            put(rig, 1.0, 2.0, name=name)
        put(rig, 1, 2, name="b.Count")
        put(rig, True, False, name="b.Tripped")
        kept = [await rig.values(name) for name in ("a.Level", "b.Level", "b.Count", "b.Tripped")]
        assert kept == [[1.0, 2.0], [1.0], [1, 2], [True, False]]


@pytest.mark.parametrize("seed", range(3))
async def test_any_value_that_stands_is_in_the_record_to_within_the_deadband(rig, seed):
    chance = random.Random(seed)
    changes = []
    async with rig.running(points=BOTH):
        for _ in range(500):
            rig.put("a.Level", round(chance.gauss(20, 0.5), 6), after=chance.choice([1, 1, 1, 20, 70, 400]))
            changes.append((rig.now, rig.core.store.read(rig.point("a.Level")).value))
    async with rig.running():
        kept = [(each.time, each.value) for each in await rig.samples("a.Level") if not each.gap]
    assert set(kept) < set(changes) and kept[-1] == changes[-1]
    for (time, value), (until, _) in pairwise(changes):
        shown = max(sample for sample in kept if sample[0] <= time)[1]
        assert until - time < 60 or abs(shown - value) < 0.5
        assert until - time < QUIET_SPELL or shown == value
    assert all(third[0] - first[0] >= 60 for first, third in zip(kept, kept[2:-1], strict=False))


async def test_command_marks_the_thinned_rows_in_every_format(rig):
    async with rig.running(points=DEADBAND):
        put(rig, 1.0)
        put(rig, 2.0, name="b.Level")

    def printed(device, *options):
        return (
            CliRunner()
            .invoke(fieldbridge, ["history", str(rig.folder / "site.yaml"), device, "Level", *options])
            .stdout
        )

    assert [json.loads(printed(device, "--format", "json"))[0]["thinned"] for device in "ab"] == [True, False]
    assert [printed(device).split()[-1] for device in "ab"] == ["thinned", "-"]
    assert [line.split(",")[-1] for line in printed("a", "--format", "csv").splitlines()] == ["thinned", "true"]
