"""The core's alarm events as the fields of Part 9. A notification, a refresh, the history and a condition's own
variables all take theirs from here."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, field

from asyncua import ua
from asyncua.ua.ua_binary import variant_to_binary

from bridge.core.alarm import HIGH, LOW, Alarm, AlarmKind, AlarmState, Event, EventKind
from bridge.core.live import Core
from bridge.opcua.model_types import DEVICE_RECORD_TYPE
from bridge.opcua.node import NULL, SERVER, SITE, Id, node_id, standard, text
from bridge.opcua.values import NOTHING, STATUS_OF_QUALITY, moment, status_code

CONDITION = "Alarm"
CONDITION_ID = ""
"""The field that a client selects as the NodeId of the condition itself."""

CONDITION_TYPES = {
    AlarmKind.STATE: standard("OffNormalAlarmType"),
    AlarmKind.LIMIT: standard("ExclusiveLevelAlarmType"),
    AlarmKind.LINK: standard("SystemOffNormalAlarmType"),
}
_LIMIT_STATES: dict[object, str] = {HIGH: "High", LOW: "Low"}
_EVENT_ID_BYTES = 16

Fields = dict[str, ua.Variant]
"""By browse path: `ActiveState/Id`."""


@dataclass(frozen=True, slots=True)
class Notice:
    """One event as OPC UA has it."""

    type: Id
    fields: Mapping[str, ua.Variant]
    _packed: dict[str, bytes] = field(default_factory=dict, compare=False)

    def packed(self, path: str) -> bytes:
        """Encoded once, however many items select it."""
        if path not in self._packed:
            self._packed[path] = variant_to_binary(self.fields.get(path, NOTHING))
        return self._packed[path]


def event_id(source: str, sequence: int) -> bytes:
    return sequence.to_bytes(8) + hashlib.sha256(source.encode()).digest()[:8]


def sequence_of(source: str, given: bytes) -> int | None:
    """The sequence number in an EventId, if the event was of that source."""
    sequence = int.from_bytes(given[:8])
    return sequence if given == event_id(source, sequence) else None


def present(alarm: Alarm, started: float) -> Notice:
    """An alarm as it stands, which is as its latest event left it."""
    state, point = alarm.state, alarm.point
    time = started if state.time is None else state.time
    event = Event(
        state.sequence, time, point.device.name, point.path, EventKind.RAISED, state.message, state.severity,
        state.active, state.acknowledged, state.quality, state.commented_by or state.acknowledged_by, state.comment,
    )  # fmt: skip
    kind = CONDITION_TYPES[alarm.rule.kind]
    return Notice(kind, _common(event, kind) | _condition(event, alarm.rule.kind) | _rule(alarm) | _times(state, time))


def announced(alarm: Alarm, event: Event) -> Notice:
    now = present(alarm, event.time)
    return Notice(now.type, {**now.fields, "ClientUserId": ua.Variant(event.who)}) if event.who else now


def recorded(core: Core, event: Event) -> Notice:
    """An event from the history, whose alarm may since have left the site file."""
    device = core.devices.get(event.device)
    if event.kind is EventKind.DEVICE:
        is_node = device and (event.path in device.points or any(m.path == event.path for m in device.members))
        source = {} if is_node else {"SourceNode": _node((SITE, event.device))}
        return Notice(DEVICE_RECORD_TYPE, _common(event, DEVICE_RECORD_TYPE) | source)
    point = device.points.get(event.path) if device else None
    alarm = core.alarms.of(point) if point else None
    kind = alarm.rule.kind if alarm else AlarmKind.STATE
    return Notice(CONDITION_TYPES[kind], _common(event, CONDITION_TYPES[kind]) | _condition(event, kind))


def from_server(type_name: str, message: str, time: float) -> Notice:
    kind = standard(type_name)
    return Notice(kind, _basic(os.urandom(_EVENT_ID_BYTES), kind, SERVER, "Server", time, message, 1))


def lost(time: float) -> Notice:
    return from_server("EventQueueOverflowEventType", "Events were lost", time)


def source_of(event: Event) -> str:
    return f"{event.device}.{event.path}" if event.path else event.device


def _common(event: Event, kind: Id) -> Fields:
    source = source_of(event)
    identity = event_id(source, event.sequence)
    return _basic(identity, kind, (SITE, source), source, event.time, event.message, event.severity)


def _basic(identity: bytes, kind: Id, source: Id, name: str, time: float, message: str, severity: int) -> Fields:
    return {
        "EventId": ua.Variant(identity, ua.VariantType.ByteString),
        "EventType": _node(kind),
        "SourceNode": _node(source),
        "SourceName": ua.Variant(name, ua.VariantType.String),
        "Time": _time(time),
        "ReceiveTime": _time(time),
        "Message": text(message),
        "Severity": ua.Variant(max(1, severity), ua.VariantType.UInt16),
    }


def _condition(event: Event, kind: AlarmKind) -> Fields:
    source, sort = source_of(event), "System" if kind is AlarmKind.LINK else "Process"
    return {
        CONDITION_ID: _node((SITE, f"{source}/{CONDITION}")),
        "ConditionClassId": _node(standard(f"{sort}ConditionClassType")),
        "ConditionClassName": text(f"{sort}ConditionClassType"),
        "ConditionName": ua.Variant(event.path.rpartition(".")[2], ua.VariantType.String),
        "BranchId": _node(NULL),
        "Retain": ua.Variant(event.active or not event.acknowledged),
        **_two_state("EnabledState", True, "Enabled", "Disabled"),
        **_two_state("ActiveState", event.active, "Active", "Inactive"),
        **_two_state("AckedState", event.acknowledged, "Acknowledged", "Unacknowledged"),
        "Quality": ua.Variant(status_code(STATUS_OF_QUALITY[event.quality]), ua.VariantType.StatusCode),
        "Quality/SourceTimestamp": _time(event.time),
        "Comment": text(event.comment),
        "Comment/SourceTimestamp": _time(event.time),
        "ClientUserId": ua.Variant(event.who, ua.VariantType.String),
        "InputNode": _node((SITE, source)),
        "SuppressedOrShelved": ua.Variant(False),
    }


def _rule(alarm: Alarm) -> Fields:
    rule = alarm.rule
    fields = {"LastSeverity": ua.Variant(alarm.state.last_severity, ua.VariantType.UInt16)}
    if rule.delay:
        fields["OnDelay"] = ua.Variant(rule.delay * 1000.0)
    if rule.kind is not AlarmKind.LIMIT:
        return fields | {"NormalState": _node(NULL)}
    for side, limit in (("High", rule.high), ("Low", rule.low)):
        if limit is not None:
            fields |= {f"{side}Limit": ua.Variant(float(limit)), f"{side}Deadband": ua.Variant(float(rule.deadband))}
    state = _LIMIT_STATES.get(alarm.state.level)
    return fields | {
        "LimitState/CurrentState": text(state) if state else NOTHING,
        "LimitState/CurrentState/Id": _node(standard(f"ExclusiveLimitStateMachineType_{state}")) if state else NOTHING,
    }


def _times(state: AlarmState, latest: float) -> Fields:
    return {
        "ActiveState/TransitionTime": _time(state.raised_at if state.active else state.cleared_at),
        "AckedState/TransitionTime": _time(state.acknowledged_at if state.acknowledged else state.raised_at),
        "LastSeverity/SourceTimestamp": _time(state.raised_at or latest),
    }


def _two_state(name: str, state: bool, true: str, false: str) -> Fields:
    words = text(true if state else false)
    return {name: words, f"{name}/Id": ua.Variant(state), f"{name}/EffectiveDisplayName": words}


def _node(key: Id) -> ua.Variant:
    return ua.Variant(node_id(key), ua.VariantType.NodeId)


def _time(time: float | None) -> ua.Variant:
    return NOTHING if time is None else ua.Variant(moment(time), ua.VariantType.DateTime)
