"""A field bus: one port, the devices on it, and the tasks that initialise and poll them."""

import asyncio
import math
from collections.abc import AsyncIterator, Callable, Collection, Coroutine, Iterable, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any

from loguru import logger

from bridge.core.status import BusStatus, LinkStatus
from bridge.field.errors import (
    BusError,
    DeadlineMissed,
    LateReplyPending,
    ModbusException,
    PortGone,
    QueueFull,
    WrongDevice,
)
from bridge.field.master.line import Line
from bridge.field.master.turn import Turn
from bridge.field.polling.dispatch import Dispatcher
from bridge.field.polling.initialisation import InitialisationRequests
from bridge.field.polling.link import FAILURES_TO_OFFLINE, Link, State
from bridge.field.polling.read_once import sweep
from bridge.field.polling.schedule import Schedule, Slot
from bridge.field.polling.shared_line import SharedLine
from bridge.field.polling.station import PollItem, Read, Station, initialise_station
from bridge.field.polling.turn_queue import Responsiveness
from bridge.field.protocols.request import Request
from bridge.field.protocols.sources import Source
from bridge.field.settings import LineSettings
from bridge.field.transport.port import Opener, open_port

MAX_QUEUED_TURNS = 256
WRITE_DEADLINE = 2.4
"""Seconds for a write. It leaves a server a tenth of a second to answer within 2.5 s."""
LAST_REPLY_WAIT = 0.3
"""Seconds for which a bus that is closing waits for a reply that is on its way."""


@dataclass(frozen=True, slots=True)
class RemovedStation:
    """What a bus knew of a station when it was taken off."""

    link: Link
    stale_times: dict[PollItem, float]
    """When each item that was fresh would have gone stale, by the loop's clock."""


class Bus:
    """Polls the devices on one port, and lends the line for writes and long jobs."""

    def __init__(
        self, name: str, settings: LineSettings, stations: Iterable[Station], opener: Opener = open_port
    ) -> None:
        speed = f" {settings.speed} {settings.format}" if settings.speed else ""
        self.name = name
        self.status = BusStatus(name, settings.port, settings.protocol + speed)
        self._line = Line(settings, self.status, opener)
        self._schedule = Schedule(batches_reads=not settings.speed)
        self._links: dict[str, Link] = {}
        self._dispatcher = Dispatcher(self._line, self._schedule, self._start_initialisation)
        self._group: asyncio.TaskGroup | None = None
        self._tasks: dict[object, asyncio.Task[None]] = {}
        self._stopping = asyncio.Event()
        self._closed = asyncio.Event()
        self._once_lock: asyncio.Lock | None = None
        for station in stations:
            self.add(station)

    @property
    def settings(self) -> LineSettings:
        return self._line.settings

    @property
    def links(self) -> dict[str, LinkStatus]:
        """The link status of each device, by name. Like `status`, each object is kept up to date."""
        return {name: link.status for name, link in self._links.items()}

    def add(self, station: Station, predecessor: RemovedStation | None = None) -> None:
        """Put a station on the bus, which may be running. With a `predecessor`, the link to the device goes on."""
        link = self._links[station.name] = Link(station, self._line, self._schedule, shared=True)
        if predecessor:
            link.take_over(predecessor.link)
        self._update_shared()
        self._dispatcher.add(link)

    def remove(self, station: Station) -> RemovedStation:
        """Take a station off the bus. Nothing more is sent for it, and none of its methods is called again."""
        link = self._links.pop(station.name)
        removed = RemovedStation(link, link.polls.stale_times())
        self._dispatcher.remove(link)
        self._update_shared()
        # An exchange that is cancelled keeps the line for its whole timeout. One that is left ends with its reply.
        if link in self._tasks and not link.exchange_limits:
            self._tasks[link].cancel()
        if job := self._tasks.get((link, "job")):
            job.cancel()
        return removed

    def run_for(self, station: Station, job: Callable[[], Coroutine[Any, Any, None]]) -> None:
        """Start a station's own job, unless it is running or the bus does not poll. It ends with the station or bus."""
        key = (self._links[station.name], "job")
        if self._group and not self._stopping.is_set() and key not in self._tasks:
            self._spawn(key, job())

    def adjust(self, settings: LineSettings) -> None:
        """Change to settings that need no new connection.

        A new `timeout` or `early_alarm_reads` holds for the stations that are added afterwards.
        """
        self._line.adjust(settings)

    def take_over(self, closed: "Bus") -> None:
        """Before `run`: go on from an earlier bus on the same port, so that its late replies are still dropped."""
        self._line.take_over(closed._line)

    async def run(self) -> None:
        """Poll until `stop`. No fault of the line or a device ends it; a fault of the program does."""
        try:
            async with asyncio.TaskGroup() as self._group:
                self._spawn("dispatch", self._dispatcher.run())
                self._spawn("watchdog", self._dispatcher.watchdog.run())
                await self._stopping.wait()
                await self._dispatcher.turns.wait_until_released()
                for task in self._tasks.values():
                    task.cancel()
        finally:
            self._reject_waiting_turns()
            self.status.open = False
            try:
                await self._line.wire.close()
            finally:
                self._closed.set()

    async def stop(self) -> None:
        """Reject the waiting turns, and return when the current one is over. `run` then closes the port."""
        self._reject_waiting_turns()
        await self._dispatcher.turns.wait_until_released()

    async def close(self) -> None:
        """Stop, and return when the port is closed. A reply that is on its way gets a moment to arrive."""
        if not self._stopping.is_set():
            await self._line.wire.wait_for_reply(LAST_REPLY_WAIT)
        await self.stop()
        if self._group:
            await self._closed.wait()

    def turn(
        self, station: Station, within: float = WRITE_DEADLINE, background: bool = False, first: bool = False
    ) -> AbstractAsyncContextManager[Turn]:
        """Borrow the line, ahead of all polls and for at most `within` seconds from now, the wait included.

        A `background` turn is for long jobs. It queues behind the alarm reads for each of its exchanges.
        A `first` turn goes ahead of the turns that wait, however many they are.
        """
        link = self._links.get(station.name)
        if link is None or link.station is not station:
            raise PortGone(f"{station.name} has been taken off its bus")
        return self._turn(link, within, background, first=first)

    @asynccontextmanager
    async def _turn(
        self,
        link: Link,
        within: float,
        background: bool,
        initialisation: InitialisationRequests | None = None,
        first: bool = False,
    ) -> AsyncIterator[Turn]:
        deadline = asyncio.get_running_loop().time() + within
        if not first and len(self._dispatcher.jobs if background else self._dispatcher.turns) >= MAX_QUEUED_TURNS:
            raise QueueFull(f"{MAX_QUEUED_TURNS} requests are already waiting on bus {self.name}")
        over = False

        def each_exchange() -> AbstractAsyncContextManager[None]:
            if over:
                raise DeadlineMissed("the turn is over")
            return self._hold(deadline, background=True) if background else nullcontext()

        limits = link.time_limits(deadline, exclusive=not background)

        async def ask(request: Request) -> bytes:
            if initialisation and not over:
                return await initialisation.ask(request)
            async with each_exchange():
                reply = await link.ask(request, limits)
            link.polls.expect(asyncio.get_running_loop().time())
            return reply

        async def broadcast(pdu: bytes) -> None:
            async with each_exchange():
                if link.removed:
                    raise PortGone(f"{link.station.name} has been taken off its bus")
                await self._line.broadcast(pdu, deadline)

        async with nullcontext() if background else self._hold(deadline, background=False, first=first):
            try:
                yield Turn(self._line.framing, ask, broadcast)
            finally:
                over = True
                link.polls.expect(asyncio.get_running_loop().time())

    def shared_line(self) -> SharedLine:
        """The line for a scan or a raw read, beside the polling."""

        def hold() -> AbstractAsyncContextManager[None]:
            self._check_running()
            return self._dispatcher.scans.line(math.inf)

        return SharedLine(self._line, self._links, hold)

    def reread(self, station: Station, sources: Iterable[Source] | None = None) -> None:
        """Poll the reads that overlap `sources`, or all of them, as soon as the alarms allow."""
        self._links[station.name].polls.hurry(sources, asyncio.get_running_loop().time())
        self._dispatcher.wake()

    def advance(self, station: Station, chosen: Callable[[Read], bool], urgent: bool) -> Callable[[], bool]:
        """Poll the chosen reads next in their class, or among the alarms if `urgent`.

        Returns a function that says whether they have had the time in which their values would go stale.
        """
        loop = asyncio.get_running_loop()
        polls = self._links[station.name].polls
        since = loop.time()
        polls.advance(chosen, urgent, since)
        polls.suspend_early_reads(since + station.poll)  # Or each of them could bring the other reads forward again.
        self._dispatcher.end_sleep()
        waited_for = [slot for slot in polls.lane.slots if chosen(slot.read)] or polls.lane.slots[:1]
        return lambda: all(loop.time() > since + polls.lifetime(slot) for slot in waited_for)

    def time_to_stale(self, station: Station, chosen: Callable[[Read], bool], unused: Collection[Read]) -> float:
        """The seconds until a chosen read goes stale. Where the latest reply is `unused`, the one before it counts."""
        polls = self._links[station.name].polls
        slots = (slot for slot in polls.lane.slots if chosen(slot.read))
        times = (slot.replaced_stale_at if slot.read in unused else polls.stale_at(slot) for slot in slots)
        return min(times, default=math.inf) - asyncio.get_running_loop().time()

    def slots_of(self, station: Station) -> Sequence[Slot]:
        """The station's planned reads. It is another list after each change of the plan."""
        return self._links[station.name].polls.lane.slots

    def poll_now(self, station: Station, slots: Sequence[Slot]) -> float | None:
        """Poll these reads next in their class. Returns the seconds that this adds, or None if they are failing."""
        link = self._links[station.name]
        if link.state != State.POLLED or any(slot.misses for slot in slots):
            return None
        now = asyncio.get_running_loop().time()
        early = {slot.read: slot.cost for slot in slots if slot.due > now}
        if early:
            link.polls.advance(early.__contains__, False, now)
            self._dispatcher.end_sleep()
        return sum(early.values())

    def replan(self, station: Station) -> None:
        """Plan the station's reads again, because its poll items have changed."""
        self._links[station.name].polls.replan(asyncio.get_running_loop().time())
        self._dispatcher.wake()

    @asynccontextmanager
    async def once(self) -> AsyncIterator[None]:
        """Open the port without polling, in place of `run`. Inside, use `initialise`, `sweep` and `turn`."""
        async with self._line:
            self._once_lock = asyncio.Lock()
            try:
                yield
            finally:
                self._once_lock = None

    async def initialise(self, station: Station) -> None:
        """Inside `once`: initialise a device, with as many retries as a running bus makes."""
        if failure := await self._initialise_with_retries(self._links[station.name]):
            raise failure

    async def sweep(self, station: Station, sources: Iterable[Source] | None = None) -> None:
        """Inside `once`: read what overlaps `sources`, or everything, one time."""
        link = self._links[station.name]
        if link.state == State.WRONG_DEVICE:
            return
        try:
            await sweep(link, None if sources is None else list(sources), lambda: self._hold(math.inf, background=True))
        except BusError as failure:
            raise (failure if link.status.online else _with_likely_cause(failure, link)) from None

    def _hold(
        self,
        deadline: float,
        background: bool,
        responsiveness: Responsiveness = Responsiveness.ANSWERING,
        first: bool = False,
    ) -> AbstractAsyncContextManager[None]:
        if self._once_lock:
            return self._once_lock
        self._check_running()
        return (self._dispatcher.jobs if background else self._dispatcher.turns).line(deadline, responsiveness, first)

    def _check_running(self) -> None:
        if self._stopping.is_set():
            raise PortGone(f"bus {self.name} has stopped")
        if self._dispatcher.connection.trouble:
            raise PortGone(self._dispatcher.connection.trouble)

    def _update_shared(self) -> None:
        for link in self._links.values():
            link.shared = len(self._links) > 1

    def _reject_waiting_turns(self) -> None:
        self._stopping.set()
        for queue in (self._dispatcher.turns, self._dispatcher.jobs, self._dispatcher.scans):
            queue.reject_all(f"bus {self.name} has stopped")

    def _spawn(self, key: object, work: Coroutine[Any, Any, None]) -> None:
        assert self._group is not None
        self._tasks[key] = self._group.create_task(work)
        self._tasks[key].add_done_callback(partial(self._forget_task, key))

    def _forget_task(self, key: object, task: asyncio.Task[None]) -> None:
        if self._tasks.get(key) is task:
            del self._tasks[key]

    def _start_initialisation(self, link: Link) -> None:
        async def initialise() -> None:
            await self._initialise_with_retries(link)
            self._dispatcher.wake()

        if not self._stopping.is_set() and (link not in self._tasks or self._tasks[link].done()):
            self._spawn(link, initialise())

    async def _initialise_with_retries(self, link: Link) -> BusError | None:
        """Initialise a device. Returns the last failure if the device goes offline or the bus stops."""
        loop = asyncio.get_running_loop()
        attempts = 0
        requests = InitialisationRequests(link, self._line.wire, partial(self._hold, math.inf, True))
        while True:
            started = loop.time()
            losses = link.losses
            is_shared = link.shared and not self._once_lock
            try:
                async with self._turn(link, math.inf, True, requests if is_shared else None) as turn:
                    await initialise_station(link.station, turn)
            except LateReplyPending as pending:
                await asyncio.sleep(pending.until - loop.time())
                continue
            except WrongDevice as mismatch:
                link.reject(str(mismatch), loop.time())
                return None
            except BusError as failure:
                if isinstance(failure, ModbusException) and failure.lasting:
                    logger.warning("{} does not say what it is: {}", link.station.name, failure)
                else:
                    attempts += 1
                    if self._stopping.is_set() or link.removed:
                        return failure
                    if attempts >= FAILURES_TO_OFFLINE or link.state == State.OFFLINE:
                        link.mark_offline(link.likely_cause(failure))
                        return _with_likely_cause(failure, link)
                    await asyncio.sleep(min(loop.time() - started, 1) if is_shared else 0.1)
                    continue
            if link.state == State.OFFLINE:
                return None
            # A device that went offline halfway and then answered is initialised again, or its station stays lost.
            if link.losses == losses:
                link.start_polling(loop.time())
                return None


def _with_likely_cause(failure: BusError, link: Link) -> BusError:
    failure.args = (link.likely_cause(failure),) if link.state != State.OFFLINE else (link.status.cause,)
    return failure
