"""A file of format 1 becomes one of format 2, whatever the disk does, and the samples of format 2 open."""

import shutil
import sqlite3
from contextlib import closing
from math import sqrt

import pytest
from click.testing import CliRunner
from loguru import logger

from bridge.cli import fieldbridge
from bridge.core.alarms.state import AlarmKind, EventKind, Snapshot
from bridge.core.history import ThinnedSample
from bridge.core.reading import Quality
from bridge.history import export, file
from bridge.history.rows import EVENT
from tests.history.disk import files, full_disk, stored
from tests.history.rig import FAHRENHEIT, MODEL, NOON, Rig
from tests.history.test_meanings import NOT_GOOD, good, printed, served
from tests.support.sites import site_of

IN_CELSIUS = [20.5, 21.0, None, "gap"]
IN_FAHRENHEIT = [68.9, 69.8, None, "gap"]


def version(rig):
    return rig.sql("PRAGMA user_version")[0][0]


async def level(rig, model):
    async with rig.running(model=model):
        await rig.settle()
        assert rig.troubles == {}
        return await rig.values("a.Level")


async def test_values_of_format_1_take_the_meaning_of_the_first_start_and_the_log_says_so_once(rig):
    stored(rig, 1)
    writes = "SELECT id, hours, time, who, via, device, path, old, new, result, detail FROM writes"
    events = f"SELECT id, hours, {EVENT.removesuffix(', snapshot')} FROM events"
    kept = events, writes, "SELECT * FROM recalled"
    before, log = [rig.sql(query) for query in kept], []
    logger.enable("bridge")
    sink = logger.add(log.append, level="WARNING")
    try:
        assert await level(rig, MODEL) == IN_CELSIUS
        assert await level(rig, FAHRENHEIT) == IN_FAHRENHEIT
    finally:
        logger.remove(sink)
    assert version(rig) == 2 and [rig.sql(query) for query in kept] == before
    (line,) = log
    assert "values of 4 points are taken to mean what the models say today" in line


async def test_values_of_format_1_are_in_the_models_unit_whatever_the_site_presents(rig):
    stored(rig, 1)
    async with rig.running(history="{}\nunits: {°C: °F}"):
        await rig.settle()
        assert await rig.values("a.Level") == IN_FAHRENHEIT
    assert await level(rig, MODEL) == IN_CELSIUS


async def test_device_that_was_out_of_the_site_at_the_upgrade_takes_the_meaning_of_its_return(rig):
    stored(rig, 1)
    await level(rig, FAHRENHEIT)
    for model, expected in ((MODEL, -3.5), (FAHRENHEIT, 25.7)):
        async with rig.running(model=model, devices=("gone",)):
            assert await rig.values("gone.Level") == [expected, "gap"]


async def test_value_of_format_1_that_contradicts_the_assumed_type_is_never_converted(rig):
    stored(rig, 1)
    rig.sql("UPDATE samples SET form = 1, value = 1 WHERE value = 20.5")
    assert (await served(rig, MODEL, "a.Level"))[0] == NOT_GOOD
    assert (await served(rig, FAHRENHEIT, "a.Level"))[0] == NOT_GOOD
    assert printed(rig, "a", "Level")[0] == (None, "°F", "misconfigured", "recorded as True")


async def test_kill_at_any_byte_of_the_migration_leaves_one_format_or_the_other(rig, tmp_path):
    stored(rig, 1)
    async with rig.running() as history:
        await history.flush()
        whole = rig.killed()
    log = whole.path.with_name("history.sqlite-wal").read_bytes()
    seen = set()
    for length in [*range(0, len(log), 3000), len(log)]:
        shutil.copytree(whole.folder, tmp_path / str(length))
        cut = Rig(tmp_path / str(length))
        cut.now = whole.now
        cut.path.with_name("history.sqlite-wal").write_bytes(log[:length])
        with file.reading(cut.path) as db:
            seen.add(file.format_of(db))
        assert (await level(cut, MODEL), await level(cut, FAHRENHEIT)) == (IN_CELSIUS, IN_FAHRENHEIT)
    assert seen == {1, 2}


async def test_full_disk_leaves_format_1_readable_and_migrates_when_there_is_room(rig):
    stored(rig, 1)
    with closing(sqlite3.connect(rig.path)) as other:
        other.execute("SELECT * FROM run").fetchall()  # This makes the log's index, as a kill would have left it.
        async with rig.running() as history:
            with full_disk():
                rig.put("a.Level", 0.0)
                await history.flush()
                during = list(rig.troubles), await rig.values("a.Level"), version(rig)
            await rig.settle()
            assert rig.troubles == {} and version(rig) == 2
    assert during == (["history"], [*IN_CELSIUS, 0.0], 1)
    assert await level(rig, FAHRENHEIT) == [*IN_FAHRENHEIT, 32.0, "gap"]


async def test_read_only_disk_leaves_format_1_readable_and_migrates_when_it_can_be_written(rig, monkeypatch):
    stored(rig, 1)
    before = files(rig)
    monkeypatch.setattr(file, "is_read_only", lambda _: True)
    async with rig.running() as history:
        rig.put("a.Level", 0.0)
        await history.flush()
        assert "read-only" in rig.troubles["history"] and files(rig) == before
        assert await rig.values("a.Level") == [*IN_CELSIUS, 0.0]
        monkeypatch.undo()
        await rig.settle()
        assert rig.troubles == {} and version(rig) == 2
    assert await level(rig, FAHRENHEIT) == [*IN_FAHRENHEIT, 32.0, "gap"]


def test_command_reads_format_1_unchanged_and_says_what_it_assumes(rig):
    site_of(
        rig.folder,
        "buses: {b: {port: 'tcp://127.0.0.1:9'}}\ndevices: {a: {model: unit.yaml, bus: b, address: 1}}",
        unit=MODEL,
    )
    stored(rig, 1)
    before = files(rig)
    done = CliRunner().invoke(fieldbridge, ["history", str(rig.folder / "site.yaml"), "a", "Level"])
    assert "20.5 °C" in done.stdout and done.stderr.count("stored no units or states") == 1
    assert files(rig) == before


async def test_export_goes_on_across_the_migration(rig):
    stored(rig, 1)
    walk = export.values_with_meanings(rig.path, ["a.Level"], 0, 1e10)
    first = next(walk)
    async with rig.running():
        rig.put("a.Level", 0.0)
    found = [
        (sample.value, meaning and meaning.unit) for _, sample, meaning in [first, *walk] if sample.value is not None
    ]
    assert found == [(20.5, None), (21.0, None), (0.0, "°C")]


@pytest.mark.parametrize(("model", "levels"), [(MODEL, [0.0, 100.0, 20.5]), (FAHRENHEIT, [32.0, 212.0, 68.9])])
async def test_stored_file_of_format_2_opens_and_goes_on(rig, model, levels):
    stored(rig, 2)
    assert await served(rig, model, "a.Level") == good(*levels)
    assert await served(rig, model, "a.Mode") == [*good(1), NOT_GOOD]
    async with rig.running(model=model):
        await rig.settle()
        assert (await rig.values("a.Tripped"), rig.troubles) == ([True, "gap"], {})
        assert [event.message for event in await rig.events()] == ["Tripped on a"]
        assert [record.new for record in await rig.writes()] == ["20.5"]
    assert [row[0] for row in printed(rig, "a", "Level")] == levels


async def test_stored_file_of_format_2_in_the_middle_of_its_upgrade_opens_with_every_form_and_quality(rig):
    stored(rig, "2-upgrading")
    for _ in ("with rows of format 1", "without them"):
        async with rig.running(devices=("a", "b", "earth")):
            levels = await rig.samples("a.Level")
            assert [(each.sequence, each.time - NOON, str(each.value), each.quality, each.gap) for each in levels] == [
                (5, 1, "-0.0", "good", False),
                (6, 2, "0.1", "good", False),
                (7, 3, "20.5", "good", False),
                (8, 4, "None", "waiting", True),
                (9, 10, "0.5", "good", False),
                (10, 11, "None", "waiting", False),
                (11, 12, "None", "offline", False),
                (12, 13, "None", "no_data", False),
                (13, 14, "None", "sensor_fault", False),
                (14, 15, "5.5", "stale", False),
                (15, 16, "6.5", "over_range", False),
                (16, 17, "None", "misconfigured", False),
                (17, 18, "None", "waiting", True),
                (18, 19, "None", "parked", False),
                (19, 60, "None", "waiting", True),
            ]
            assert await rig.values("a.Count") == [2**64 - 1, 7, "gap"]
            assert await rig.values("a.Label") == ['Pump "1"\né', "gap"]
            assert list(map(str, await rig.values("earth.Clock"))) == ["2026-05-28 21:26:00+01:00", "gap"]
            assert await rig.values("b.Level") == [*map(sqrt, range(51, 201)), 1.5, "gap"]
            assert await rig.history.sequences(rig.point("b.Level")) == range(51, 203)
            assert isinstance((await rig.samples("b.Level"))[0], ThinnedSample)
            await rig.settle()
            assert rig.troubles == {}
        assert not rig.sql("SELECT 1 FROM sqlite_master WHERE name = 'samples'")


def test_what_a_file_can_hold_changes_only_with_its_format():
    """An earlier release would set a file aside as damaged for a word or a field that it does not know."""
    kinds_of_event = "raised eased cleared quality acknowledged commented shelved unshelved device"
    qualities = "good waiting offline no_data sensor_fault stale over_range misconfigured parked"
    words = [" ".join(each) for each in (EventKind, Quality, AlarmKind)]
    assert (file.FORMAT, words, len(Snapshot._fields)) == (2, [kinds_of_event, qualities, "state limit link stuck"], 15)
