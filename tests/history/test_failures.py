import asyncio
import sqlite3
import threading
from contextlib import closing

import pytest

from bridge.core.alarms.state import EventKind
from bridge.core.errors import StartError
from bridge.core.history import HistoryError
from bridge.core.reading import Quality
from bridge.history import backlog
from bridge.history.archive import Archive
from bridge.history.file import DamagedError
from bridge.history.samples import Samples
from tests.history.disk import files, full_disk, put_noise, stored
from tests.history.rig import ANN, DAY, NOON
from tests.support.waiting import until


async def test_full_disk_is_reported_and_what_waited_is_saved_afterwards(rig):
    async with rig.running() as history:
        await rig.settle()
        with full_disk():
            rig.put("a.Level", 1.0)
            rig.put("a.Tripped", True)
            await rig.core.alarms.acknowledge(rig.core.alarms.of(rig.point("a.Tripped")), ANN)
            await history.flush()
            trouble, values, events = dict(rig.troubles), await rig.values("a.Level"), await rig.events()
        assert "history.sqlite cannot be written" in trouble["history"]
        assert (values, len(events)) == ([1.0], 2)
        await rig.settle()
        assert rig.troubles == {}
        rig = rig.killed()
    async with rig.running():
        assert (await rig.values("a.Level"), await rig.events()) == ([1.0, "gap"], events)


async def test_last_of_the_room_goes_to_alarms(rig):
    async with rig.running():
        await rig.settle()
        with full_disk(room=rig.path.with_name("history.sqlite-wal").stat().st_size + 60_000):
            put_noise(rig, range(10_000))
            rig.put("a.Tripped", True)
            await rig.core.alarms.acknowledge(rig.core.alarms.of(rig.point("a.Tripped")), ANN)
            await rig.history.flush()
        rig = rig.killed()
    async with rig.running():
        assert (len(await rig.events()), await rig.values("a.Level")) == (2, [])


async def test_disk_that_is_full_from_the_start_stops_nothing(rig):
    async with rig.running() as history:
        with full_disk():
            rig.put("a.Level", 1.0)
            await history.flush()
            troubles = list(rig.troubles)
        assert troubles == ["history"] and rig.path.stat().st_size == 0
        await rig.settle()
        assert (rig.troubles, await rig.values("a.Level")) == ({}, [1.0])


async def test_values_that_found_no_room_in_memory_are_a_gap(rig, monkeypatch):
    monkeypatch.setattr(backlog, "MAX_VALUES", 100)
    monkeypatch.setattr(backlog, "VALUES_PER_POINT", 1)
    async with rig.running() as history:
        rig.put("b.Level", 7.0)
        await rig.settle()
        with full_disk():
            for step in range(1000):
                rig.put("a.Level", float(step))
                if step % 70 == 0:
                    await history.flush()
        await rig.settle()
        assert await rig.values("a.Level") == [*map(float, range(100)), "gap", 999.0]
        assert await history.sequences(rig.point("a.Level")) == range(1, 103)
        assert await rig.values("b.Level") == [7.0]


async def test_hung_disk_holds_up_nobody_and_memory_stays_bounded(rig, monkeypatch):
    monkeypatch.setattr(backlog, "MAX_VALUES", 100)
    monkeypatch.setattr(backlog, "VALUES_PER_POINT", 1)
    disk, save = threading.Event(), Archive.save
    monkeypatch.setattr(Archive, "save", lambda *given, **named: disk.wait(60) and save(*given, **named))
    async with rig.running(timeout=0.05) as history:
        await until(lambda: "does not answer" in rig.troubles.get("history", ""))
        for step in range(1000):
            rig.put("a.Level", float(step))
        rig.put("a.Tripped", True)
        await rig.core.alarms.acknowledge(rig.core.alarms.of(rig.point("a.Tripped")), ANN)
        with pytest.raises(HistoryError):
            await rig.values("a.Level")
        disk.set()
        history._timing = history._timing._replace(timeout=60)
        await rig.settle()
        values = await rig.values("a.Level")
        assert values[-2:] == ["gap", 999.0] and len(values) <= 102
        assert (rig.troubles, len(await rig.events())) == ({}, 2)


async def test_hung_disk_does_not_hold_up_the_stop(rig, monkeypatch):
    disk = threading.Event()
    monkeypatch.setattr(Archive, "save", lambda *_, **__: disk.wait(60))
    async with asyncio.timeout(30), rig.running(timeout=0.05):
        await until(lambda: rig.troubles)
    disk.set()


def foreign_database(path):
    path.unlink()
    with closing(sqlite3.connect(path)) as db:
        db.execute("CREATE TABLE recipes (name)")


def altered(statement):
    def damage(path):
        with closing(sqlite3.connect(path)) as db, db:
            db.execute(statement)

    return damage


def garbled(place):
    def damage(path):
        content = bytearray(path.read_bytes())
        content[place if isinstance(place, int) else content.index(place)] = 0xFF
        path.write_bytes(content)

    return damage


DAMAGES = {
    "a byte in its schema": garbled(b"CREATE TABLE run"),
    "a byte in a table's name": garbled(b"pointspoints"),
    "its write version": garbled(18),
    "its schema format": garbled(47),
    "not a database": lambda path: path.write_bytes(b"\xa5" * 9000),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:10_000]),
    "all but the first page zeroed": lambda path: path.write_bytes(path.read_bytes()[:4096].ljust(65536, b"\0")),
    "another program's": foreign_database,
    "without a table": altered("DROP TABLE blocks"),
    "its running time": altered("UPDATE run SET hours = 1e300"),
    "a group below all points": altered("UPDATE last_sealed SET point_group = -1"),
    "a group above all points": altered("UPDATE last_sealed SET point_group = 1"),
}


@pytest.mark.parametrize("damage", DAMAGES)
async def test_file_that_is_damaged_at_the_start_is_set_aside_whole(rig, damage):
    async with rig.running() as history:
        await history.flush()
        rig.put("a.Level", 1.0)
        rig.wait(8 * DAY)  # So that the sample is sealed.
    DAMAGES[damage](rig.path)
    damaged = rig.path.read_bytes()
    async with rig.running() as history:
        rig.put("a.Level", 2.0)
        await history.flush()
        (aside,) = rig.path.parent.glob("history.sqlite.damaged-*")
        assert aside.read_bytes() == damaged
        assert list(rig.troubles) == ["history damaged"] and aside.name in rig.troubles["history damaged"]
        assert await rig.values("a.Level") == [2.0]


@pytest.mark.parametrize("damage", ["a page", "a byte", "a row"])
async def test_damage_that_is_found_later_starts_a_new_file_from_the_present(rig, damage):
    async with rig.running():
        await rig.core.writes.write(rig.point("a.Level"), 1, ANN)
        rig.wait(8 * DAY)
    if damage == "a row":
        rig.sql("DELETE FROM chunk_data")
    elif damage == "a byte":
        ((data,),) = rig.sql("SELECT data FROM chunk_data")
        garbled(data[20:])(rig.path)
    else:
        ((page,),) = rig.sql("SELECT rootpage FROM sqlite_master WHERE name = 'chunk_data'")
        with rig.path.open("r+b") as file:
            file.seek((page - 1) * 4096)
            file.write(b"\xff" * 4096)
    async with rig.running():
        rig.put("b.Level", 2.0)
        await rig.settle()
        assert rig.troubles == {}
        await rig.core.writes.write(rig.point("a.Level"), 3, ANN)
        with pytest.raises(HistoryError):
            await rig.values("a.Level")
        await rig.settle()
        assert list(rig.troubles) == ["history damaged"]
        assert len(list(rig.path.parent.glob("history.sqlite.damaged-*"))) == 1
        assert (await rig.values("a.Level"), await rig.values("b.Level")) == ([3.0], [2.0])
        assert [record.new for record in await rig.writes()] == ["3"]


async def test_card_that_damages_every_file_is_not_filled_with_them(rig, monkeypatch):
    def save(*_):
        raise DamagedError("again")

    monkeypatch.setattr(Samples, "save", save)
    async with rig.running():
        for _ in range(2):
            await rig.settle()
        assert len(list(rig.path.parent.glob("history.sqlite.damaged-*"))) == 10
        assert "cannot be written" in rig.troubles["history"]


async def test_recording_goes_on_when_the_file_is_removed(rig):
    async with rig.running():
        rig.put("a.Level", 1.0)
        await rig.settle()
        rig.path.unlink()
        await rig.settle()
        assert "removed" in rig.troubles["history damaged"]
    async with rig.running():
        assert await rig.values("a.Level") == [1.0, "gap"]


async def test_file_that_another_program_has_locked_is_waited_for(rig):
    async with rig.running() as history:
        await rig.settle()
        with closing(sqlite3.connect(rig.path, timeout=30)) as other:
            other.execute("BEGIN IMMEDIATE")
            rig.put("a.Level", 1.0)
            await history.flush()
            assert "locked" in rig.troubles["history"]
        await history.flush()
        assert "history" not in rig.troubles
        assert [sample.value for sample in rig.saved("a.Level")] == [1.0]


@pytest.mark.parametrize("ended", ["stopped", "killed"])
async def test_file_from_a_newer_version_is_refused_untouched(rig, ended):
    async with rig.running():
        await rig.settle()
        rig.sql("PRAGMA user_version = 3")
        rig = rig.killed() if ended == "killed" else rig
    before = files(rig)
    assert ("history.sqlite-wal" in before) == (ended == "killed")
    with pytest.raises(StartError, match="has format 3, from a newer fieldbridge"):
        async with rig.running():
            pass
    assert files(rig) == before


async def test_stored_file_of_format_1_opens_and_goes_on(rig):
    stored(rig, 1)
    async with rig.running(devices=("a", "earth")):
        rig.put("a.Level", 23.0)
        await rig.settle()
        assert rig.troubles == {}
        assert await rig.samples("a.Level") == [
            (4, NOON + 1, 20.5, Quality.GOOD, False),
            (5, NOON + 2, 21.0, Quality.OVER_RANGE, False),
            (6, NOON + 3, None, Quality.OFFLINE, False),
            (7, NOON + 60, None, Quality.WAITING, True),
            (8, NOON + 1001, 23.0, Quality.GOOD, False),
        ]
        firsts = [(await rig.values(name))[0] for name in ("a.Count", "a.Tripped", "a.Label", "earth.Clock")]
        assert list(map(str, firsts)) == ["18446744073709551615", "True", "Pump 1", "2026-05-28 21:26:00+01:00"]
        assert [(event.kind, event.who, event.acknowledged) for event in await rig.events()] == [
            (EventKind.DEVICE, "", True),
            (EventKind.RAISED, "", False),
            (EventKind.ACKNOWLEDGED, "ann (OPC UA)", True),
        ]
        assert [(record.path, record.old, record.new) for record in await rig.writes()] == [("Level", "20.5", "21")]
