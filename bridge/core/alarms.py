"""The one alarm engine. Both servers, the history and the status page see the same alarms through it."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any

from loguru import logger

from bridge.core.alarm import Alarm, AlarmKind, AlarmRule, AlarmState, Event, EventKind, Level
from bridge.core.alarm_rules import TELLING, level_of, message_of, severity_of
from bridge.core.clock import Clock
from bridge.core.device import ONLINE, Device, Point
from bridge.core.keeping import Keeper
from bridge.core.reading import Quality, Reading
from bridge.core.refusal import Caller, Reason, Refusal
from bridge.core.store import Change, Store
from bridge.core.writes import authorise

FORMAT = 1
MAX_COMMENT = 1000
DISK_PATIENCE = 2.0
"""Seconds for which an acknowledgement waits for the disk. A hung card must not hold up the operator for good."""
CHATTER_AFTER, CALMS_IN = 10, 30.0
"""An alarm chatters once it is so many transitions ahead of one in so many seconds."""
CHATTER_WITHIN, UNHURRIED = 10.0, 3600.0
"""Seconds for which the disk is spared a chattering alarm's transitions, and what a restart does not need."""

AlarmListener = Callable[[Alarm, Event], None]


class AlarmEngine:
    def __init__(self, rules: Iterable[AlarmRule], store: Store, clock: Clock, keeper: Keeper) -> None:
        self._store = store
        self._clock = clock
        self._kept = keeper.open("alarms", FORMAT)
        self._sequence: int = self._kept.data.get("sequence", 0)
        before: dict[str, Any] = self._kept.data.get("alarms", {})
        self._by_index = {rule.point.index: Alarm(rule, _restored(rule, before.get(rule.point.id))) for rule in rules}
        # An alarm that the site no longer has is forgotten, or it would come back with its rule, years later.
        self._states = self._kept.data["alarms"] = {alarm.point.id: asdict(alarm.state) for alarm in self.retained()}
        for name in before.keys() - self._states.keys():
            logger.warning("the site file no longer has an alarm on {}; forgotten: {!r}", name, before[name]["message"])
            self._kept.changed()
        self._calm_at: dict[Alarm, float] = {}
        self._delayed: dict[Alarm, tuple[Level, float]] = {}
        self._listeners: list[AlarmListener] = []
        self._flushes: list[Callable[[], Awaitable[None]]] = [self._kept.flush]
        store.subscribe(self._changed)

    def all(self) -> Iterable[Alarm]:
        return self._by_index.values()

    def of(self, point: Point) -> Alarm | None:
        return self._by_index.get(point.index)

    def retained(self) -> list[Alarm]:
        """Those that are active or not yet acknowledged."""
        return [alarm for alarm in self._by_index.values() if alarm.state.retained]

    def subscribe(self, listener: AlarmListener, flush: Callable[[], Awaitable[None]] | None = None) -> None:
        """Hear of each event, once the alarm's state shows it. `flush` is awaited before an operator is answered."""
        self._listeners.append(listener)
        if flush:
            self._flushes.append(flush)

    def next_sequence(self) -> int:
        # Taken from the clock, so that a number is not used again even after a power cut has lost the last one.
        self._sequence = max(self._sequence + 1, int(self._clock.now() * 1e6))
        self._kept.data["sequence"] = self._sequence
        self._kept.changed(UNHURRIED)
        return self._sequence

    def link(self, device: Device, online: bool) -> None:
        """The verdict on a device's link. `Link.Online` cannot serve: it is false at start, before there is one."""
        alarm = self.of(device.points[ONLINE])
        if alarm:
            self._judge(alarm, Reading(online, Quality.GOOD, self._clock.now()))

    def tick(self) -> None:
        """Raise the alarms whose delay has run out. One whose point cannot be read just then waits for a reading."""
        now = self._clock.monotonic()
        for alarm, (level, due) in list(self._delayed.items()):
            if now >= due and alarm.state.quality in TELLING:
                del self._delayed[alarm]
                self._enter(alarm, level, self._store.read(alarm.point)._replace(time=self._clock.now()))

    async def acknowledge(self, alarm: Alarm, caller: Caller, comment: str = "") -> None:
        """Returns once the acknowledgement is on disk. It leaves the device, and so its latches, alone."""
        self._admit(alarm, caller, comment)
        if alarm.state.acknowledged:
            raise Refusal(Reason.ALREADY_ACKNOWLEDGED, f"{alarm.point.id} needs no acknowledgement")
        now, who = self._clock.now(), str(caller)
        state = replace(alarm.state, acknowledged=True, acknowledged_at=now, acknowledged_by=who)
        if comment:
            state = replace(state, comment=comment, commented_by=who)
        self._tell(alarm, state, EventKind.ACKNOWLEDGED, now, who, comment)
        await self.on_disk()

    async def comment(self, alarm: Alarm, caller: Caller, comment: str) -> None:
        self._admit(alarm, caller, comment)
        state = replace(alarm.state, comment=comment, commented_by=str(caller))
        self._tell(alarm, state, EventKind.COMMENTED, self._clock.now(), str(caller), comment)
        await self.on_disk()

    async def on_disk(self) -> None:
        """Return once every event so far is on disk, or the disk has failed or had its time."""
        await asyncio.wait([asyncio.ensure_future(flush()) for flush in self._flushes], timeout=DISK_PATIENCE)

    @staticmethod
    def _admit(alarm: Alarm, caller: Caller, comment: str) -> None:
        if not caller.may_write:
            logger.bind(audit=True).warning("{!r} may not acknowledge or comment on {}", str(caller), alarm.point.id)
        authorise(caller)
        if len(comment) > MAX_COMMENT:
            raise Refusal(Reason.OUT_OF_RANGE, f"a comment holds at most {MAX_COMMENT} characters")

    def _changed(self, changes: Sequence[Change]) -> None:
        alarms = self._by_index
        for point, reading in changes:
            alarm = alarms.get(point.index)
            if alarm is not None and alarm.rule.kind is not AlarmKind.LINK:
                self._judge(alarm, reading)

    def _judge(self, alarm: Alarm, reading: Reading) -> None:
        state = alarm.state
        level = level_of(alarm.rule, reading, state.level)
        if level == state.level:
            # Or a line that drops out now and then would keep a long delay from ever running out.
            if reading.quality in TELLING:
                self._delayed.pop(alarm, None)
        elif level is not None and alarm.rule.delay and not state.active:
            # The delay runs from when the value left normal, whichever alarm state it has gone on to.
            _, due = self._delayed.get(alarm, (level, self._clock.monotonic() + alarm.rule.delay))
            self._delayed[alarm] = (level, due)
        else:
            self._delayed.pop(alarm, None)
            self._enter(alarm, level, reading)
            return
        if reading.quality is not state.quality:
            alarm.state = replace(state, quality=reading.quality)
            if state.retained:
                self._tell(alarm, alarm.state, EventKind.QUALITY, reading.time)

    def _enter(self, alarm: Alarm, level: Level, reading: Reading) -> None:
        before = alarm.state
        state = replace(before, level=level, quality=reading.quality, value=reading.value)
        if level is None:
            state = replace(state, cleared_at=reading.time, message=f"Cleared: {before.message}")
            self._tell(alarm, state, EventKind.CLEARED, reading.time)
            return
        severity = severity_of(alarm.rule, level)
        state = replace(state, severity=severity, message=message_of(alarm.rule, level, self._store))
        if severity != before.severity:
            state = replace(state, last_severity=before.severity)
        if before.active and severity < before.severity:
            self._tell(alarm, state, EventKind.EASED, reading.time)
            return
        state = replace(state, acknowledged=False, raised_at=reading.time, acknowledged_at=None, acknowledged_by="")
        self._tell(alarm, replace(state, comment="", commented_by=""), EventKind.RAISED, reading.time)

    def _tell(
        self, alarm: Alarm, state: AlarmState, kind: EventKind, time: float, who: str = "", said: str = ""
    ) -> None:
        sequence = self.next_sequence()
        alarm.keep_within = CHATTER_WITHIN if self._chatters(alarm, kind) else 0.0
        raised = sequence if kind is EventKind.RAISED else state.raised_sequence
        alarm.state = state = replace(state, sequence=sequence, time=time, raised_sequence=raised)
        point = alarm.point
        if state.retained:
            self._states[point.id] = asdict(state)
        else:
            self._states.pop(point.id, None)
        if kind is not EventKind.QUALITY:
            self._kept.changed(alarm.keep_within)
            level = "WARNING" if kind is EventKind.RAISED else "INFO"
            logger.bind(audit=True).log(level, "alarm {}{}: {!r}", kind, f" by {who!r}" if who else "", state.message)
        event = Event(
            sequence, time, point.device.name, point.path, kind, state.message, state.severity,
            state.active, state.acknowledged, state.quality, who, said,
        )  # fmt: skip
        for listener in self._listeners:
            listener(alarm, event)

    def _chatters(self, alarm: Alarm, kind: EventKind) -> bool:
        """Only while the disk already has it as unacknowledged, so that no kill can take it off the operator's list."""
        if kind in (EventKind.ACKNOWLEDGED, EventKind.COMMENTED):
            return False
        now, most = self._clock.monotonic(), CHATTER_AFTER * CALMS_IN
        ahead = min(max(self._calm_at.get(alarm, now) - now, 0.0), most) + CALMS_IN
        self._calm_at[alarm] = now + ahead
        return ahead > most and not alarm.state.acknowledged


def _restored(rule: AlarmRule, kept: dict[str, Any] | None) -> AlarmState:
    quality = Quality.GOOD if rule.kind is AlarmKind.LINK else Quality.WAITING
    state = AlarmState(**{"severity": rule.severity, **(kept or {}), "quality": quality})
    # The site file may have changed since. Of a cleared alarm, only the worst that it can have been is known.
    severity = severity_of(rule, state.level)
    if state.active or state.severity not in rule.severities.values():
        return replace(state, severity=severity)
    return state
