"""The readings that stay in the store while a reload replaces their adapter."""

import asyncio
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from bridge.core.clock import Clock
from bridge.core.device import Point
from bridge.core.reading import WITH_VALUE, Quality
from bridge.core.store import Store, Update


class KeptData(NamedTuple):
    """What the old adapter last read of one poll item, and when that goes stale by the loop's clock."""

    data: bytes | None
    stale_at: float


class KeptReadings:
    """The readings that an adapter has left behind, until its successor has published them.

    No poll stands behind them, so each goes stale here when it would have under the old adapter. A point that is
    decoded from several items does not go stale for one that the successor has read again and found the same.
    """

    def __init__(
        self, store: Store, clock: Clock, points: dict[Point, Sequence[Hashable]], items: Mapping[Hashable, KeptData]
    ) -> None:
        self.points = points
        """Each with the keys in `items` of what it was decoded from."""
        self.items = items
        self.read_again: Callable[[Hashable], bytes | None] = lambda _: None
        """Gives the successor's data of an item, while that is fresh."""
        self._store = store
        self._clock = clock
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self._expire_at(min((item.stale_at for item in items.values()), default=math.inf))

    def without_waiting(self, updates: Iterable[Update]) -> Iterator[Update]:
        """The successor's updates, without `waiting` for a kept point. Any other update replaces the kept reading."""
        for update in updates:
            point, _, quality = update
            if quality is not Quality.WAITING or point not in self.points:
                self.points.pop(point, None)
                yield update
            # The successor says this whenever one of the point's items changes or lapses before all are read.
            elif (stale_at := self._stale_at(point)) <= self._loop.time():
                yield point, None, Quality.STALE
            else:
                self._expire_at(stale_at)

    def time_to_stale(self) -> float:
        """The seconds until the next of the old adapter's reads goes stale. Infinite once no reading is kept."""
        now = self._loop.time()
        items = self.items.values() if self.points else ()
        return min((item.stale_at - now for item in items if item.stale_at > now), default=math.inf)

    def forget(self, points: Iterable[Point]) -> None:
        """Stop keeping these points' readings."""
        for point in points:
            self.points.pop(point, None)

    def cancel(self) -> None:
        """Make nothing stale any more."""
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def _stale_at(self, point: Point) -> float:
        quality = self._store.read(point).quality
        if quality is Quality.STALE or quality not in WITH_VALUE:
            return math.inf
        soonest = math.inf
        for key in self.points[point]:
            data, stale_at = self.items[key]
            if (fresh := self.read_again(key)) is None:
                soonest = min(soonest, stale_at)
            elif fresh != data:
                return -math.inf
        # With all of them read, the successor is only holding the point back, and that must not last for ever.
        return soonest if soonest < math.inf else max(self.items[key].stale_at for key in self.points[point])

    def _expire_at(self, time: float) -> None:
        if time < (self._timer.when() if self._timer else math.inf):
            self.cancel()
            self._timer = self._loop.call_at(time, self._expire, time)

    def _expire(self, due: float) -> None:
        self._timer = None
        now = max(due, self._loop.time())
        times = {point: self._stale_at(point) for point in self.points}
        self._expire_at(min((time for time in times.values() if time > now), default=math.inf))
        overdue = [(point, None, Quality.STALE) for point, time in times.items() if time <= now]
        self._store.publish(overdue, self._clock.now())
