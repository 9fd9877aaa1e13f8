"""The base class of all adapters, which connect a device on a bus to its points and commands."""

import asyncio
from collections.abc import AsyncIterator, Hashable, Iterable, Sequence
from contextlib import asynccontextmanager
from functools import partial
from typing import Any, ClassVar

from bridge.core.device import Command, Device, Point
from bridge.core.reading import Quality, Value
from bridge.core.refusal import Reason, Refusal
from bridge.core.writes import Row
from bridge.devices.decoded import Decoded
from bridge.devices.identity import IdentityCheck
from bridge.devices.image import Image
from bridge.devices.poll_times import DevicePollTimes
from bridge.devices.publisher import Publisher
from bridge.devices.read_back import Check, read_if_there, refusal_for, sent_once
from bridge.devices.records import MemoryEntry, ModelEvidence, OptionError, RepeatedWrite, Setup
from bridge.devices.settling import UnsettledWrite, UnsettledWrites
from bridge.devices.whole_polls import WholePolls
from bridge.devices.write_turn import WriteTurn
from bridge.field import Bus, BusError, PollItem, Read, ReadLimits, Source, Span, Turn, WrongDevice
from bridge.field.polling.guarded_reads import data_of
from bridge.field.polling.planner import alone, reads_of
from bridge.schema.model.binding import Clue, ModbusBinding

__all__ = ["LATE_REREADS", "Adapter", "MemoryEntry", "ModelEvidence", "OptionError", "Setup", "read_if_there"]

LATE_REREADS = (1.0, 3.0, 10.0)
"""Seconds after which registers are polled again when a write to them has not been seen to take effect."""


class Adapter:
    """Connects one device to its points and commands.

    The bus sees it as a `Station` to poll. The write path sees it as the driver that carries out writes and commands.
    """

    remembers: ClassVar[bool] = False
    """Whether `recall` can return any entries."""
    scan_clues: ClassVar[Sequence[Clue]] = ()
    """Usual register values, which only `scan` asks for. A device that the site file names is polled without them."""

    def __init__(self, setup: Setup) -> None:
        self.device = setup.device
        self.core = setup.core
        self.name = setup.device.name
        self.address = setup.device.address
        self.poll = setup.poll
        self.timeout = setup.timeout
        self.pause = setup.pause
        self.baud = setup.baud
        self.format = setup.format
        self.answer_time: float | None = None
        self.settle = setup.binding.settle
        """Seconds until a write may show, where the model says."""
        self._unsettled = UnsettledWrites(self)
        self._write_turns: dict[asyncio.Task[Any] | None, WriteTurn] = {}
        self.limits = ReadLimits()
        self.publisher = Publisher(self.core.store)
        self.image = Image(self.publisher, self.core.alarms, self.core.feeds_alarm)
        self._bus: Bus | None = None
        self._whole_polls: WholePolls | None = None
        self._lost = False
        checked = setup.device.model.built_in if setup.identify is None else setup.identify
        self._clues = setup.binding.identify if checked else ()
        self._identified_by = (type(self), setup.protocol, setup.identify, self._clues)
        self._identity_check: IdentityCheck | None = None
        """The check that `initialise` has started and not yet finished."""
        self._identified = False
        self._mismatch = ""

    def attach(self, bus: Bus) -> None:
        """Connect the adapter to the bus that polls it."""
        self._bus = bus
        self.core.status.links[self.name] = bus.links[self.name]
        advance = partial(bus.advance, self)
        to_stale = partial(bus.time_to_stale, self)
        self._whole_polls = WholePolls(self.core, self.device, lambda: self.image, self.publisher, advance, to_stale)
        self.core.poll_gates[self.name] = self._whole_polls.gate
        self.core.freshness.devices[self.name] = DevicePollTimes(bus, self, lambda: self.image)

    def detach(self) -> None:
        """Publish and send nothing more, because the adapter has been taken off its bus for good."""
        self._bus = None
        self._whole_polls = None
        self.core.poll_gates.pop(self.name, None)
        self.core.freshness.devices.pop(self.name, None)
        self.publisher.close()
        self._unsettled.cancel()

    def take_over(self, predecessor: "Adapter") -> None:
        """Go on from a detached adapter of the device at the same port and address. It may be of another class."""
        self._identified = predecessor._identified and predecessor._identified_by == self._identified_by
        self._unsettled.take_over(predecessor._unsettled)

    @property
    def is_lost(self) -> bool:
        """Whether the device is offline, or has not passed its identity check."""
        return self._lost or self._identity_check is not None or bool(self._mismatch)

    def settle_of(self, point: Point) -> float | None:
        """Seconds until a write to this point may show, where the model says."""
        return self.settle

    def sources(self, parts: Iterable[Point | Command]) -> list[Source]:
        """What a one-off read must fetch for these points, or before these commands, after `initialise`."""
        return self.image.sources(part for part in parts if isinstance(part, Point))

    def register_of(self, part: Point | Command) -> str:
        """Where a point or command is in the device, in words. Empty if the gateway itself supplies it."""
        return ""

    def repeated_writes(self) -> Sequence[RepeatedWrite]:
        """The writes that the gateway repeats by itself."""
        return ()

    def standing_orders(self) -> set[str]:
        """The IDs of the points that can be held, and of the commands that make a pulse."""
        return set()

    async def end_pulses(self, early: bool) -> None:
        """Return when no pulse is running. With `early` they end now, and no other starts."""

    async def recall(self) -> Sequence[MemoryEntry]:
        """Everything in the device's own event memories. Raises a Refusal if it cannot be read just now."""
        return ()

    @classmethod
    def option_errors(cls, device: Device, binding: ModbusBinding) -> Iterable[OptionError]:
        """The errors in a device's options that their types and ranges cannot show."""
        return ()

    @classmethod
    def options_behind(cls, point: Point) -> object:
        """The options that bear on a point's reading, to be compared. A reload keeps the reading only if they stay."""
        return point.device.options

    @classmethod
    async def recognise(cls, turn: Turn, protocol: str) -> ModelEvidence | None:
        """For `scan`: more evidence about a device that fits the model's clues, or None if it is another model."""
        return ModelEvidence("likely", "", {})

    # Called by the bus.

    def wants(self) -> Iterable[PollItem]:
        """The items to poll."""
        if self._whole_polls:
            self._whole_polls.replan()
        return self.image.wants()

    async def initialise(self, turn: Turn) -> None:
        """Check the device's identity and `prepare` it, at the start and after each outage."""
        self._lost = False
        if not self._identified:
            self._identity_check = self._identity_check or self._new_identity_check()
            found = await self.contradiction(turn, self._identity_check)
            self._identity_check = None
            self._finish_identity_check(found)
        await self.prepare(turn)

    def received(self, read: Read, data: bytes, time: float) -> None:
        """Take in the reply to a poll."""
        (self._whole_polls or self.image).received(read, data, time)

    def refused(self, item: PollItem) -> None:
        """The device says that it does not have this item."""
        self.image.invalidate([item], Quality.MISCONFIGURED, self.core.clock.now())
        if self._whole_polls:
            self._whole_polls.fail([item])

    def lapsed(self, read: Read) -> None:
        """A poll is overdue, so its points are stale."""
        self.image.invalidate(read.wants, Quality.STALE, self.core.clock.now())
        if self._whole_polls:
            self._whole_polls.fail(read.wants)

    def lost(self) -> None:
        """The device has gone offline."""
        self._lost = True
        self._identified = False
        self._mismatch = ""
        self._mark_all(Quality.OFFLINE)
        if self._whole_polls:
            self._whole_polls.restart()

    def link_changed(self, online: bool, timeouts: int, errors: int) -> None:
        """The link's state or one of its counters has changed."""
        self.core.link_changed(self.device)

    # Called by the write path.

    async def write(self, point: Point, value: Value, deadline: float) -> None:
        """Write a point by `deadline`, a time on the event loop's clock. Raises a Refusal if that fails."""
        raise Refusal(Reason.READ_ONLY, f"the model does not say where to write {point.path}")

    async def call(self, command: Command, arguments: Sequence[Value], deadline: float) -> Sequence[Row]:
        """Run a command by `deadline` and return its rows. Raises a Refusal if that fails."""
        raise Refusal(Reason.READ_ONLY, f"the model does not say how to run {command.path}")

    async def refresh_point(self, point: Point, deadline: float) -> bool:
        """Read a point from the device now, and publish it. False if it has no register. Raises a Refusal."""
        sources = self.image.sources([point])
        items = [item for item in self.image.wants() if item.source in sources]
        if not items:
            return False
        async with self.turn(deadline) as turn:
            for read in reads_of(items, self.limits):
                await self.wait_until_settled(read.source)
                if read.guard:
                    self.publish_read(read.source, await data_of(turn.read, read), read.guard, read.further_guards)
                else:
                    await self.read_and_publish(turn, read.source)
        return True

    # For subclasses.

    async def prepare(self, turn: Turn) -> None:
        """Read what is needed before polling, such as the firmware version. Runs again after each outage."""

    async def contradiction(self, turn: Turn, check: IdentityCheck) -> str | None:
        """What shows that the device is not of its model, in words, or None."""
        return await check.run(turn)

    def own_points(self) -> list[Point]:
        """The device's points, without the `Link` points."""
        return [point for point in self.device.points.values() if not point.is_link]

    def present(self, paths: Iterable[str]) -> list[Point]:
        """The points with these paths, without those that the site file excludes."""
        return [self.device.points[path] for path in paths if path in self.device.points]

    def publish(self, results: Iterable[tuple[Point | None, Decoded]]) -> None:
        """Publish readings that do not come from a poll."""
        self.publisher.publish([(point, *decoded) for point, decoded in results if point], self.core.clock.now())

    def record_around(self, span: Source) -> Span:
        """The `whole` block that holds the span, or else the span itself."""
        assert isinstance(span, Span)
        return self.limits.record_around(span)

    def reset_image(self) -> None:
        """Start with an empty image, because the register layout has changed. Call `bind` afterwards."""
        self.image = Image(self.publisher, self.core.alarms, self.core.feeds_alarm)
        self.image.withhold(self._unsettled.spans)

    def replan(self) -> None:
        """Tell the bus that the items to poll have changed outside `initialise`."""
        if self._bus:
            self._bus.replan(self)

    def reread(self, sources: Iterable[Source] | None = None) -> None:
        """Have these sources, or all of them, polled soon."""
        if self._bus:
            self._bus.reread(self, sources)

    def reread_later(self, sources: Sequence[Source] | None, delays: Iterable[float] = LATE_REREADS) -> None:
        """Poll again after each delay. A setting that changes late would otherwise be wrong for a minute."""
        for delay in delays:
            asyncio.get_running_loop().call_later(delay, self.reread, sources)

    @asynccontextmanager
    async def _holding_bus(self, write_turn: WriteTurn) -> AsyncIterator[Turn]:
        task = asyncio.current_task()
        self._write_turns[task] = write_turn
        try:
            yield await write_turn.open()
        finally:
            del self._write_turns[task]
            await write_turn.close()

    @asynccontextmanager
    async def turn(self, deadline: float, *, background: bool = False, first: bool = False) -> AsyncIterator[Turn]:
        """Take the bus for a write or a command. With `first`, it goes ahead of the writes that wait.

        A BusError that leaves the block must have changed nothing in the device. It becomes a Refusal that says so.
        """
        if self.publisher.closed:
            raise Refusal(Reason.BUSY, f"{self.name} is being changed by a reload")
        assert self._bus is not None, "the adapter has not been attached to its bus"
        if self._lost:
            cause = self.core.status.links[self.name].cause
            raise Refusal(Reason.OFFLINE, f"{self.name} is offline{': ' if cause else ''}{cause}")
        try:
            write_turn = WriteTurn(self._bus, self, deadline, background, self.core.writes.is_abandoned, first)
            async with self._holding_bus(write_turn) as turn:
                if not self._identified:  # A write can come before `initialise`, and must then check for itself.
                    await self._refuse_wrong_device(turn)
                yield turn
        except BusError as failure:
            raise refusal_for(failure, self.name) from None

    async def read_and_publish(self, turn: Turn, source: Source) -> bytes:
        """Read now and publish the points. Before a write, this first waits for earlier writes there to settle."""
        write_turn = self._write_turns.get(asyncio.current_task())
        if write_turn and write_turn.sent_at is None:
            await self.wait_until_settled(source)
        return await self.read_without_waiting(turn, source)

    async def read_without_waiting(self, turn: Turn, source: Source) -> bytes:
        """Read and publish, for a caller that has already waited for earlier writes to settle."""
        data = await turn.read(source)
        self.publish_read(source, data)
        if qualifier := self.image.qualifier_due(source):
            self.publish_read(qualifier, await turn.read(qualifier))
        return data

    def publish_read(
        self, source: Source, data: bytes, guard: Span | None = None, further: Sequence[Span] = ()
    ) -> None:
        """Publish data that was read outside a poll."""
        if not self._lost and not self.image.seen(source, data, self.core.clock.now(), guard, further):
            self.reread([source])

    async def wait_until_settled(self, *sources: Source, bits: Hashable | None = None) -> None:
        """In a turn, wait until these registers have no unsettled write. The bus may be released meanwhile."""
        await self._unsettled.wait_until_settled(self._write_turns[asyncio.current_task()], sources, bits)

    async def extend_turn(self, seconds: float) -> None:
        """In a turn, go on for so long from now, whatever its deadline. It is for a value that is half written."""
        await self._write_turns[asyncio.current_task()].extend(seconds)

    async def prefetch(self, turn: Turn, *sources: Source) -> None:
        """In `prepare`, read what is needed before the first poll. A refusal is left for that poll to find."""
        for source in filter(self.image.wanted, sources):
            if (data := await read_if_there(turn, source)) is not None:
                self.image.seen(source, data, self.core.clock.now())

    def mark_stale(self, *sources: Source) -> None:
        """Make these registers stale and poll them again, because they may have changed without a read-back."""
        for source in sources:
            self.image.mark_stale(source, self.core.clock.now())
        self.reread(sources)

    async def refresh(self, turn: Turn, *sources: Source) -> None:
        """Read and publish the effect of a confirmed command. The command has succeeded even if this fails."""
        try:
            for source in filter(self.image.wanted, sources):
                await self.read_and_publish(turn, source)
        except BusError:
            self.mark_stale(*sources)

    async def confirm(
        self, check: Check, send_error: BusError | None, *sources: Source, settle: float | None = None
    ) -> None:
        """In a turn, after a write: raise a Refusal unless `check` finds it in `sources` by the turn's deadline.

        `send_error` is what `send` returned. The line is free between the read-backs, and `check` may be called after
        the turn.
        """
        write = await self.track(check, *sources, settle=settle)
        await write.confirmed(send_error)

    async def track(
        self, check: Check, *sources: Source, settle: float | None = None, bits: Hashable | None = None
    ) -> UnsettledWrite:
        """The first half of `confirm`: the registers are unsettled until `check` finds the write, and nobody waits."""
        write_turn = self._write_turns[asyncio.current_task()]
        return await self._unsettled.track(write_turn, check, sources, self.settle if settle is None else settle, bits)

    @staticmethod
    async def send(turn: Turn, span: Span, data: bytes, *, multiple: bool) -> BusError | None:
        """Send one write. Returns None if the device confirmed it, or the error that leaves the result unknown."""
        if span.table.holds_bits:
            return await sent_once(turn.write_coils(span.address, [bool(bit) for bit in data], multiple))
        if span.table.width == 4:
            return await sent_once(turn.write_wide_registers(span.address, data, multiple))
        return await sent_once(turn.write_registers(span.address, data, multiple))

    def _new_identity_check(self) -> IdentityCheck:
        reads = dict.fromkeys(alone(item, self.limits) for item in self.image.wants()) if self._clues else {}
        usual = sorted(reads, key=lambda source: source.count if isinstance(source, Span) else 0)
        return IdentityCheck(self._clues, [self.limits.always] if self.limits.always else usual)

    def _finish_identity_check(self, contradiction: str | None) -> None:
        """Raises a WrongDevice unless the identity check was passed."""
        if contradiction:
            self._mismatch = contradiction
            self._mark_all(Quality.MISCONFIGURED)
            advice = "Check its address and model. If both are right, set `identify: false`"
            raise WrongDevice(f"it is not a {self.device.model.name}: {contradiction}. {advice}")
        if self._mismatch:
            self._mark_all(Quality.WAITING)
        self._mismatch = ""
        self._identified = not self._lost

    async def _refuse_wrong_device(self, turn: Turn) -> None:
        if found := self._mismatch or await self.contradiction(turn, self._new_identity_check()):
            why = f"{self.name} is not a {self.device.model.name}: {found}; nothing was written"
            raise Refusal(Reason.DEVICE_REFUSED, why)

    def _mark_all(self, quality: Quality) -> None:
        self.publish((point, (None, quality)) for point in self.own_points())
        self.image.invalidate(None, quality, self.core.clock.now())
