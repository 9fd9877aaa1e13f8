"""Trend Log objects: a point's history, seen as a log buffer. A record's sequence number is its sample's."""

from collections.abc import Sequence
from typing import NoReturn

from bridge.bacnet import forms, tags, times
from bridge.bacnet.failures import Code, Failure
from bridge.bacnet.numbers import EventState, ObjectType, Prop, key_of
from bridge.bacnet.objects import BacnetObject, Property, Shape, fixed, table_of
from bridge.bacnet.points import FLAGS, PointObject
from bridge.core.history import History, HistoryError, Sample
from bridge.core.reading import WITH_VALUE, Quality

BUFFER_SIZE = 1_000_000
_END_OF_TIME = 1e10
_HUNDREDTH, _ROUNDING = 0.01, 5e-7
_LOG_INTERRUPTED = tags.bits((False, False, True), 0)
_FAILURES = {Quality.OFFLINE: Code.TIMEOUT, Quality.WAITING: Code.VALUE_NOT_INITIALIZED}
_DATUM = {tags.REAL: 2, tags.ENUMERATED: 3, tags.UNSIGNED: 4}
"""The choice of BACnetLogRecord for each application tag that has its own."""


class TrendLog(BacnetObject):
    __slots__ = ("held", "source")

    def __init__(self, source: PointObject) -> None:
        super().__init__(source.device, key_of(ObjectType.TREND_LOG, source.instance), _TABLE)
        self.source = source
        self.held: range | None = None
        """The sequence numbers in the buffer, as of the last `refresh`. None if the history could not be read."""

    @property
    def name(self) -> str:
        return f"{self.source.name} trend"

    @property
    def description(self) -> str:
        return self.source.description

    @property
    def _history(self) -> History:
        history = self.device.common.core.history
        if history is None:
            raise HistoryError("history is off")
        return history

    def sequences(self) -> range:
        if self.held is None:
            raise Failure(Code.OPERATIONAL_PROBLEM)
        return self.held

    async def refresh(self) -> None:
        try:
            kept = await self._history.sequences(self.source.point)
        except HistoryError:
            self.held = None
            return
        purged = self.device.common.section("purged")
        if purged.get(self.source.point.id, 0) > kept.stop:  # The history has begun anew.
            del purged[self.source.point.id]
            self.device.common.kept.changed()
        self.held = range(max(kept.start, purged.get(self.source.point.id, 0)), kept.stop)[-BUFFER_SIZE:]

    async def purge(self) -> None:
        """Empty the buffer. The history itself, which others read too, stays whole."""
        await self.refresh()
        self.device.common.section("purged")[self.source.point.id] = self.sequences().stop
        await self.device.common.keep()

    async def next_to(self, time: float, *, before: bool) -> int | None:
        """The first record whose time stamp is newer than `time`, or the last that is older."""
        start, end = (0.0, time - _ROUNDING) if before else (time + _HUNDREDTH - _ROUNDING, _END_OF_TIME)
        found = await self._history.values(self.source.point, start, end, limit=1, reverse=before)
        held = self.sequences()
        if not found or not held or (before and found[0].sequence < held.start):
            return None
        return min(max(found[0].sequence, held.start), held[-1])

    async def samples(self, sequences: range) -> Sequence[Sample]:
        return await self._history.values_by_sequence(self.source.point, sequences)

    def record(self, sample: Sample) -> bytes:
        when = tags.within(0, times.date_time(times.packed(times.local(sample.time, self.device.common.zone))))
        if sample.gap:
            return when + tags.within(1, _LOG_INTERRUPTED)
        if sample.quality not in WITH_VALUE or sample.value is None:
            datum = tags.within(8, _FAILURES.get(sample.quality, Code.OPERATIONAL_PROBLEM).encoded)
        else:
            value = self.source.pattern.encode(sample.value)
            choice = _DATUM.get(value[0] >> 4)
            datum = tags.within(10, value) if choice is None else tags.tagged(0, value[1:], choice)
        return when + tags.within(1, datum) + tags.bits((0, forms.RELIABILITY[sample.quality], 0, 0), 2)


def _only_by_range(_: TrendLog) -> NoReturn:
    raise Failure(Code.READ_ACCESS_DENIED)


_TABLE = table_of(
    ObjectType.TREND_LOG,
    {
        Prop.ENABLE: fixed(tags.boolean(True)),
        Prop.LOG_DEVICE_OBJECT_PROPERTY: Property(lambda it: tags.reference(it.source.key, Prop.PRESENT_VALUE), False),
        Prop.LOG_INTERVAL: fixed(tags.unsigned(0), required=False),
        Prop.STOP_WHEN_FULL: fixed(tags.boolean(False)),
        Prop.BUFFER_SIZE: fixed(tags.unsigned(BUFFER_SIZE)),
        Prop.LOG_BUFFER: Property(_only_by_range, shape=Shape.LIST),
        Prop.RECORD_COUNT: Property(lambda it: tags.unsigned(len(it.sequences()))),
        Prop.TOTAL_RECORD_COUNT: Property(lambda it: tags.unsigned(max(it.sequences().stop - 1, 0))),
        Prop.LOGGING_TYPE: fixed(tags.enumerated(1)),  # cov
        Prop.STATUS_FLAGS: fixed(FLAGS[0]),
        Prop.EVENT_STATE: fixed(tags.enumerated(EventState.NORMAL)),
    },
)
