"""The bytes that a device last sent, and which points hang on which of them. It decodes only what has changed."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from bridge.core.alarms import AlarmEngine
from bridge.core.device import Point
from bridge.core.reading import WITH_VALUE, Quality
from bridge.core.store import Store, Update
from bridge.devices.judged import Judged
from bridge.field import Pace, Read, Source, Span, Want

_WORST_FIRST = (Quality.OFFLINE, Quality.MISCONFIGURED, Quality.WAITING, Quality.STALE)
_NOT_YET_READ = (Quality.WAITING, Quality.OFFLINE)
_ALL = slice(None)
_shared_want = lru_cache(maxsize=20_000)(Want)


@dataclass(slots=True, eq=False)
class _Cell:
    want: Want
    data: bytes | None = None
    """None unless it is fresh."""
    trouble: Quality = Quality.WAITING
    """Why there is no data."""
    shown: tuple[tuple[Point, Callable[[bytes], Judged]], ...] = ()
    rules: tuple["_Rule", ...] = ()


@dataclass(slots=True, eq=False)
class _Rule:
    points: Sequence[Point]
    cells: Sequence[_Cell]
    judge: Callable[..., Iterable[Judged]]


class Image:
    def __init__(self, store: Store, alarms: AlarmEngine) -> None:
        self.alarm_sources: set[Source] = set()
        """What holds the value of a point with an alarm, in whichever class it is read."""
        self._store, self._alarms = store, alarms
        self._cells: dict[Source, _Cell] = {}
        self._layouts: dict[Read, list[tuple[slice, _Cell]]] = {}
        self._last: dict[Read, bytes] = {}

    def show(self, point: Point | None, want: Want, decode: Callable[[bytes], Judged]) -> None:
        """Have a point follow one source. An excluded point is None, and then nothing is wanted for it."""
        if point is not None:
            self._cells_for([point], [want])[0].shown += ((point, decode),)

    def derive(self, points: Sequence[Point], wants: Iterable[Want], judge: Callable[..., Iterable[Judged]]) -> None:
        """`judge` takes the data of each want and gives a result for each point. It is asked only if all are fresh.

        The first want holds the value, and the others say how to take it.
        """
        if points:
            rule = _Rule(points, self._cells_for(points, list(wants)), judge)
            for cell in rule.cells:
                cell.rules += (rule,)

    def watch(self, want: Want, notice: Callable[[bytes], None] = lambda _: None) -> None:
        """Have it polled although no point hangs on it, and hear of each change."""

        def judge(data: bytes) -> Iterable[Judged]:
            notice(data)
            return ()

        cell = self._cell(want)
        cell.rules += (_Rule((), [cell], judge),)

    def wants(self) -> list[Want]:
        self._layouts.clear()
        self._last.clear()
        return [cell.want for cell in self._cells.values()]

    def sources(self, points: Iterable[Point]) -> list[Source]:
        asked = set(points)
        return [
            source
            for source, cell in self._cells.items()
            if any(point in asked for point, _ in cell.shown) or any(asked.intersection(r.points) for r in cell.rules)
        ]

    def received(self, read: Read, data: bytes, time: float) -> None:
        if self._last.get(read) == data:
            return
        self._last[read] = data
        layout = self._layouts.get(read)
        if layout is None:
            layout = self._layouts[read] = [(_place(read.source, c.want.source), c) for c in self._served(read.wants)]
        self._take(layout, data, time)

    def seen(self, source: Source, data: bytes, time: float) -> bool:
        """Take in a read that was not a poll. Returns whether that leaves nothing of it to be polled afresh."""
        touched = self._touched(source)
        # Data that the bus has stopped vouching for must not be revived here: nothing would tell when it lapses again.
        taken = [
            cell
            for cell in touched
            if _covers(source, cell.want.source) and (cell.data is not None or cell.trouble in _NOT_YET_READ)
        ]
        self._last.clear()
        self._take([(_place(source, cell.want.source), cell) for cell in taken], data, time)
        return len(taken) == len(touched)

    def held(self, source: Source) -> bytes | None:
        """What a poll has brought, for as long as it is fresh."""
        cell = self._cells.get(source)
        return cell.data if cell else None

    def wanted(self, source: Source) -> bool:
        return bool(self._touched(source))

    def doubt(self, source: Source, time: float) -> None:
        """The device may no longer hold what was read from there."""
        self._spoil(self._touched(source), Quality.STALE, time)

    def spoil(self, wants: Iterable[Want] | None, quality: Quality, time: float) -> None:
        """None is all of them."""
        self._spoil(list(self._cells.values()) if wants is None else self._served(wants), quality, time)

    def _cells_for(self, points: Sequence[Point], wants: Sequence[Want]) -> list[_Cell]:
        alarmed = [point for point in points if self._alarms.of(point)]
        if alarmed:
            self.alarm_sources.add(wants[0].source)
            # The model chose its classes without knowing of an alarm that only the site file gives.
            if not all(point.spec.alarm for point in alarmed):
                wants = [Want(want.source, Pace.ALARM) for want in wants]
        return [self._cell(want) for want in wants]

    def _cell(self, want: Want) -> _Cell:
        cell = self._cells.get(want.source)
        if cell is None:
            cell = self._cells[want.source] = _Cell(_shared_want(want.source, want.pace))
        elif want.pace < cell.want.pace:
            cell.want = _shared_want(want.source, want.pace)
        return cell

    def _served(self, wants: Iterable[Want]) -> list[_Cell]:
        return [self._cells[want.source] for want in wants if want.source in self._cells]

    def _touched(self, source: Source) -> list[_Cell]:
        if not isinstance(source, Span):
            return self._served([Want(source)])
        return [cell for other, cell in self._cells.items() if isinstance(other, Span) and source.overlaps(other)]

    def _take(self, layout: Iterable[tuple[slice, _Cell]], data: bytes, time: float) -> None:
        updates: list[Update] = []
        rules: dict[_Rule, None] = {}
        for place, cell in layout:
            part = data[place]
            if part != cell.data:
                cell.data = part
                for point, decode in cell.shown:
                    value, quality = decode(part)
                    updates.append((point, value, quality))
                for rule in cell.rules:
                    rules[rule] = None
        self._publish(updates, rules, time)

    def _spoil(self, cells: Sequence[_Cell], quality: Quality, time: float) -> None:
        self._last.clear()
        if quality is Quality.STALE:
            cells = [cell for cell in cells if cell.data is not None]
        updates: list[Update] = []
        for cell in cells:
            cell.data, cell.trouble = None, quality
            updates += self._unconfirmed((point for point, _ in cell.shown), quality)
        self._publish(updates, dict.fromkeys(rule for cell in cells for rule in cell.rules), time)

    def _publish(self, updates: list[Update], rules: Iterable[_Rule], time: float) -> None:
        for rule in rules:
            data = [cell.data for cell in rule.cells]
            if None in data:
                troubles = {cell.trouble for cell in rule.cells if cell.data is None}
                updates += self._unconfirmed(rule.points, min(troubles, key=_WORST_FIRST.index))
            else:
                updates += [(point, *judged) for point, judged in zip(rule.points, rule.judge(*data), strict=True)]
        self._store.publish(updates, time)

    def _unconfirmed(self, points: Iterable[Point], quality: Quality) -> list[Update]:
        if quality is Quality.STALE:
            # Stale offers the last value as usable, which it was not if the sensor had failed or was not fitted.
            points = [point for point in points if self._store.read(point).quality in WITH_VALUE]
        return [(point, None, quality) for point in points]


def _covers(whole: Source, part: Source) -> bool:
    return whole.covers(part) if isinstance(whole, Span) and isinstance(part, Span) else whole == part


def _place(whole: Source, part: Source) -> slice:
    return whole.locate(part) if isinstance(whole, Span) and isinstance(part, Span) else _ALL
