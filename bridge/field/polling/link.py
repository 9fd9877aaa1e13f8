"""The link to one device: its polls, retries and probes, and whether it is online."""

import asyncio
import math
import time
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto

from loguru import logger

from bridge.core.status import LinkStatus
from bridge.field.errors import (
    BusError,
    CorruptReply,
    DeadlineMissed,
    LateReplyPending,
    ModbusException,
    NoAnswer,
    PortGone,
)
from bridge.field.master.line import Line
from bridge.field.master.wire import TimeLimits
from bridge.field.polling.causes import likely_cause
from bridge.field.polling.guarded_reads import poll_guarded
from bridge.field.polling.planner import expected_answer_time
from bridge.field.polling.read_plan import ReadPlan
from bridge.field.polling.schedule import Schedule, Slot
from bridge.field.polling.station import Station, own_line
from bridge.field.polling.turn_queue import Responsiveness
from bridge.field.protocols.framings import wire_time
from bridge.field.protocols.request import Request
from bridge.field.protocols.sources import Source

FAILURES_TO_OFFLINE = 3
MISSES_TO_SPLIT = 4
"""More than it takes to go offline, so that only a device that answers other reads gets this far."""
IGNORED_READS_TO_SPLIT = 2
"""A read that was never answered is split after failing so often while the device is shown to be there."""
IGNORED_READS_TO_REFUSE = 6
"""If it cannot be split, it counts as refused after so many timeouts."""
PROBE_PERIOD = 10.0
SHORT_TIMEOUT = 0.2
FULL_PROBE_EVERY = 6
YIELD_AFTER = 1.0
REFUSED_RETRY_DELAYS = (10.0, 300.0)
"""The first and the longest wait before one refused item is asked for again."""


class State(Enum):
    """The state of the link to a device."""

    UNINITIALISED = auto()
    POLLED = auto()
    OFFLINE = auto()
    WRONG_DEVICE = auto()
    """Something answers that is not of the model. It is not polled, and is checked again now and then."""


class Link:
    """One device on a bus. It runs the device's exchanges and counts their failures."""

    def __init__(self, station: Station, line: Line, schedule: Schedule, shared: bool) -> None:
        self.station = station
        self.status = LinkStatus()
        self.state = State.UNINITIALISED
        self._settings = line.settings.for_device(*own_line(station))
        self.polls = ReadPlan(station, self._settings, schedule)
        self.timeout = station.timeout or line.settings.timeout
        self.retry_due = math.inf
        """When to probe the device if it is offline, or else to ask again for something that it refused."""
        self.last_answered_opening = 0
        """The opening of the port on which the device last answered."""
        self.responsiveness = Responsiveness.UNTRIED
        self.losses = 0
        """How often the station has been told that the device is lost."""
        self.shared = shared
        """Whether there are other devices on the line."""
        self.removed = False
        self.exchange_limits: TimeLimits | None = None
        """Those of the exchange in progress, if there is one."""
        self._line = line
        self._schedule = schedule
        self._answer_time = expected_answer_time(line.settings, station)
        self._failures = self._probes = self._liveness_checks = 0
        self._saw_corrupt_reply = self._probe_was_short = False
        self._refused_retry_delay = REFUSED_RETRY_DELAYS[0]
        self._rejected_for = ""

    @property
    def is_busy(self) -> bool:
        """Whether it needs the line for more than probes and retries."""
        return self.state == State.UNINITIALISED or (self.state == State.POLLED and bool(self.polls.lane.slots))

    def time_limits(self, deadline: float = math.inf, exclusive: bool = False) -> TimeLimits:
        """The time limits for an exchange. Unless it is `exclusive`, a long silence gives way to a write."""
        yields_after = math.inf if exclusive else max(YIELD_AFTER, 4 * self._answer_time)
        return TimeLimits(self.timeout, self.station.pause, deadline, yields_after, own_line=own_line(self.station))

    async def ask(self, request: Request, limits: TimeLimits | None = None, fresh: bool = True) -> bytes:
        """Run one exchange, and record its outcome in the link's state and counters."""
        self._check_not_removed(sent=False)
        self.exchange_limits = limits = limits or self.time_limits()
        try:
            reply = await self._line.exchange(self.station.address or 0, request, limits, fresh)
        except BusError as failure:
            self._check_not_removed(failure.sent)
            if isinstance(failure, DeadlineMissed):
                raise
            if isinstance(failure, LateReplyPending):
                self.responsiveness = Responsiveness.ANSWERING
                self._leave_offline()
                raise
            self.responsiveness = Responsiveness.SILENT
            if not (request.may_be_ignored and isinstance(failure, NoAnswer | CorruptReply)):
                self._count(failure)
            raise
        finally:
            self.exchange_limits = None
        self._check_not_removed(sent=True)
        self._count(None)
        return reply

    def remove(self) -> None:
        """Send nothing more, and tell the station nothing more. A reply that is on its way is awaited and dropped."""
        self.removed = True
        self.polls.stop()
        if self.exchange_limits:
            self.exchange_limits.deadline = asyncio.get_running_loop().time()

    def take_over(self, earlier: "Link") -> None:
        """Go on from a removed link to the same device, with its status and what it had learnt."""
        self.status = earlier.status
        self.responsiveness = earlier.responsiveness
        self._failures = earlier._failures
        self.polls.take_over(earlier.polls)

    def _check_not_removed(self, sent: bool) -> None:
        if self.removed:
            raise PortGone(f"{self.station.name} has been taken off its bus", sent=sent)

    def start_polling(self, now: float) -> None:
        """Start polling, now that the device has been initialised."""
        self.state = State.POLLED
        self.retry_due = math.inf
        self._refused_retry_delay = REFUSED_RETRY_DELAYS[0]
        self._rejected_for = ""
        self.polls.start(now)

    def reject(self, cause: str, now: float) -> None:
        """Stop polling a device that answers but is not of its model."""
        if cause != self._rejected_for:
            logger.warning("{} is misconfigured: {}", self.station.name, cause)
        self._rejected_for = self.status.cause = cause
        self.state = State.WRONG_DEVICE
        self.retry_due = now + PROBE_PERIOD
        self.polls.stop()
        if not self.status.online:
            self._mark_online()

    async def read(self, slot: Slot, fresh: bool = True) -> None:
        """Read a slot and tell the station. A lasting refusal changes the plan; other failures are raised."""
        loop = self._line.wire.loop
        started = loop.time()
        try:
            if slot.read.guard:
                data = await poll_guarded(slot, self._read_afresh, self._line.wire.write_waits)
            else:
                data = self._line.framing.data(slot.read.source, await self.ask(slot.request, fresh=fresh))
        except ModbusException as refusal:
            if not refusal.lasting:
                raise
            self._refused(slot, refusal)
            return
        took = loop.time() - started
        # One stall of the loop must not look like a slow device.
        slot.cost += (max(1e-4, min(took, 4 * slot.cost)) - slot.cost) / 4
        if not slot.read.guard:
            self._answer_time += (took - wire_time(self._settings, slot.request) - self._answer_time) / 8
        if not slot.answered:
            self.polls.last_answered = self.polls.shortest_read(slot)
        slot.answered = True
        slot.misses = 0
        self._probes = 0
        if slot.lane is self.polls.lane and took < 3 * slot.period + self.timeout:
            self.polls.confirm(slot, started)
            slot.received_at = time.time()
            self.station.received(slot.read, data, slot.received_at)
        self.polls.undo_search_cuts(loop.time())

    async def _read_afresh(self, source: Source) -> bytes:
        framing = self._line.framing
        return framing.data(source, await self.ask(framing.read(source)))

    async def poll(self, slot: Slot) -> None:
        """Read a slot, and schedule its next read or its retry."""
        loop = self._line.wire.loop
        started = loop.time()
        try:
            await self.read(slot, fresh=False)
        except BusError as failure:
            with suppress(LateReplyPending):
                await self.diagnose_failure(slot, failure)
            self._missed(slot, failure, started, loop.time())
        else:
            if self.polls.is_planned(slot):
                self._schedule.repeat(slot, started)

    async def diagnose_failure(self, slot: Slot, failure: BusError) -> None:
        """After a failure of a read that was never answered, find out whether the device or the address is missing."""
        if slot.answered or not failure.may_be_refusal or self.state == State.OFFLINE:
            return
        if isinstance(failure, NoAnswer):
            self._liveness_checks += 1
            source = self.polls.liveness_read(self._liveness_checks, besides=slot)
            if source is None:
                return
            try:
                await self.ask(self._line.framing.read(source), self._probe_limits(self.shared), fresh=False)
            except LateReplyPending:
                self.polls.last_answered = source
                raise
            except BusError as further:
                if not isinstance(further, ModbusException):
                    return
            self.polls.last_answered = source
        slot.times_ignored += 1
        now = asyncio.get_running_loop().time()
        silent = isinstance(failure, NoAnswer)
        if slot.lane is not self.polls.lane or slot.times_ignored < IGNORED_READS_TO_SPLIT:
            return
        if (silent and self.polls.stop_bridging_gaps(slot, now)) or self.polls.split(slot, now):
            return
        if silent and slot.times_ignored >= IGNORED_READS_TO_REFUSE:
            self._refused(slot, "it answers other reads, but never this one")

    def _refused(self, slot: Slot, reason: object) -> None:
        now = asyncio.get_running_loop().time()
        self.polls.refuse(slot, reason, now)
        self.polls.undo_search_cuts(now)
        if self.polls.refused and self.retry_due == math.inf:
            self.retry_due = now + self._refused_retry_delay

    def _missed(self, slot: Slot, failure: BusError, started: float, now: float) -> None:
        if isinstance(failure, LateReplyPending):
            if self.polls.is_planned(slot):
                self._schedule.put(slot, failure.until)
            return
        slot.misses += 1
        self.polls.suspend_early_reads(now + PROBE_PERIOD)  # Each of them could cost the line a timeout.
        if self.shared:  # The others get as much time as this failure took from them.
            self.polls.lane.held_until = now + min(now - started, self.timeout)
        if failure.may_be_refusal and slot.misses >= MISSES_TO_SPLIT and self.polls.split(slot, now):
            return
        if not self.polls.is_planned(slot):
            return
        if slot.misses >= FAILURES_TO_OFFLINE:
            wait = min(max(slot.period, PROBE_PERIOD), 2.0 ** min(slot.misses - FAILURES_TO_OFFLINE, 20))
        else:
            wait = min(slot.period, 1.0 if isinstance(failure, ModbusException) else 0.05 * slot.misses)
        self._schedule.put(slot, now + wait)

    async def retry(self, others_wait: bool) -> None:
        """Probe an offline device, ask again for something refused, or have a wrong device checked again."""
        if self.state == State.OFFLINE:
            await self._probe(others_wait)
        elif self.state == State.POLLED and self.polls.refused:
            await self._retry_refused_item()
        elif self.state == State.WRONG_DEVICE:
            self.state = State.UNINITIALISED
            self.retry_due = math.inf
        else:
            self.retry_due = math.inf

    def _probe_limits(self, others_wait: bool) -> TimeLimits:
        limits = self.time_limits()
        return replace(limits, timeout=self.short_timeout()) if others_wait and not self.answers_late() else limits

    def short_timeout(self, measured: float = 0.0) -> float:
        """How long to wait where silence is likely. `measured` is an answer time that the polls have not seen."""
        return min(self.timeout, max(SHORT_TIMEOUT, 3 * self._answer_time, 3 * measured))

    async def _probe(self, others_wait: bool) -> None:
        self._probes += 1
        # Now and then it gets its full timeout, in case it has come back slower than it was.
        limits = self._probe_limits(others_wait and self._probes % FULL_PROBE_EVERY > 0)
        self._probe_was_short = limits.timeout < self.timeout
        try:
            await self.ask(self._line.framing.read(self.polls.probe(self._probes)), limits, fresh=False)
        except BusError:
            if self.state == State.OFFLINE:
                self._plan_probe()

    def repeat_probe_if_answered_late(self) -> None:
        """Schedule a probe with the full timeout at once, if the device was only too slow for a short one."""
        if self.state == State.OFFLINE and self._probe_was_short and self.answers_late():
            self._probe_was_short = False
            self.retry_due = asyncio.get_running_loop().time()

    async def _retry_refused_item(self) -> None:
        loop = asyncio.get_running_loop()
        self._refused_retry_delay = min(2 * self._refused_retry_delay, REFUSED_RETRY_DELAYS[1])
        self.retry_due = loop.time() + self._refused_retry_delay
        try:
            await self.ask(self._line.framing.read(self.polls.next_refused()))
        except BusError:
            return
        self.retry_due = math.inf
        self.polls.clear_refusals(loop.time())

    def _plan_probe(self) -> None:
        self.retry_due = asyncio.get_running_loop().time() + min(PROBE_PERIOD, 2.0 ** min(self._probes, 4))

    def port_returned(self) -> None:
        """Have the device initialised without waiting for a probe, since the outage was the port's."""
        self.state = State.UNINITIALISED
        self.retry_due = math.inf

    def mark_offline(self, cause: str, quietly: bool = False) -> None:
        """Mark the device offline, and start probing it."""
        was = self.state
        self.state = State.OFFLINE
        self.status.cause = cause
        if was != State.OFFLINE:
            self.polls.stop()
            self._plan_probe()
            self.losses += 1
            self.station.lost()
        is_news = self.status.online is not False or self.status.port_lost
        self.status.online = False
        self.status.port_lost = bool(self._line.status.cause) and not self._line.status.open
        if is_news and not (quietly or self.status.port_lost):
            logger.warning("{} is offline: {}", self.station.name, cause)
        if is_news or self.status.port_lost:
            self._publish()

    def _count(self, failure: BusError | None) -> None:
        status = self.status
        status.exchanges += 1
        if failure is None or isinstance(failure, ModbusException):
            self._answered()
            if failure is None or (isinstance(failure, ModbusException) and failure.lasting):
                return
        if isinstance(failure, NoAnswer):
            status.timeouts += 1
            self._line.status.timeouts += 1
        else:
            status.errors += 1
            self._line.status.errors += 1
        self._publish()
        if isinstance(failure, ModbusException):
            status.cause = f"it answers with {failure}"
            return
        self._failures += 1
        self._saw_corrupt_reply = isinstance(failure, CorruptReply) or (
            self._saw_corrupt_reply and self.state != State.OFFLINE
        )
        if self._failures >= FAILURES_TO_OFFLINE:
            self.mark_offline(self.likely_cause(failure))

    def answers_late(self) -> bool:
        """Whether the device has recently answered after a timeout."""
        answered_at = self._line.wire.slow_devices.last_late_reply.get(self.station.address or 0, -math.inf)
        return asyncio.get_running_loop().time() < answered_at + 2 * PROBE_PERIOD

    def _leave_offline(self) -> None:
        if self.state == State.OFFLINE:
            self.state = State.UNINITIALISED
            self.retry_due = math.inf

    def _answered(self) -> None:
        self._failures = 0
        self._saw_corrupt_reply = False
        self.responsiveness = Responsiveness.ANSWERING
        self.status.last_answer = time.time()
        self.last_answered_opening = self._line.wire.openings
        self._line.wire.slow_devices.last_late_reply.pop(self.station.address or 0, None)
        if self.state == State.OFFLINE:
            self._leave_offline()
        elif self.state == State.POLLED:
            self.status.cause = ""
            if not self.status.online:
                logger.info("{} is {}", self.station.name, "online" if self.status.online is None else "back online")
                self._mark_online()

    def _mark_online(self) -> None:
        self.status.online = True
        self.status.port_lost = False
        self._publish()

    def _publish(self) -> None:
        self.station.link_changed(bool(self.status.online), self.status.timeouts, self.status.errors)

    def likely_cause(self, failure: BusError) -> str:
        """The failure in words, with what the installer should check."""
        late_after = self.timeout if self.answers_late() else None
        advice = "" if late_after else self._line.first_requests.advice(failure)
        return likely_cause(failure, self.station.address, self._settings, late_after, self._saw_corrupt_reply) + advice
