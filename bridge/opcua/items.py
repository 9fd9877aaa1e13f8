"""Monitored items. Each holds its notifications already encoded, so that publishing only joins them."""

import time
from abc import ABC, abstractmethod
from typing import Any, ClassVar

from bridge.core.device import Point
from bridge.core.live import Core
from bridge.core.reading import WITH_VALUE, Reading
from bridge.opcua import encoding
from bridge.opcua.attributes import Attribute
from bridge.opcua.event_filter import EventFilter
from bridge.opcua.events import Notice, lost
from bridge.opcua.node import Id
from bridge.opcua.subscription import DISABLED, REPORTING, SAMPLING, Subscription
from bridge.opcua.values import STATUS_OF_QUALITY, variant_type

_ENTRY_OVERHEAD = 48
_UNSEEN = -1
_ROOM_BEHIND_A_REFRESH = 100
_STATUS_IF_SHOWN = {quality: STATUS_OF_QUALITY[quality] for quality in WITH_VALUE}


class Item:
    __slots__ = (
        "discard_oldest", "handle", "id", "listed", "mode", "queue", "queue_size", "subscription", "to_report",
        "triggers",
    )  # fmt: skip
    for_events: ClassVar[bool] = False

    def __init__(self, number: int, subscription: Subscription) -> None:
        self.id = number
        self.subscription = subscription
        self.handle, self.queue_size, self.discard_oldest = 0, 1, True
        self.mode = DISABLED
        self.queue: list[bytes] = []
        self.listed = False
        """Whether it is among its subscription's `ready`."""
        self.to_report = False
        """It is reporting, or it is sampling and has been triggered."""
        self.triggers: set[Item] | None = None

    def set_mode(self, mode: int) -> None:
        self.mode, self.to_report = mode, mode == REPORTING
        if mode == DISABLED:
            self.reported(len(self.queue))
        elif mode == REPORTING and self.queue:
            self._list()

    def set_queue(self, handle: int, size: int, discard_oldest: bool) -> None:
        held = [encoding.uint32(handle) + entry[4:] for entry in self.queue]
        to_report = self.to_report
        self.reported(len(held))
        self.handle, self.queue_size, self.discard_oldest, self.to_report = handle, size, discard_oldest, to_report
        for entry in held:
            self._append(entry)

    def reported(self, count: int) -> None:
        """Take that many off the front of the queue."""
        queue = self.queue
        if len(queue) > 1:
            self.subscription.backlog -= sum(len(entry) + _ENTRY_OVERHEAD for entry in queue[1 : count + 1])
        del queue[:count]
        if not queue:
            self.to_report = self.mode == REPORTING

    def enqueue(self, entry: bytes) -> None:
        if self.queue:
            self._append(entry)
        else:
            self.queue.append(entry)
        if self.to_report and not self.listed:
            self.listed = True
            self.subscription.ready.append(self)
        for linked in self.triggers or ():
            if linked.mode == SAMPLING and linked.queue:
                linked.to_report = True
                linked._list()

    def _list(self) -> None:
        if not self.listed:
            self.listed = True
            self.subscription.ready.append(self)

    def _append(self, entry: bytes) -> None:
        queue, subscription = self.queue, self.subscription
        if queue and (len(queue) >= self.queue_size or subscription.backlog > subscription.holder.share):
            self._overflow(entry)
        else:
            self._push(entry)

    def _push(self, entry: bytes) -> None:
        if self.queue:
            self.subscription.backlog += len(entry) + _ENTRY_OVERHEAD
        self.queue.append(entry)

    def _replace(self, place: int, entry: bytes) -> None:
        if place:
            self.subscription.backlog += len(entry) - len(self.queue[place])
        self.queue[place] = entry

    def _overflow(self, entry: bytes) -> None:
        """Whichever is dropped, the newest value always gets through."""
        if self.queue_size == 1:
            self._replace(0, entry)
        elif self.discard_oldest:
            self._push(entry)
            self.reported(1)
            self._replace(0, encoding.with_overflow(self.queue[0]))
        else:
            self._replace(len(self.queue) - 1, encoding.with_overflow(entry))


class DataItem(Item, ABC):
    __slots__ = (
        "deadband",
        "deferred",
        "interval",
        "last_status",
        "last_value",
        "next_sample",
        "stamps",
        "status_only",
    )

    def __init__(self, number: int, subscription: Subscription) -> None:
        super().__init__(number, subscription)
        self.stamps = 0
        self.interval = self.next_sample = self.deadband = 0.0
        self.status_only = self.deferred = False
        self.last_value: Any = None
        self.last_status = _UNSEEN

    def set_stamps(self, stamps: int) -> None:
        self.stamps = stamps

    def forget(self) -> None:
        """Have the next sample reported, whatever it is."""
        self.last_status = _UNSEEN

    @abstractmethod
    def sample(self, core: Core) -> None: ...

    def _is_news(self, value: Any, status: int) -> bool:
        if status == self.last_status:
            last = self.last_value
            if self.status_only or value == last:
                return False
            if self.deadband and value is not None and last is not None and abs(value - last) <= self.deadband:
                return False
        self.last_value, self.last_status = value, status
        return True


class PointItem(DataItem):
    """The value of a point, which is what nearly every item is."""

    __slots__ = ("_pack", "point")

    def __init__(self, number: int, subscription: Subscription, point: Point) -> None:
        super().__init__(number, subscription)
        self.point = point

    def set_stamps(self, stamps: int) -> None:
        self._pack = encoding.packer(variant_type(self.point.spec), stamps)

    def sample(self, core: Core) -> None:
        self.offer(core.store.readings[self.point.index])

    def offer(self, reading: Reading) -> None:
        value, quality, changed = reading
        status = _STATUS_IF_SHOWN.get(quality)
        if status is None:
            value, status = None, STATUS_OF_QUALITY[quality]
        if self.deadband or self.status_only or self.listed or self.triggers or self.mode != REPORTING:
            if self._is_news(value, status):
                self.enqueue(self._pack(self.handle, value, status, changed))
        elif value != self.last_value or status != self.last_status:
            # The same for an item with no filter and an empty queue, without the calls.
            self.last_value, self.last_status, self.listed = value, status, True
            self.queue.append(self._pack(self.handle, value, status, changed))
            self.subscription.ready.append(self)


class AttributeItem(DataItem):
    """Any other attribute or variable: constant, or derived from points, or the server's clock."""

    __slots__ = ("attribute",)

    def __init__(self, number: int, subscription: Subscription, attribute: Attribute) -> None:
        super().__init__(number, subscription)
        self.attribute = attribute

    def sample(self, core: Core) -> None:
        shown = self.attribute.shown(core)
        if self._is_news(shown.variant.Value, shown.status):
            self.enqueue(encoding.uint32(self.handle) + self.attribute.encoded(shown, self.stamps, core))


class EventItem(Item):
    __slots__ = ("_lost", "filter", "notifier", "refreshing")
    for_events = True
    filter: EventFilter

    def __init__(self, number: int, subscription: Subscription, notifier: Id) -> None:
        super().__init__(number, subscription)
        self.notifier = notifier
        self.refreshing = 0
        """The entries at the front of the queue up to the end of a refresh. None of them is ever dropped."""
        self._lost: bytes | None = None

    def offer(self, notice: Notice) -> None:
        if self.mode != DISABLED and self.filter.passes(notice):
            self.enqueue(self._entry(notice))

    def refresh(self, notice: Notice, filtered: bool) -> None:
        if self.mode != DISABLED and (not filtered or self.filter.passes(notice)):
            self._push(self._entry(notice))
            self.refreshing = len(self.queue)
            if self.to_report:
                self._list()

    def reported(self, count: int) -> None:
        super().reported(count)
        self.refreshing = max(0, self.refreshing - count)

    def _entry(self, notice: Notice) -> bytes:
        return encoding.uint32(self.handle) + self.filter.selected(notice)

    def _overflow(self, entry: bytes) -> None:
        """Part 4: one overflow event stands where events were lost, and takes no place in the queue."""
        queue, start = self.queue, self.refreshing
        if start and len(queue) - start < min(self.queue_size, _ROOM_BEHIND_A_REFRESH):
            self._push(entry)
            return
        place = start if self.discard_oldest else len(queue) - 1
        marked = place if self.discard_oldest else place - 1
        if marked >= start and queue[marked] is self._lost and len(queue) > marked + 1:
            dropped = queue.pop(marked + 1)
            self.subscription.backlog -= len(dropped) + _ENTRY_OVERHEAD
        else:
            self._lost = self._entry(lost(time.time()))
            self._replace(place, self._lost)
        self._push(entry)
