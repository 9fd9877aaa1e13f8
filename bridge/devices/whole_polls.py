"""Keeps a device's new values from the formulas until every request that brings one of their inputs has been answered.

The reads of a device each have their own place in the bus's schedule, and drift apart after a retry. So once one of
them brings a new value, the others are brought forward to follow it. From then on they fall due together again.
"""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from bridge.core.device import Device, Point
from bridge.core.live import Core
from bridge.devices.cells import Cell
from bridge.devices.image import Image
from bridge.devices.publisher import Publisher
from bridge.field import PollClass, PollItem, Read, Span

Advance = Callable[[Callable[[Read], bool], bool], Callable[[], bool]]
"""`Bus.advance`, for one device."""
TimeToStale = Callable[[Callable[[Read], bool], Collection[Read]], float]
"""`Bus.time_to_stale`, for one device."""


class _InputCells:
    """The cells that inputs are decoded from. Each has a bit, so that a set of them is one number."""

    def __init__(self, image: Image, inputs: frozenset[Point]) -> None:
        self.image = image
        self.points = inputs
        self.settings: set[Point] = set()
        """The inputs that only the poll of the settings brings."""
        self.by_read: dict[Read, int] = {}
        self._bits: dict[Cell, int] = {}
        for points, cells in image.uses():
            if not inputs.isdisjoint(points):
                for cell in cells:
                    self._bits.setdefault(cell, len(self._bits))
                if all(cell.item.pace is PollClass.SETTING for cell in cells):
                    self.settings.update(points)
        self.all = self.mask(self._bits)
        self.live = self.mask(cell for cell in self._bits if cell.item.pace is not PollClass.SETTING)
        """Those that every poll reads."""

    def mask(self, cells: Iterable[Cell]) -> int:
        """The bits of those among these cells that hold an input."""
        return sum(1 << self._bits[cell] for cell in self._bits.keys() & cells)

    def among(self, mask: int) -> list[Cell]:
        """The cells whose bits are set."""
        return [cell for cell, bit in self._bits.items() if mask >> bit & 1]

    def in_read(self, read: Read) -> int:
        """The cells that a read brings."""
        if read not in self.by_read:
            self.by_read[read] = self.mask(self.image.cells_of(read.wants))
        return self.by_read[read]


@dataclass(slots=True)
class _OpenPoll:
    """A poll that has brought a new value and is not complete yet."""

    with_settings: bool
    urgent: bool
    is_overdue: Callable[[], bool]


class WholePolls:
    """Tells the formula engine when one device's poll is complete."""

    def __init__(
        self,
        core: Core,
        device: Device,
        image: Callable[[], Image],
        publisher: Publisher,
        advance: Advance,
        time_to_stale: TimeToStale,
    ) -> None:
        self._core = core
        self._device = device
        self._image = image
        self._advance = advance
        self._publisher = publisher
        self._time_to_stale = time_to_stale
        self._cells: _InputCells | None = None
        self._open: _OpenPoll | None = None
        self._reads: set[Read] = set()
        self._received = 0
        """The input cells that the present poll has brought so far."""
        self._failed: set[Cell] = set()
        """What the device does not answer. Its points are not good, and no poll waits for it."""
        self._receiving = self._input_changed = self._reordered = False

    def received(self, read: Read, data: bytes, time: float) -> None:
        """Pass the reply to a poll on to the image, and release the inputs if it was the last that they waited for."""
        formulas = self._core.formulas
        image = self._image()
        if formulas is None or (cells := self._input_cells()) is None:
            self._cells = None
            self._failed.clear()
            image.received(read, data, time)
            return
        was_qualifying = image.awaits_qualifier
        self._receiving = True
        self._input_changed = False
        try:
            image.received(read, data, time)
        finally:
            self._receiving = False
        brought = cells.in_read(read)
        if brought == cells.all and not image.awaits_qualifier:  # One request is the whole poll.
            self._failed.clear()
            self._close()
            formulas.poll_complete(self._device)
            return
        if self._input_changed and not was_qualifying and not self._reordered:
            self._restore_order(cells, read)
        self._reads.add(read)
        self._received |= brought
        if self._failed:
            self._failed.difference_update(image.cells_of(read.wants))
        if held := formulas.held(self._device):
            self._release_if_complete(cells, held)
        elif not image.awaits_qualifier:
            self._close()

    def gate(self, points: Collection[Point]) -> bool:
        """The device's `PollGate`. What no poll has brought, such as a read-back, also waits for the other reads."""
        if self._receiving:
            self._input_changed = True
            return False
        cells = self._input_cells()
        if cells is None or (not self._open and cells.all in cells.by_read.values()):
            return True
        return self._is_complete(cells, points)

    def fail(self, items: Iterable[PollItem]) -> None:
        """Stop waiting for these items, which are refused or overdue."""
        formulas = self._core.formulas
        if formulas and (cells := self._input_cells()):
            self._failed.update(cells.image.cells_of(items))
            if held := formulas.held(self._device):
                self._release_if_complete(cells, held)

    def replan(self) -> None:
        """Forget the reads, since they are about to be planned again."""
        self._cells = None
        self._close()

    def restart(self) -> None:
        """Wait for every read again, since the device has been lost."""
        self._failed.clear()
        self._close()

    def _input_cells(self) -> _InputCells | None:
        inputs = self._core.formulas and self._core.formulas.inputs_of(self._device)
        if not inputs:
            return None
        if self._cells is None or self._cells.points is not inputs or self._cells.image is not self._image():
            reads = list(self._cells.by_read) if self._cells else []
            self._cells = _InputCells(self._image(), inputs)
            for read in reads:
                self._cells.in_read(read)
            self._close()
        return self._cells

    def _restore_order(self, cells: _InputCells, read: Read) -> None:
        """Await again what came before a read that a poll starts with: it was the end of the previous poll."""
        for other in self._reads:
            if _comes_after(other, read) and cells.in_read(other):
                self._received &= ~cells.in_read(other)
                self._open = None
                self._reordered = True

    def _release_if_complete(self, cells: _InputCells, held: Collection[Point]) -> None:
        if self._core.formulas and self._is_complete(cells, held):
            self._core.formulas.poll_complete(self._device)

    def _is_complete(self, cells: _InputCells, changed: Collection[Point]) -> bool:
        """Whether these new values have nothing to wait for. If they have, that is read next."""
        assert self._core.formulas
        poll = self._open
        with_settings = bool(poll and poll.with_settings) or bool(cells.settings and cells.settings & {*changed})
        awaited = (cells.all if with_settings else cells.live) & ~self._received
        if self._failed:
            awaited &= ~cells.mask(self._failed)
        if awaited or cells.image.awaits_qualifier:
            alarm_inputs = self._core.formulas.alarm_inputs
            urgent = bool(poll and poll.urgent) or bool(alarm_inputs and alarm_inputs.intersection(changed))
            if poll is None or (with_settings, urgent) != (poll.with_settings, poll.urgent):
                is_overdue = self._advance(lambda read: bool(awaited & cells.in_read(read)), urgent)
                self._open = _OpenPoll(with_settings, urgent, is_overdue)
                self._limit_wait(cells)
                return False
            if not poll.is_overdue():
                return False
            self._failed.update(cells.among(awaited))
        self._close()
        return True

    def _limit_wait(self, cells: _InputCells) -> None:
        """While the requests fail by turns, no point goes stale, but the formulas' copy of the last whole poll does."""
        left = self._time_to_stale(lambda read: bool(cells.in_read(read)), self._reads)
        if kept := self._publisher.kept:
            left = min(left, kept.time_to_stale())
        if self._core.formulas and left < math.inf:
            self._core.formulas.hold_until(self._device, self._core.clock.monotonic() + left)

    def _close(self) -> None:
        self._open = None
        self._reordered = False
        self._reads.clear()
        self._received = 0


def _comes_after(one: Read, other: Read) -> bool:
    """The order of a poll: by class, and then by table and address."""
    if isinstance(one.source, Span) and isinstance(other.source, Span):
        return (one.pace, one.source) > (other.pace, other.source)
    return one.pace > other.pace
