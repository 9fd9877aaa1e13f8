"""A severe leak stays on record through floods and chatter, in the file and on the way to it."""

import sqlite3
import threading
from collections import Counter
from contextlib import closing
from fractions import Fraction
from math import ceil

import pytest
from hypothesis import given
from hypothesis import strategies as st
from loguru import logger

from bridge.core.alarms.state import Event, EventKind
from bridge.core.reading import Quality
from bridge.history import backlog, event_pruning, file
from bridge.history.archive import Archive
from bridge.history.event_queue import EventQueue, PendingEvent
from bridge.history.rows import EVENT, event_row
from tests.history.disk import full_disk, on_disk
from tests.history.rig import ANN, DAY
from tests.support.waiting import until

CONTACTS = 100


def panel(severity):
    """A leak of severity 900, and a hundred contacts."""
    points = {"Leak": 900} | {f"Contact{n}": severity for n in range(CONTACTS)}
    model = "name: unit\nmanufacturer: Example\npoints:\n"
    for number, (name, grade) in enumerate(points.items(), 100):
        model += f"  {name}: {{type: bool, bacnet: {number}, alarm: {{severity: {grade}}}}}\n"
    model += "modbus:\n  points:\n"
    return model + "".join(f"    {name}: {{table: discrete, address: {n}}}\n" for n, name in enumerate(points))


def set_contacts(rig, value):
    rig.wait(1)
    contacts = [point for point in rig.core.points if point.path.startswith("Contact")]
    rig.core.store.publish([(point, value, Quality.GOOD) for point in contacts], rig.now)


async def flap(rig, times):
    for step in range(times):
        set_contacts(rig, step % 2 == 0)
        if step % 5 == 4:
            await rig.settle()


async def of_the_leak(rig):
    return [event for event in await rig.events() if (event.device, event.path) == ("a", "Leak")]


@pytest.mark.parametrize("severity", [100, 1000])
async def test_chatter_does_not_erase_a_leak_and_the_loss_is_told(rig, severity):
    log = []
    async with rig.running("{max_size_mb: 1}", devices=("a",), model=panel(severity)):
        rig.put("a.Leak", True)
        await flap(rig, 60)
        assert [event.kind for event in await of_the_leak(rig)] == [EventKind.RAISED]
        events = await rig.events()
        assert on_disk(rig) <= 1_000_000 and len(events) > 1500
        assert {event.path for event in events if event.time == rig.now} == {f"Contact{n}" for n in range(CONTACTS)}
        assert rig.troubles["history pruned"].endswith(f": {6001 - len(events):,}")
        logger.enable("bridge")
        sink = logger.add(log.append, level="WARNING", filter="bridge.history")
        rig.wait(DAY)
        await rig.settle()
        logger.remove(sink)
        assert rig.troubles == {}
    (line,) = log
    assert "removed before their age" in line and "max_size_mb" in line


async def test_chatter_that_outruns_the_pruning_does_not_keep_values_from_going(rig):
    async with rig.running("{max_size_mb: 1}", devices=("a",), model=panel(100)) as history:
        for step in range(100):
            set_contacts(rig, step % 2 == 0)
            if step % 4 == 3:
                await history.flush()
        # 10,000 values came, and a block of this file holds 1,562.
        assert rig.sql("SELECT total(samples) FROM batches")[0][0] < 1562


async def test_flood_of_alarms_that_each_come_once_does_not_erase_a_leak(rig):
    async with rig.running("{max_size_mb: 1}", devices=("a", *(f"d{n}" for n in range(19))), model=panel(800)):
        rig.put("a.Leak", True)
        await rig.core.alarms.acknowledge(rig.core.alarms.of(rig.point("a.Leak")), ANN, "on my way")
        for value in (True, False, True):
            set_contacts(rig, value)
        for _ in range(4):
            await rig.settle()
        assert "history pruned" in rig.troubles and on_disk(rig) <= 1_000_000
        assert [(event.kind, event.comment) for event in await of_the_leak(rig)] == [
            (EventKind.RAISED, ""),
            (EventKind.ACKNOWLEDGED, "on my way"),
        ]


def test_of_equal_events_those_of_an_unacknowledged_alarm_stay(monkeypatch):
    monkeypatch.setattr(event_pruning, "ALWAYS_KEPT", 0)
    events = [
        Event(0, 0.0, "a", "Waiting", EventKind.RAISED, "", 900, acknowledged=False),
        Event(1, 1.0, "a", "Settled", EventKind.RAISED, "", 900, acknowledged=False),
        Event(2, 2.0, "a", "Settled", EventKind.ACKNOWLEDGED, "", 900),
    ]
    assert swept(events, 0.6) == (2, [0])


async def test_leak_that_chatters_keeps_its_beginning_and_what_operators_said(rig):
    async with rig.running("{max_size_mb: 1}", devices=("a",), model=panel(100)):
        rig.put("a.Leak", True)
        began = rig.now
        await rig.core.alarms.comment(rig.core.alarms.of(rig.point("a.Leak")), ANN, "plumber called")
        set_contacts(rig, True)
        for step in range(6000):
            rig.put("a.Leak", step % 3 != 0, Quality.STALE if step % 3 == 2 else Quality.GOOD)
            if step % 500 == 499:
                await rig.settle()
        events = await of_the_leak(rig)
        assert len(events) < 5000 and (events[0].time, events[1].comment) == (began, "plumber called")
        assert events[-1].time == rig.now


@pytest.mark.parametrize("disk", ["full", "hung"])
async def test_leak_outlasts_chatter_while_it_waits_for_the_disk(rig, monkeypatch, disk):
    monkeypatch.setattr(backlog, "MAX_RECORDS", 500)
    free, entered, save = threading.Event(), threading.Event(), Archive.save

    def hanging(*given, **named):
        entered.set()
        free.wait(60)
        save(*given, **named)

    async with rig.running(devices=("a",), model=panel(100)) as history:
        await rig.settle()
        if disk == "hung":
            monkeypatch.setattr(Archive, "save", hanging)
            set_contacts(rig, True)
            await until(entered.is_set)
        with full_disk():
            rig.put("a.Leak", True)
            for step in range(20):
                set_contacts(rig, step % 2 == (disk == "hung"))
                if disk == "full":
                    await history.flush()
        free.set()
        await rig.settle()
        assert len(await of_the_leak(rig)) == 1
        happened = 2101 if disk == "hung" else 2001
        assert rig.troubles["history dropped"].endswith(f": {happened - len(await rig.events()):,}")


async def test_last_of_the_room_goes_to_the_most_severe_of_a_flood(rig):
    async with rig.running(devices=("a",), model=panel(100)) as history:
        await rig.settle()
        with full_disk(room=file.log_size_of(rig.path) + 60_000):
            for step in range(20):
                set_contacts(rig, step % 2 == 0)
                rig.put("a.Leak", step >= 10)
            await history.flush()
        killed = rig.killed()
        await rig.settle()
        assert rig.sql("SELECT count(*), count(DISTINCT sequence) FROM events") == [(2001, 2001)]
    async with killed.running(devices=("a",), model=panel(100)):
        assert len(await of_the_leak(killed)) == 1 and len(await killed.events()) < 2001


HAPPENINGS = st.lists(st.tuples(st.sampled_from("xyz"), st.sampled_from([100, 300, 900])), max_size=60)


def cleared(happenings):
    return [
        Event(number, float(number), "a", path, EventKind.CLEARED, "", severity)
        for number, (path, severity) in enumerate(happenings)
    ]


def worths(events):
    """As the manual gives it: the square of the severity, by the place in the series from the newest."""
    places, found = Counter(), {}
    for event in reversed(events):
        places[event.path, event.severity] += 1
        found[event.sequence] = Fraction(event.severity**2, places[event.path, event.severity])
    return found


def swept(events, share):
    """How many events a sweep says that it deleted, and the sequence numbers that are left."""
    with closing(sqlite3.connect(":memory:")) as db:
        db.execute(f"CREATE TABLE events {file.TABLES['events']}")
        db.executemany(f"INSERT INTO events ({EVENT}) VALUES ({','.join('?' * 13)})", map(event_row, events))
        deleted = sum(event_pruning.sweep(db, share, 2))
        return deleted, [number for (number,) in db.execute("SELECT sequence FROM events")]


@given(HAPPENINGS, st.integers(1, 50))
def test_full_queue_keeps_the_events_of_most_worth_in_their_order(happenings, most):
    events, queue = cleared(happenings), EventQueue(most)
    for event in events:
        queue.append(PendingEvent(event))
    kept, worth = [noted.event.sequence for noted in queue], worths(events)
    assert kept == sorted(kept) and queue.dropped == len(events) - len(kept)
    assert sorted(worth[number] for number in kept) == sorted(worth.values())[-most:]


@given(HAPPENINGS, st.floats(0.1, 1))
def test_sweep_removes_its_share_by_least_worth_and_then_by_age(happenings, share):
    events = cleared(happenings)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(event_pruning, "ALWAYS_KEPT", 0)
        patch.setattr(event_pruning, "READ_AT_ONCE", 7)
        deleted, kept = swept(events, share)
    worth = worths(events)
    assert deleted == ceil(len(events) * share)
    assert kept == sorted(sorted(worth, key=lambda number: (worth[number], number))[deleted:])
