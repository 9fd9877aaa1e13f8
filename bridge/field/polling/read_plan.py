"""The read plan of one device: its slots, what the device has refused, and which values have gone stale."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import replace

from loguru import logger

from bridge.field.polling.early_reads import may_read_early
from bridge.field.polling.planner import ReadCost, alone, bridges_gap, cut_point, plan
from bridge.field.polling.prediction import new_slot
from bridge.field.polling.schedule import Lane, Schedule, Slot
from bridge.field.polling.station import PollItem, Read, Station
from bridge.field.protocols.sources import DeeterLeakCommand, Source, Span, Table
from bridge.field.settings import LineSettings


class ReadPlan:
    """The planned reads of one device. It splits and plans them again when the device refuses one."""

    def __init__(self, station: Station, settings: LineSettings, schedule: Schedule) -> None:
        self.lane = Lane(may_read_early=may_read_early(settings, station))
        self.refused: dict[PollItem, Source] = {}
        """Each with the request that was refused, in the order in which they will be asked for again."""
        self.changed = False
        """Set when the demand on the bus has changed. The bus clears it."""
        self.last_answered: Source | None = None
        """A short read that the device is known to answer."""
        self._station = station
        self._settings = settings
        self._schedule = schedule
        self._timeout = station.timeout or settings.timeout
        self._items = list(station.wants())
        self._cuts: dict[Span, Span] = {}
        """Where reads have been split, each with the read that was refused."""
        self._retracted: set[Span] = set()
        self._searching = self._avoids_gaps = False
        self._running = False

    def start(self, now: float) -> None:
        """Read everything afresh after an initialisation, including what was refused before."""
        self._items = list(self._station.wants())
        self.clear_refusals(now)
        self._running = True
        for slot in self.lane.slots:
            self._schedule.put(slot, now)
        self.expect(now)

    def expect(self, now: float) -> None:
        """Start the stale timers. An initialisation or a turn may have shown values that no poll has brought."""
        for slot in self.lane.slots:
            if slot.confirmed is None and self._running:
                slot.confirmed = now
                slot.longest_period = slot.period

    def stop(self) -> None:
        """Take all the reads out of the schedule."""
        self._running = False
        self.changed = True
        for slot in self.lane.slots:
            slot.confirmed = None
            self._schedule.drop(slot)

    def is_planned(self, slot: Slot) -> bool:
        """Whether a slot that was taken has to be put back: a callback may have changed the plan meanwhile."""
        return self._running and slot.lane is self.lane and not slot.ticket

    def replan(self, now: float) -> None:
        """Fetch the station's poll items again, and plan for them."""
        self._items = list(self._station.wants())
        wanted = set(self._items)
        self.refused = {item: source for item, source in self.refused.items() if item in wanted}
        self._plan(now)

    def clear_refusals(self, now: float) -> None:
        """Ask again for all that was refused. Cuts that keep reads out of a gap stay."""
        self.refused.clear()
        self._retracted.clear()
        self._plan(now)

    def stop_bridging_gaps(self, slot: Slot, now: float) -> bool:
        """Stop bridging gaps, if one may be why this read timed out. Each further try would cost a timeout."""
        limits = self._station.limits
        if self._avoids_gaps or not bridges_gap(slot.read, limits, slot.at_guard):
            return False
        if any(other.answered and bridges_gap(other.read, limits) for other in self.lane.slots):
            return False
        self._avoids_gaps = True
        self._plan(now)
        return True

    def split(self, slot: Slot, now: float) -> bool:
        """Split a failed read in two, and say whether that was possible."""
        cut = cut_point(slot.read, self._station.limits, slot.at_guard)
        failed = _last_asked(slot)
        if cut is None or not isinstance(failed, Span):
            return False
        self._cuts[cut] = failed
        self._searching = True
        self._plan(now)
        return True

    def undo_search_cuts(self, now: float) -> None:
        """Once the search by halves has found what is refused, undo the cuts that only served to find it."""
        if not self._searching or not all(slot.answered for slot in self.lane.slots):
            return
        self._searching = False
        refused = self._refused_spans()
        cuts = sorted(self._cuts)
        for cut, read in list(self._cuts.items()):
            explained = _starting_in(refused, read.table, read.address, read.end) > 0
            explained |= _starting_in(cuts, read.table, read.address + 1, read.end) > 1
            # A device that limits the length of a read needs its cut again, and then keeps it.
            if explained and cut not in self._retracted:
                self._retracted.add(cut)
                del self._cuts[cut]
        self._plan(now)

    def _refused_spans(self) -> list[Span]:
        return sorted({source for source in self.refused.values() if isinstance(source, Span)})

    def refuse(self, slot: Slot, reason: object, now: float) -> None:
        """Split a refused read, or give up its items if it cannot be split."""
        if self.split(slot, now):
            return
        failed = _last_asked(slot)
        if not self.refused:
            logger.warning(
                "{} refuses {}: {}. Check its model, options and firmware", self._station.name, failed, reason
            )
        self.refused |= dict.fromkeys(slot.read.wants, failed)
        self._plan(now)
        for item in slot.read.wants:
            self._station.refused(item)

    def next_refused(self) -> Source:
        """The refused source whose turn it is to be requested again."""
        item = next(iter(self.refused))
        self.refused[item] = self.refused.pop(item)
        return self.refused[item]

    def probe(self, attempt: int) -> Source:
        """What to read from a device that may be offline. It varies, since a device may ignore what it lacks."""
        sources = self._short_reads(item for item in self._items if item not in self.refused)
        sources = sources or self._short_reads(self._items)
        if not sources:
            return DeeterLeakCommand("L") if self._settings.protocol == "deeterleak" else Span(Table.HOLDING, 0)
        always = self._station.limits.always
        if self.last_answered in sources:
            return self.last_answered if attempt % 3 else always or _scattered(sources, attempt // 3)
        return always or _scattered(sources, attempt - 1)

    def liveness_read(self, attempt: int, besides: Slot) -> Source | None:
        """Like `probe`, but never the read that has just failed. None if the device has nothing else."""
        if self.last_answered not in (None, _last_asked(besides)):
            return self.last_answered
        sources = [source for source in self._short_reads(self._items) if source != _last_asked(besides)]
        return _scattered(sources, attempt) if sources else None

    def shortest_read(self, slot: Slot) -> Source:
        """The shortest read that serves one of the slot's items."""
        return self._short_reads(slot.read.wants)[0]

    def _short_reads(self, items: Iterable[PollItem]) -> list[Source]:
        sources = dict.fromkeys(alone(item, self._station.limits) for item in sorted(items, key=lambda item: item.pace))
        return sorted(sources, key=lambda source: source.count if isinstance(source, Span) else 0)

    def overlapping(self, sources: Iterable[Source] | None) -> list[Slot]:
        """The slots that read any part of `sources`, or all slots for None."""
        if sources is None:
            return list(self.lane.slots)
        wanted = list(sources)
        return [slot for slot in self.lane.slots if any(_brings(slot.read, source) for source in wanted)]

    def hurry(self, sources: Iterable[Source] | None, now: float) -> None:
        """Have the slots that overlap `sources` read soon, among the alarm reads."""
        if self._running:
            for slot in self.overlapping(sources):
                self._schedule.hurry(slot, now)

    def advance(self, chosen: Callable[[Read], bool], urgent: bool, now: float) -> None:
        """Have the chosen reads fall due now, among the alarms if they are `urgent`. One that fails keeps its wait."""
        for slot in self.lane.slots if self._running else ():
            if slot.misses or not chosen(slot.read):
                continue
            if urgent:
                self._schedule.hurry(slot, now)
            elif slot.due > now:
                self._schedule.put(slot, now)

    def suspend_early_reads(self, until: float) -> None:
        """Have the alarm reads keep their planned period until that time."""
        self.lane.early_from = max(self.lane.early_from, until)

    def lifetime(self, slot: Slot) -> float:
        """The seconds after which the slot's values go stale."""
        return 3 * slot.longest_period + self._timeout

    def confirm(self, slot: Slot, sent: float) -> None:
        """Start the slot's lifetime again, from when the request was sent that has now been answered."""
        slot.replaced_stale_at = self.stale_at(slot)
        slot.confirmed = sent
        slot.longest_period = slot.period

    def stale_at(self, slot: Slot) -> float:
        """When the slot's values go stale, unless it is read again. Infinite if they are not fresh now."""
        return math.inf if slot.confirmed is None else slot.confirmed + self.lifetime(slot)

    def stale_times(self) -> dict[PollItem, float]:
        """When each item that is fresh now will go stale, unless it is read again."""
        fresh = (slot for slot in self.lane.slots if slot.confirmed is not None)
        return {item: self.stale_at(slot) for slot in fresh for item in slot.read.wants}

    def take_over(self, earlier: "ReadPlan") -> None:
        """Keep the splits that an earlier plan for the same device had to make. Each may have cost timeouts."""
        self._cuts = earlier._cuts
        self._avoids_gaps = earlier._avoids_gaps

    def expire_stale(self, now: float) -> float:
        """Tell the station which reads have gone stale, and return when the next one will."""
        soonest = math.inf
        for slot in self.lane.slots:
            if slot.confirmed is None:
                continue
            if (end := slot.confirmed + self.lifetime(slot)) > now:
                soonest = min(soonest, end)
            else:
                slot.confirmed = None
                self._station.lapsed(slot.read)
        return soonest

    def _plan(self, now: float) -> None:
        items = (item for item in self._items if item not in self.refused)
        cuts = [*self._cuts, *self._refused_spans()]
        limits = replace(self._station.limits, max_gap=0) if self._avoids_gaps else self._station.limits
        reads = plan(items, limits, ReadCost.of(self._settings, self._station), cuts)
        old = {(slot.read.source, slot.read.guards, slot.read.wants): slot for slot in self.lane.slots}
        kept = [old.pop((read.source, read.guards, read.wants), None) for read in reads]
        confirmed = (slot for slot in old.values() if slot.confirmed is not None)
        # Without the poll class, which may be just what has changed.
        shown = {(item.source, item.guard): slot for slot in confirmed for item in slot.read.wants}
        self.lane.slots = []
        for read, slot in zip(reads, kept, strict=True):
            if slot is None:
                slot = new_slot(read, self.lane, self._settings, self._station)
                # Values that another read brought must still go stale on time.
                if predecessors := [shown[key] for item in read.wants if (key := (item.source, item.guard)) in shown]:
                    first = min(predecessors, key=self.stale_at)
                    slot.confirmed = first.confirmed
                    slot.longest_period = first.longest_period
                if self._running:
                    self._schedule.put(slot, now)
            self.lane.slots.append(slot)
        for slot in old.values():
            self._schedule.drop(slot)
            slot.lane = Lane()
        self.changed = True


def _scattered(sources: list[Source], attempt: int) -> Source:
    """The first, the last, and then ever others from all over the list."""
    return sources[-1 if attempt == 1 else int(attempt * 0.618034 % 1 * len(sources))]


def _starting_in(spans: list[Span], table: Table, start: int, end: int) -> int:
    return bisect_left(spans, Span(table, end, 0)) - bisect_left(spans, Span(table, start, 0))


def _last_asked(slot: Slot) -> Source:
    return slot.last_guard if slot.last_guard and slot.at_guard else slot.read.source


def _brings(read: Read, source: Source) -> bool:
    return any(_overlap(each, source) for each in (read.source, *read.guards))


def _overlap(a: Source, b: Source) -> bool:
    if isinstance(a, Span) and isinstance(b, Span):
        return a.overlaps(b)
    return isinstance(a, DeeterLeakCommand) and isinstance(b, DeeterLeakCommand) and a.letter == b.letter
