"""Alarm events and the log of writes: those in the file, and those that wait for it."""

import sqlite3
from collections import deque
from collections.abc import Iterable
from math import inf

from bridge.core.alarm import Event
from bridge.core.writes import WriteRecord
from bridge.history.backlog import MOST_RECORDS, Noted
from bridge.history.rows import EVENT, WRITE, decoded, event_of, event_row, insert, storable, write_of, write_row


class Records:
    """What waits here outlasts a damaged file, and goes into the next."""

    def __init__(self, most_events: int) -> None:
        self._events: deque[Noted] = deque(maxlen=most_events)
        self._writes: deque[WriteRecord] = deque(maxlen=MOST_RECORDS)

    @property
    def waiting(self) -> int:
        return len(self._events) + len(self._writes)

    def add(self, events: Iterable[Noted], writes: Iterable[WriteRecord]) -> None:
        self._events += events
        self._writes += writes

    def save(self, db: sqlite3.Connection, hours: float) -> None:
        new = self._new(db)
        events = [cell for event, _ in new for cell in (hours, *event_row(event))]
        insert(db, f"events (hours, {EVENT})", EVENT.count(",") + 2, events)
        insert(db, "recalled", 2, [cell for event, key in new if key for cell in (event.device, storable(key))])
        writes = [cell for record in self._writes for cell in (hours, *write_row(record))]
        insert(db, f"writes (hours, {WRITE})", WRITE.count(",") + 2, writes)

    def saved(self) -> None:
        self._events.clear()
        self._writes.clear()

    def events(
        self,
        db: sqlite3.Connection,
        start: float,
        end: float,
        limit: int,
        device: str | None,
        reverse: bool,
        after: Event | None,
    ) -> list[Event]:
        edge = _place(after) if after else (inf if reverse else -inf, 0)
        start, end = (start, min(end, edge[0])) if reverse else (max(start, edge[0]), end)
        beyond, order = ("<", "DESC") if reverse else (">", "ASC")
        query = f"""
            SELECT {EVENT} FROM events WHERE time BETWEEN ? AND ? AND (time, sequence) {beyond} (?, ?)
            AND {"? IS NULL" if device is None else "device = ?"} ORDER BY time {order}, sequence {order} LIMIT ?
        """
        limit = max(limit, 0)
        found = decoded(event_of, db.execute(query, (start, end, *edge, device, limit)))
        for event, _ in self._new(db):
            is_beyond = _place(event) < edge if reverse else _place(event) > edge
            if is_beyond and start <= event.time <= end and device in (None, event.device):
                found.append(event)
        return sorted(found, key=_place, reverse=reverse)[:limit]

    def writes(self, db: sqlite3.Connection, start: float, end: float, limit: int, reverse: bool) -> list[WriteRecord]:
        order, limit = "DESC" if reverse else "ASC", max(limit, 0)
        query = f"SELECT {WRITE} FROM writes WHERE time BETWEEN ? AND ? ORDER BY time {order}, id {order} LIMIT ?"
        saved = decoded(write_of, db.execute(query, (start, end, limit)))
        waiting = [record for record in self._writes if start <= record.time <= end]
        found = waiting[::-1] + saved if reverse else saved + waiting
        return sorted(found, key=lambda record: record.time, reverse=reverse)[:limit]

    def _new(self, db: sqlite3.Connection) -> list[Noted]:
        """The waiting events, less what a device has told before."""
        known: set[tuple[str, str]] = set()
        for device in {event.device for event, key in self._events if key}:
            known.update(db.execute("SELECT device, key FROM recalled WHERE device = ?", (device,)))
        new = []
        for noted in self._events:
            if noted.key:
                if (identity := (noted.event.device, storable(noted.key))) in known:
                    continue
                known.add(identity)
            new.append(noted)
        return new


def _place(event: Event) -> tuple[float, int]:
    return event.time, event.sequence
