"""Sends one frame and receives its reply: inter-frame silence, timeouts, adapter echo and the trace."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from loguru import logger

from bridge.core.status import BusStatus, Frame
from bridge.field.errors import BusError, CorruptReply, DeadlineMissed, DeeterLeakHeard, NoAnswer, PortGone
from bridge.field.master.latch_guard import RESET
from bridge.field.master.slow_devices import SlowDeviceDetector
from bridge.field.master.trace import FrameDescription as FrameDescription
from bridge.field.protocols.framings import FRAMINGS, wire_time
from bridge.field.protocols.request import EXCEPTION, Miss, Request
from bridge.field.settings import LineSettings
from bridge.field.transport.port import Listener, Opener, Port, SwitchablePort

MAX_RECEIVED_BYTES = 4096
SILENCE_AFTER_CORRUPT_REPLY = 0.05
"""How long the line must be silent after a damaged reply before the wait for a valid one ends."""
LATE_REPLY_WINDOW = 3.0
"""Seconds after a timeout for which its reply is still looked out for."""
MIN_TIME_FOR_READ = 0.02
MIN_TIME_FOR_WRITE = 0.3
"""A write is not begun with less time left than this, beside its frames and those of its read-back."""

_trace = logger.bind(audit=True)
"""Polls repeat their frames, and the log must not hold those back as it does other repeated lines."""


@dataclass(slots=True)
class TimeLimits:
    """The time limits of one exchange, in seconds. `deadline` is by the loop's clock."""

    timeout: float
    pause: float = 0.0
    deadline: float = math.inf
    yields_after: float = math.inf
    """A silence of this length is given up before its timeout if a write is waiting for the line."""
    short_timeout: float = math.inf
    """A request that may be ignored holds the line no longer than this. Its reply may still come until `timeout`."""
    next_loan: Callable[[Request], Awaitable[float]] | None = None
    """For a caller that lets the polls in between the steps of a resync. It gives the deadline of the next step."""
    own_line: tuple[int | None, str | None] = (None, None)
    """The device's own speed and format, if they are not the bus's."""


@dataclass(slots=True)
class _Pending:
    unit: int
    request: Request
    frame: bytes
    echo_looks_like_reply: bool
    end: float
    done: asyncio.Future[bytes | None]
    first_check: float | None = None
    """When to ask whether the reply is overdue. None until the request has been sent."""
    timer: asyncio.TimerHandle | None = None
    received: bytes = b""

    def finish(self, reply: bytes | None = None) -> None:
        if not self.done.done():
            self.done.set_result(reply)


class Wire:
    """One port, and the exchange that is in progress on it."""

    loop: asyncio.AbstractEventLoop
    """Known from the first opening. Before Python 3.12, asking asyncio for it takes a system call."""

    def __init__(self, settings: LineSettings, status: BusStatus, opener: Opener) -> None:
        self.settings = settings
        """As the port is set now, which may be for a device with its own speed."""
        self._bus_settings = settings
        self._own_line: tuple[int | None, str | None] = (None, None)
        self.framing = FRAMINGS[settings.protocol]
        self.echoes: bool | None = None
        """Whether the adapter echoes what is sent. None until that is known."""
        self.busy = 0.0
        """Seconds spent in exchanges so far."""
        self.last_sent = self.last_reply_at = -math.inf
        self.last_corrupt_reply_at = -math.inf
        """When an exchange last ended with bytes that were no reply."""
        self.opened_at = -math.inf
        self.last_piece: bytes | None = None
        """The bytes that completed the latest reply, if it came in pieces."""
        self.slow_devices = SlowDeviceDetector(self.framing)
        self.openings = 0
        self.on_close: Callable[[], None] = lambda: None
        self.write_waits: Callable[[], bool] = lambda: False
        self._status = status
        self._opener = opener
        self._gap = 0.0 if self.framing.numbered else settings.gap
        self._port: Port | None = None
        self._listener: Listener | None = None
        self._pending: _Pending | None = None
        self._shared_timer: asyncio.TimerHandle | None = None
        self._received_since_request = b""
        """All that has come since the latest request."""
        self._number = 0
        self._no_room_for_echo = False
        self._last_byte_at = self._reserved = -math.inf

    @property
    def is_open(self) -> bool:
        return self._port is not None and self._listener is not None and self._listener.live

    def may_be_dead(self) -> bool:
        """Whether a silence could be the fault of the connection, so that a new one is worth a try."""
        return self._port is not None and self._port.may_be_dead()

    async def open(self) -> None:
        self.loop = asyncio.get_running_loop()
        await self.close()
        self._listener = Listener(self._on_data, self._ended)
        self._port = await self._opener(self.settings, self._listener)
        self.openings += 1
        self.opened_at = self.loop.time()
        self.echoes = {"on": True, "off": False}.get(self.settings.echo, False if self.framing.numbered else None)
        if delay := self.settings.connect_delay:
            self._reserved = max(self._reserved, self.opened_at + delay)  # It holds even if this wait is cancelled.
            await asyncio.sleep(delay)

    def adjust(self, settings: LineSettings) -> None:
        """Change to settings of the bus that need no new connection."""
        self._bus_settings = settings
        self.settings = settings.for_device(*self._own_line)

    async def _switch_line(self, limits: TimeLimits) -> None:
        """Set the port to a device's speed and format, once the last frame has left the line."""
        await self.wait_for_silence(self.settings.gap, limits)
        settings = self._bus_settings.for_device(*limits.own_line)
        if isinstance(self._port, SwitchablePort):
            try:
                await self._port.switch(settings)
            except PortGone:
                await self.close()
                raise
        self._own_line = limits.own_line
        self.settings = settings
        self._gap = 0.0 if self.framing.numbered else settings.gap
        self._last_byte_at = self.loop.time()  # To the next device, the last frames were noise.

    async def close(self, discard: bool = False) -> None:
        port = self._port
        self._port = None
        if self._listener:
            self._listener.live = False
        if port:
            await port.close(discard)

    def take_over(self, closed: "Wire") -> None:
        """Keep the silence that an earlier connection to the same port still owed."""
        self._reserved = closed._reserved
        self._last_byte_at = closed._last_byte_at

    async def wait_for_reply(self, within: float) -> None:
        """Return when the exchange in progress has ended, or after so many seconds."""
        if self._pending:
            await asyncio.wait([self._pending.done], timeout=within)

    def echo_looks_like_reply(self, unit: int, request: Request) -> bool:
        """Whether an echo of the request would pass for its reply, as that of function 6 does."""
        if not self.framing.detects_echo or not request.pdu.startswith(request.heads):
            return False
        # An RTU frame with a stray zero after it has a right checksum too.
        echo = self.framing.encode(unit, request.pdu, 0) + b"\0"
        return isinstance(self.framing.find(echo, unit, request, 0), bytes)

    def reply_was_sure(self) -> None:
        """Conclude that the adapter has no echo, if the reply left no room for one.

        Only the reply to the latest request shows this, since a late one may come ahead of the echo.
        """
        if self.echoes is None and self._no_room_for_echo:
            self.echoes = False

    async def wait_for_silence(self, seconds: float, limits: TimeLimits) -> None:
        """Wait until nothing has been received or sent for so long."""
        latest = max(self.loop.time(), self._reserved) + seconds + limits.timeout + 512 * self.settings.character_time
        while (free := max(self._last_byte_at + seconds, self._reserved)) > (now := self.loop.time()):
            if free > limits.deadline:
                raise DeadlineMissed("the line did not come free in time")
            if free > latest:
                raise CorruptReply("the line never falls silent")
            await asyncio.sleep(free - now)

    async def transact(self, unit: int, request: Request, limits: TimeLimits) -> bytes:
        """Send a request, and return the first PDU that fits it. The caller checks whether that is a late reply."""
        if limits.own_line != self._own_line:
            await self._switch_line(limits)
        began = now = self.loop.time()
        if self._gap or limits.pause or self._reserved > now:
            await self.wait_for_silence(max(self._gap, limits.pause), limits)
            now = self.loop.time()
        end = self._time_limit(request, limits, now)
        frame = self._encode(unit, request)
        pending = _Pending(
            unit, request, frame, self.echo_looks_like_reply(unit, request), end, self.loop.create_future()
        )
        self._pending = pending
        self.last_sent = now
        try:
            await self._send(frame, FrameDescription(unit, request))
            pending.first_check = min(end, self.loop.time() + limits.yields_after)
            self._set_shared_timer(pending.first_check)
            reply = await pending.done
        except asyncio.CancelledError:
            self._reserved = end  # The device does not know that we have stopped listening.
            raise
        finally:
            self._pending = None
            if pending.timer:
                pending.timer.cancel()
            self.busy += self.loop.time() - began
        if reply is None:
            now = self.loop.time()
            if request.may_be_ignored:  # The short timeout may have ended long before the reply, or in its middle.
                self.slow_devices.expect(
                    unit, request, self._number, now + limits.timeout + LATE_REPLY_WINDOW, pending.received
                )
            else:
                self.slow_devices.expect(unit, request, self._number, now + LATE_REPLY_WINDOW)
            failure = self._failure(pending)
            if isinstance(failure, CorruptReply):
                self.last_corrupt_reply_at = now
            self._record(False, pending.received, FrameDescription(unit, request, str(failure)), unit, failed=True)
            raise failure
        self._reserved = self._last_byte_at + limits.pause
        self._record(False, pending.received, FrameDescription(unit, request, reply), unit, reply[0] >= EXCEPTION)
        return reply

    async def second_reply(self, unit: int, request: Request, first: bytes, until: float) -> bytes | None:
        """Listen on after `transact`, for a different reply that fits as well."""
        await asyncio.sleep(until - self.loop.time())
        rest = self._received_since_request.replace(self.framing.encode(unit, first, self._number), b"")
        found = self.framing.find(rest, unit, request, self._number)
        return found if isinstance(found, bytes) and found != first else None

    async def broadcast(self, request: Request, limits: TimeLimits) -> None:
        """Send to address 0, and wait for the turnaround delay."""
        if limits.own_line != self._own_line:
            await self._switch_line(limits)
        await self.wait_for_silence(max(self._gap, limits.pause), limits)
        if self.loop.time() > limits.deadline:
            raise DeadlineMissed("the line did not come free in time")
        frame = self._encode(0, request)
        self._reserved = self.loop.time() + len(frame) * self.settings.character_time + self.settings.turnaround
        await self._send(frame, FrameDescription(0, request, "broadcast"))
        await asyncio.sleep(self._reserved - self.loop.time())

    def _set_shared_timer(self, when: float) -> None:
        """Nearly every reply is in time, so many exchanges share one timer, and only a slow one gets its own."""
        if self._shared_timer and self._shared_timer.when() <= when:
            return
        if self._shared_timer:
            self._shared_timer.cancel()
        self._shared_timer = self.loop.call_at(when, self._on_shared_timer)

    def _on_shared_timer(self) -> None:
        self._shared_timer = None
        pending = self._pending
        if pending and pending.first_check is not None and not pending.timer:
            pending.timer = self.loop.call_at(pending.first_check, self._check_timeout)

    def _check_timeout(self) -> None:
        pending = self._pending
        assert pending is not None
        if self.loop.time() >= pending.end or (
            self.write_waits() and self.loop.time() > self._last_byte_at + SILENCE_AFTER_CORRUPT_REPLY
        ):
            pending.finish()
        else:
            pending.timer = self.loop.call_at(
                min(pending.end, self.loop.time() + SILENCE_AFTER_CORRUPT_REPLY), self._check_timeout
            )

    def _time_limit(self, request: Request, limits: TimeLimits, now: float) -> float:
        frames = wire_time(self.settings, request)
        left = limits.deadline - now
        if left < (2 * frames + MIN_TIME_FOR_WRITE if request.changes else frames + MIN_TIME_FOR_READ):
            raise DeadlineMissed("the bus did not come free in time")
        timeout = min(limits.timeout, limits.short_timeout) if request.may_be_ignored else limits.timeout
        # A write leaves half of the time for the read-back, which has to settle it if its reply is lost.
        return now + min(frames + timeout, left / 2 if request.changes else left)

    def _encode(self, unit: int, request: Request) -> bytes:
        self._number = self._number % 0xFFFF + 1
        # A serial device server that is mistaken for a Modbus TCP converter passes the transaction number on as well.
        while self.settings.deeter_addresses and RESET in self._number.to_bytes(2):
            self._number += 1
        return self.framing.encode(unit, request.pdu, self._number)

    async def _send(self, frame: bytes, description: FrameDescription) -> None:
        if self._port is None or not self.is_open:
            raise PortGone(f"{self.settings.port} has closed")
        self._status.exchanges += 1
        try:
            await self._port.send(frame)
        except OSError as error:
            await self.close()
            raise PortGone(f"{self.settings.port} failed: {error}", sent=True) from error
        self._record(True, frame, description, description.unit, failed=description.outcome is not None)

    def _on_data(self, data: bytes) -> None:
        self._last_byte_at = now = self.loop.time()
        pending = self._pending
        if self.slow_devices.awaited:
            self.slow_devices.on_data(data, now)
        if pending is None or pending.done.done():
            self._received_since_request = (self._received_since_request + data)[-MAX_RECEIVED_BYTES:]
            self._record(False, data[:MAX_RECEIVED_BYTES], "not asked for", failed=True)
            return
        pending.received = self._received_since_request = (pending.received + data)[-MAX_RECEIVED_BYTES:]
        found = self._find(pending)
        if isinstance(found, bytes):
            self.last_reply_at = now
            self.last_piece = None if found in data else data
            self._no_room_for_echo = len(pending.received) < len(pending.frame) + self.framing.characters(len(found))
            pending.finish(found)
        elif found is Miss.DAMAGED:
            if pending.timer:
                pending.timer.cancel()
            pending.timer = self.loop.call_at(
                min(pending.end, now + SILENCE_AFTER_CORRUPT_REPLY + 4 * self._gap), pending.finish
            )
        elif pending.timer and pending.first_check is not None:  # What looked damaged was only part of an echo.
            pending.timer.cancel()
            pending.timer = self.loop.call_at(pending.first_check, self._check_timeout)

    def _find(self, pending: _Pending) -> bytes | Miss:
        find = self.framing.find
        received = pending.received
        unit = pending.unit
        request = pending.request
        if (
            not self.framing.detects_echo
            or self.settings.echo == "off"
            or (pending.echo_looks_like_reply and self.echoes is False)
        ):
            return find(received, unit, request, self._number)
        at = received.find(pending.frame)
        if at < 0:
            return Miss.NOT_YET if pending.echo_looks_like_reply else find(received, unit, request, self._number)
        found = find(received[at + len(pending.frame) :], unit, request, self._number)
        may_start_reply = request.pdu.startswith(request.heads) and request.longest >= len(request.pdu)
        if isinstance(found, bytes) or (at <= 2 and not may_start_reply):
            self.echoes = True
        elif not pending.echo_looks_like_reply and isinstance(
            whole := find(received, unit, request, self._number), bytes
        ):
            return whole  # A true reply may happen to hold the bytes of its request.
        return found

    def _failure(self, pending: _Pending) -> BusError:
        if not self.is_open:
            return PortGone(f"{self.settings.port} has closed", sent=True)
        if self.framing.detects_echo and b"B\rB\r" in pending.received:
            return DeeterLeakHeard()
        # A byte or two is what an idle line picks up, or the echo of a DeeterLeak letter.
        if len(pending.received.replace(pending.frame, b"", 1)) > 2 or pending.received.endswith(b"\r"):
            return CorruptReply("no answer that fits the request", sent=True)
        return NoAnswer("no answer", sent=True)

    def _ended(self) -> None:
        if self._pending:
            self._pending.finish()
        self.on_close()

    def _record(self, sent: bool, data: bytes, meaning: object, unit: int | None = None, failed: bool = False) -> None:
        self._status.note_frame(Frame(time.time(), sent, data, meaning, unit, failed))
        if self.settings.trace:
            _trace.info("{} {} {}  ({})", self._status.name, ">" if sent else "<", data.hex(" "), meaning)
