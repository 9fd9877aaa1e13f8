"""The content of an event notification (clause 13.8)."""

from typing import NamedTuple

from bridge.bacnet import forms, tags, times
from bridge.bacnet.numbers import EventState, ObjectType, Prop
from bridge.bacnet.points import PointObject
from bridge.bacnet.reporting import alarm_of, band_of, limits

ALARM, ACK_NOTIFICATION = 0, 2
_CHANGE_OF_STATE, _OUT_OF_RANGE, _DOUBLE_OUT_OF_RANGE, _CHANGE_OF_RELIABILITY = 1, 5, 14, 19
_LONGEST_MESSAGE = 360
"""Bytes. With the rest, it fits the 480 that a recipient on MS/TP takes."""


class Notice(NamedTuple):
    it: PointObject
    time: float
    state: int
    body: bytes
    """All but the process identifier, which is the recipient's own."""


def _algorithm(it: PointObject) -> int:
    if it.type not in forms.ANALOG:
        return _CHANGE_OF_STATE
    return _DOUBLE_OUT_OF_RANGE if it.type is ObjectType.LARGE_ANALOG_VALUE else _OUT_OF_RANGE


def _head(it: PointObject, time: float, kind: int, message: str) -> bytes:
    band = band_of(alarm_of(it).rule)
    message = message.encode(errors="replace")[:_LONGEST_MESSAGE].decode(errors="ignore")
    return b"".join(
        (
            tags.identifier(it.device.key, 1),
            tags.identifier(it.key, 2),
            tags.within(3, times.stamp(time, it.device.common.zone)),
            tags.unsigned(band.instance, 4),
            tags.unsigned(band.priority, 5),
            tags.enumerated(kind, 6),
            tags.text(message, 7),
        )
    )


def _values(it: PointObject, kind: int, before: int, after: int) -> bytes:
    flags = tags.tagged(tags.BITS, it.flags()[1:], 1)
    if kind == _CHANGE_OF_RELIABILITY:
        present = tags.enumerated(Prop.PRESENT_VALUE, 0) + tags.within(2, it.present())
        return tags.enumerated(it.reliability(), 0) + flags + tags.within(2, present)
    if kind == _CHANGE_OF_STATE:
        choice = 1 if it.type in forms.BINARY else 11  # binary-value, unsigned-value
        return tags.within(0, tags.tagged(0, it.present()[1:], choice)) + flags
    rule, value = alarm_of(it).rule, it.value
    number = tags.double if kind == _DOUBLE_OUT_OF_RANGE else tags.real
    crossed = before if after == EventState.NORMAL else after
    limit = limits(rule)[crossed != EventState.LOW_LIMIT]
    return (
        number(value if isinstance(value, int | float) else 0, 0) + flags + number(rule.deadband, 2) + number(limit, 3)
    )


def transition(it: PointObject, before: int, after: int, time: float, message: str, needs_ack: bool) -> Notice:
    faulty = after == EventState.FAULT or (before == EventState.FAULT and after == EventState.NORMAL)
    kind = _CHANGE_OF_RELIABILITY if faulty else _algorithm(it)
    body = _head(it, time, kind, message) + tags.enumerated(ALARM, 8) + tags.boolean(needs_ack, 9)
    body += tags.enumerated(before, 10) + tags.enumerated(after, 11)
    return Notice(it, time, after, body + tags.within(12, tags.within(kind, _values(it, kind, before, after))))


def acknowledgement(it: PointObject, state: int, time: float, message: str) -> Notice:
    body = _head(it, time, _algorithm(it), message) + tags.enumerated(ACK_NOTIFICATION, 8)
    return Notice(it, time, state, body + tags.enumerated(state, 11))
