"""The poll schedule: which read goes next, and how periods stretch on a full line. It has no I/O and no clock."""

import heapq
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from bridge.field.polling.station import PollClass, Read
from bridge.field.protocols.request import Request
from bridge.field.protocols.sources import Source

SETTING_PERIOD = 60.0
CAPACITY = 0.95
"""The share of the wire that is planned. The rest is for writes and jitter, and for stretched reads if it is free."""
BATCH_WINDOW = 0.25
"""The share of its period by which a read may come early, once, to join others."""
PROMOTED_SHARE = 0.25
"""The most of the line that overdue reads of the lower classes take from alarm reads that are due."""
RESERVED = {PollClass.ALARM: 0.0, PollClass.MEASUREMENT: 0.15, PollClass.SETTING: 0.05}
"""What a class keeps, if it needs it, however much the classes above it ask for."""


@dataclass(eq=False, slots=True)
class Lane:
    """The scheduled reads of one device."""

    slots: list["Slot"] = field(default_factory=list)
    held_until: float = -math.inf
    """After a failure, none of its reads is taken before this time."""
    alarm_sweep: float = 0.0
    """The seconds that all its alarm reads take together."""
    may_read_early: bool = False
    early_period: float = math.inf
    """The period of its alarm reads, while they come more often than was asked for."""
    early_from: float = -math.inf
    """Until this time, they keep their planned period all the same."""

    def update_demand(self) -> float:
        """Update `alarm_sweep` from the reads' present costs, and return the share of the wire that they ask for."""
        demand = self.alarm_sweep = 0.0
        for slot in self.slots:
            demand += slot.cost / slot.asked
            if slot.read.pace == PollClass.ALARM:
                self.alarm_sweep += slot.cost
        return demand


@dataclass(eq=False, slots=True)
class Slot:
    """A read's place in the schedule."""

    read: Read
    request: Request
    lane: Lane
    asked: float
    """The period that was asked for."""
    period: float
    """The period that is planned."""
    cost: float
    """The seconds for which the read holds the line."""
    due: float = 0.0
    ticket: int = 0
    """Entries in the heaps count only while they carry this number."""
    hurried: bool = False
    answered: bool = False
    misses: int = 0
    times_ignored: int = 0
    """The misses while it was never answered, and the device answered something else."""
    confirmed: float | None = None
    """When the request was sent whose answer the device's points still show as good."""
    replaced_stale_at: float = math.inf
    """When the answer before that one would have gone stale."""
    received_at: float = 0.0
    """When its latest answer came, in seconds since 1970 UTC."""
    longest_period: float = 0.0
    """The longest that the planned period has been since it was confirmed."""
    guard_data: bytes | None = None
    """What the guard held at the last read, if that succeeded."""
    at_guard: bool = False
    """Whether the last request was for the guard, so that a failure is the guard's."""
    last_guard: Source | None = None
    """Which of the guards that was."""


def requested_period(poll_class: PollClass, poll: float) -> float:
    """The period of a read in this class, before any stretching."""
    return max(poll, SETTING_PERIOD) if poll_class == PollClass.SETTING else poll


def fit_periods(lanes: Sequence[Lane]) -> float:
    """Set every slot's period so that the plan fits the wire, and return the share of the wire that was asked for.

    The low classes give way first. Within a class the devices that ask for most give way first, so that one greedy
    device does not slow a modest one.
    """
    demands = {poll_class: dict.fromkeys(lanes, 0.0) for poll_class in PollClass}
    for lane in lanes:
        lane.update_demand()
        for slot in lane.slots:
            demands[slot.read.pace][lane] += slot.cost / slot.asked
    totals = {poll_class: sum(demands[poll_class].values()) for poll_class in PollClass}
    left = CAPACITY
    ceilings = {}
    for poll_class in PollClass:
        share = min(
            totals[poll_class],
            left - sum(min(totals[lower], RESERVED[lower]) for lower in PollClass if lower > poll_class),
        )
        ceilings[poll_class] = (
            ceiling(sorted(demands[poll_class].values()), share) if share < totals[poll_class] - 1e-9 else math.inf
        )
        left -= share
    for lane in lanes:
        for slot in lane.slots:
            slot.period = slot.asked * max(1.0, demands[slot.read.pace][lane] / ceilings[slot.read.pace])
            slot.longest_period = max(slot.longest_period, slot.period)
    return sum(totals.values())


def ceiling(demands: list[float], share: float) -> float:
    """The most that one device may have, if all together are to have `share`."""
    for served, demand in enumerate(demands):
        if demand > (equal := share / (len(demands) - served)):
            return equal
        share -= demand
    return math.inf


_Heap = list[tuple[float, int, Slot]]


class Schedule:
    """The slots of all devices on a bus, in order of urgency. A slot that is taken is out until it is put back."""

    def __init__(self, batches_reads: bool = False) -> None:
        """With `batches_reads`, reads that fall due close together run back to back, which saves waking for each."""
        self._batches_reads = batches_reads
        self._batch_times: dict[float, float] = {}
        """By the period asked for: when the latest such run of reads is due."""
        self._tickets = itertools.count(1)
        self._waiting: _Heap = []
        self._ready: list[_Heap] = [[] for _ in PollClass]
        self._spare: _Heap = []
        self._owed: _Heap = []
        """The alarm reads that have waited through a timeout. They are in `_ready` too."""
        self._just_promoted = False
        self._promotions_from = -math.inf

    def put(self, slot: Slot, due: float) -> None:
        """Schedule a slot for a time, in place of any earlier entry."""
        slot.due = due
        slot.ticket = next(self._tickets)
        heapq.heappush(self._waiting, (due, slot.ticket, slot))

    def hurry(self, slot: Slot, now: float) -> None:
        """Read it soon, among the alarms, whatever its class."""
        if not slot.hurried:
            slot.hurried = True
            self.put(slot, now)

    def repeat(self, slot: Slot, started: float) -> None:
        """Put a slot back for its next period."""
        period = slot.period
        if slot.lane.early_period < period and slot.read.pace == PollClass.ALARM and started >= slot.lane.early_from:
            period = slot.lane.early_period
        due = started + period if started < slot.due else max(slot.due + period, started + period / 2)
        if self._batches_reads:
            batch_time = self._batch_times.get(slot.asked, -math.inf)
            due = self._batch_times[slot.asked] = (
                batch_time if 0 <= due - batch_time <= slot.asked * BATCH_WINDOW else due
            )
        self.put(slot, due)
        if slot.period > slot.asked:
            heapq.heappush(self._spare, (started + slot.asked, slot.ticket, slot))

    def drop(self, slot: Slot) -> None:
        """Take a slot out of the schedule."""
        slot.ticket = 0
        slot.hurried = False

    def note_timeout(self, now: float) -> None:
        """Have the alarm reads that have waited through it go next, if their last request was answered."""
        self._release(now)
        alarms = self._ready[PollClass.ALARM]
        self._owed = sorted(entry for entry in alarms if entry[2].answered and not entry[2].misses)

    def take_owed(self, now: float) -> Slot | None:
        """An alarm read that must not wait through a second timeout."""
        return self._take(self._owed, now) if self._owed else None

    def take_urgent(self, now: float) -> Slot | None:
        """An alarm that is due, or a lower read that has missed a period: never two in a row, and within a share."""
        self._release(now)
        alarms, measurements, settings = self._ready
        if not self._just_promoted and now >= self._promotions_from:
            for heap in (settings, measurements):
                if heap and heap[0][0] <= now and (slot := self._take(heap, now, up_to=now)):
                    self._just_promoted = True
                    self._promotions_from = now + slot.cost / PROMOTED_SHARE
                    return slot
        self._just_promoted = False
        return self._take(alarms, now) if alarms else None

    def take_routine(self, now: float, due_only: bool = False) -> Slot | None:
        """A measurement or else a setting that is due, or else a stretched read that could do with the free time."""
        self._release(now)
        _, measurements, settings = self._ready
        slot = self._take(measurements, now) or self._take(settings, now)
        return slot if slot or due_only else self._take(self._spare, now, up_to=now)

    def next_time(self) -> float:
        """When there will be something to take, given that there is nothing now."""
        return min(self._head(self._waiting), self._head(self._spare))

    def _release(self, now: float) -> None:
        if self._spare:
            self._head(self._spare)
        while self._waiting and self._waiting[0][0] <= now:
            _, ticket, slot = heapq.heappop(self._waiting)
            if ticket != slot.ticket:
                continue
            poll_class = PollClass.ALARM if slot.hurried else slot.read.pace
            slack = slot.period
            if poll_class == PollClass.ALARM:
                # A device with few alarm reads overtakes one with many, which hardly notices.
                slack = min(slack, slot.lane.early_period, 4 * max(slot.lane.alarm_sweep, slot.cost))
            heapq.heappush(self._ready[poll_class], (slot.due + slack, ticket, slot))

    def _head(self, heap: _Heap) -> float:
        while heap and heap[0][1] != heap[0][2].ticket:
            heapq.heappop(heap)
        return heap[0][0] if heap else math.inf

    def _take(self, heap: _Heap, now: float, up_to: float = math.inf) -> Slot | None:
        while heap and heap[0][0] <= up_to:
            _, ticket, slot = heapq.heappop(heap)
            if ticket != slot.ticket:
                continue
            if slot.lane.held_until <= now:
                self.drop(slot)
                return slot
            self.put(slot, slot.lane.held_until)
        return None
