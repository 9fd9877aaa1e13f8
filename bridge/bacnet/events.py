"""Follows the core's alarms, and announces each change as a transition of the point's object."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

from bridge.bacnet import notifications
from bridge.bacnet.common import FORMAT
from bridge.bacnet.delivery import Delivery
from bridge.bacnet.directory import Directory
from bridge.bacnet.numbers import EventState
from bridge.bacnet.points import PointObject
from bridge.bacnet.reporting import TO_FAULT, TO_OFFNORMAL, Transitions, alarm_of, state_of, transition_to
from bridge.core.alarm import Alarm, Event, EventKind
from bridge.core.alarm_rules import level_of
from bridge.core.reading import Quality, Reading
from bridge.core.refusal import Caller
from bridge.core.store import Change

_OWN_FAULTS = frozenset({Quality.SENSOR_FAULT, Quality.NO_DATA, Quality.MISCONFIGURED, Quality.OVER_RANGE})
"""Every point of a lost device goes stale and offline, and `Link.Online` tells of that. Nothing else tells of these."""
STALE_FOR = 30.0
"""A point that is still stale when its device has gone on answering for so many seconds has a fault of its own."""


class Events:
    def __init__(self, directory: Directory, delivery: Delivery, changed: Callable[[PointObject], None]) -> None:
        self.open: set[PointObject] = set()
        """The objects that an alarm list shows, or whose recipients have yet to hear that they are normal."""
        self._by_point, self._delivery, self._changed = directory.by_point, delivery, changed
        self._core = directory.common.core
        self._kept = self._core.keeper.open("bacnet-events", FORMAT)
        self._watched = {it.point.index: it for it in self._by_point if it and it.alarm}
        self._stale: set[PointObject] = set()
        kept = dict(self._kept.data)
        self._kept.data.clear()
        for alarm in self._core.alarms.all():
            it = self._by_point[alarm.point.index]
            if it and (alarm.state.retained or (kept and alarm.point.id in kept)):
                self._restore(it, alarm, Transitions(**kept.get(alarm.point.id, {})))

    def _restore(self, it: PointObject, alarm: Alarm, told: Transitions) -> None:
        state = alarm.state
        if state.retained and told.occurrence != state.raised_sequence:  # BACnet was off, or the power went.
            told.state, told.occurrence = state_of(state.level), state.raised_sequence
            told.offnormal = told.state or told.offnormal
            told.stamps[TO_OFFNORMAL], told.messages[TO_OFFNORMAL] = state.raised_at, state.message
        it.transitions = told
        self._keep(it)

    def alarm_changed(self, alarm: Alarm, event: Event) -> None:
        it = self._by_point[alarm.point.index]
        if it is None:
            return
        if it.override:
            # The copy that stands in for it shares an acknowledgement for as long as it is the same occurrence.
            test = alarm_of(it).state
            if event.kind is EventKind.ACKNOWLEDGED and test.raised_sequence == alarm.state.raised_sequence:
                self.acknowledge_test(it, event.who)
            return
        if event.kind is EventKind.ACKNOWLEDGED:
            self._acknowledged(it, event.time, event.who)
        elif event.kind is not EventKind.COMMENTED:
            self._settle(it, event.time, eased=event.kind is EventKind.EASED)
        self._changed(it)

    def store_changed(self, changes: Sequence[Change]) -> None:
        """The core tells of a change of quality only while an alarm is retained. The other faults are found here."""
        watched = self._watched
        for point, reading in changes:
            if it := watched.get(point.index):
                (self._stale.add if reading.quality is Quality.STALE else self._stale.discard)(it)
                if not it.override and not alarm_of(it).state.retained and (it in self.open or self._has_failed(it)):
                    self._settle(it, reading.time)

    def tick(self) -> None:
        for it in self._stale - self.open:
            if not it.override and self._has_failed(it):
                self._settle(it, self._core.clock.now())

    def _has_failed(self, it: PointObject) -> bool:
        value, quality, since = self._core.store.read(it.point)
        if value is None:  # It has had none since the start, and may simply not be fitted.
            return False
        if quality is Quality.STALE:
            return (self._core.status.links[it.point.device.name].last_answer or 0) - since > STALE_FOR
        return quality in _OWN_FAULTS

    def object_changed(self, it: PointObject) -> None:
        """By a client. Out of service, the alarm follows the written value, within BACnet alone and without delay."""
        alarm, now = it.alarm, self._core.clock.now()
        if alarm is None:
            return
        if it.override and not it.reliability() and not it.point.is_link:
            level = level_of(alarm.rule, Reading(it.value, Quality.GOOD, now), alarm.state.level)
            if level != alarm.state.level:
                message = f"Test: {it.point.id} is out of service and set to {'normal' if level is None else 'alarm'}"
                alarm.state = replace(alarm.state, level=level, message=message)
                if level is not None:
                    sequence = self._core.alarms.next_sequence()
                    alarm.state = replace(alarm.state, acknowledged=False, raised_at=now, raised_sequence=sequence)
        if it.override or alarm.state.retained or it in self.open or self._has_failed(it):
            self._settle(it, now)

    def is_test(self, it: PointObject) -> bool:
        real = self._core.alarms.of(it.point)
        return real is not None and alarm_of(it).state.raised_sequence != real.state.raised_sequence

    def acknowledge_test(self, it: PointObject, who: Caller | str) -> None:
        alarm_of(it).state = replace(alarm_of(it).state, acknowledged=True)
        self._acknowledged(it, self._core.clock.now(), str(who))
        self._changed(it)

    def _acknowledged(self, it: PointObject, time: float, who: str) -> None:
        told = it.transitions or Transitions()
        message = f"Acknowledged by {who}: {told.messages[TO_OFFNORMAL]}"
        self._delivery.send(notifications.acknowledgement(it, told.offnormal, time, message))
        self._keep(it)

    def _settle(self, it: PointObject, time: float, eased: bool = False) -> None:
        state = alarm_of(it).state
        told = it.transitions = it.transitions or Transitions()
        if state.active and (eased or told.occurrence != state.raised_sequence):
            told.occurrence = state.raised_sequence
            self._announce(it, told, state_of(state.level), time, state.message)
        now = it.event_state()
        waiting = not it.override and state.quality is Quality.WAITING
        if now != told.state and not waiting:
            # Unless the alarm has cleared since the fault was told, what ends now is only the fault.
            over = told.state == EventState.FAULT and (state.cleared_at or 0) < (told.stamps[TO_FAULT] or 0)
            if now is EventState.FAULT:
                cause = "out of service" if it.override else state.quality.replace("_", " ")
                which = f"{it.point.id} ({it.point.label})" if it.point.label else it.point.id
                message = f"Cannot be read ({cause}): {state.message if state.active else which}"
            elif now is EventState.NORMAL and (over or not state.message.startswith(("Cleared", "Test"))):
                message = f"{it.point.id} is normal"
            else:
                message = state.message
            self._announce(it, told, now, time, message)
        self._keep(it)

    def _announce(self, it: PointObject, told: Transitions, state: EventState, time: float, message: str) -> None:
        before, told.state, which = told.state, state, transition_to(state)
        told.stamps[which], told.messages[which] = time, message
        if which == TO_OFFNORMAL:
            told.offnormal = state
        needs_ack = which == TO_OFFNORMAL and not alarm_of(it).state.acknowledged
        self._delivery.send(notifications.transition(it, before, state, time, message, needs_ack))

    def _keep(self, it: PointObject) -> None:
        told = it.transitions
        if told and (told.state != EventState.NORMAL or alarm_of(it).state.retained):
            self.open.add(it)
            record = asdict(told)
            if self._kept.data.get(it.point.id) != record:
                self._kept.data[it.point.id] = record
                self._kept.changed(alarm_of(it).keep_within)
        else:
            self.open.discard(it)
            if self._kept.data.pop(it.point.id, None):
                self._kept.changed()
