"""What has happened and is not yet on disk. It lives on the loop, so it does little, and it is bounded."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from bridge.core.alarm import Event
from bridge.core.device import Point
from bridge.core.live import Core
from bridge.core.reading import Quality, Value
from bridge.core.store import Change
from bridge.core.writes import WriteRecord

MOST_VALUES = 100_000
MOST_RECORDS = 20_000
"""Of events, and of writes. A large site has more room for values and events: all of it can change at once."""

Entry = tuple[Point, tuple[Value | None, Quality | None, float]]
"""A change, or with no quality the start of a gap."""


class Noted(NamedTuple):
    event: Event
    key: str = ""
    """Of an entry from a device's memory, by which it is known when it comes again."""


class Batch(NamedTuple):
    values: Sequence[Entry]
    events: Sequence[Noted]
    writes: Sequence[WriteRecord]
    time: float
    """All that happened until now is in this batch or an earlier one."""
    hours: float
    """For how long this run has lasted."""


class Backlog:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._started = core.clock.monotonic()
        self._room = max(MOST_VALUES, 3 * len(core.points))
        self._values: list[Entry] = []
        self._taken = 0
        """Values that were handed on, and are still only in memory."""
        self._missed: set[Point] = set()
        self.most_events = MOST_RECORDS + sum(1 for _ in core.alarms.all())
        self.events: deque[Noted] = deque(maxlen=self.most_events)
        self.writes: deque[WriteRecord] = deque(maxlen=MOST_RECORDS)

    def begin(self) -> None:
        """Start from what the points hold now."""
        readings = zip(self._core.points, self._core.store.readings, strict=True)
        self._values = [(point, reading) for point, reading in readings if reading.quality is not Quality.WAITING]
        self._taken = 0
        self._missed.clear()

    def changed(self, changes: Sequence[Change]) -> None:
        if not self._missed and self._taken + len(self._values) < self._room:
            self._values += changes
            return
        for point, reading in changes:
            if point not in self._missed:
                self._missed.add(point)
                self._values.append((point, (None, None, reading.time)))

    def take(self) -> Batch:
        clock = self._core.clock
        hours = (clock.monotonic() - self._started) / 3600
        batch = Batch(self._values, list(self.events), list(self.writes), clock.now(), hours)
        self._taken += len(self._values)
        self._values = []
        self.events.clear()
        self.writes.clear()
        return batch

    def saved(self) -> None:
        """All that was taken is on disk, so there is room again, and each gap ends with its point's reading."""
        self._taken = 0
        self._values += [(point, self._core.store.read(point)) for point in self._missed]
        self._missed.clear()
