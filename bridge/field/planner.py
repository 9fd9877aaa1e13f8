"""From what a device's points want to the fewest requests that the device will answer."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import accumulate

from bridge.field.framings import FRAMINGS
from bridge.field.settings import LineSettings
from bridge.field.station import Letter, Pace, Read, ReadLimits, Source, Span, Station, Table, Want

LONGEST_READ = 0.15
"""Seconds of wire for one read, and so the longest that anything urgent waits behind one."""
LEAST_CUT = 80
"""Bytes of data below which a read is not cut, however slow the line: the requests would cost more than the data."""


@dataclass(frozen=True)
class Tariff:
    """What reading costs, in seconds."""

    request: float
    byte: float
    longest: int
    """The most bytes of data in one reply."""

    @classmethod
    def of(cls, settings: LineSettings, station: Station) -> "Tariff":
        framing = FRAMINGS[settings.protocol]
        frames = (framing.characters(5) + framing.characters(2)) * settings.character_time + 2 * settings.gap
        byte = (framing.characters(3) - framing.characters(2)) * settings.character_time
        longest = max(LEAST_CUT, int((LONGEST_READ - frames) / byte)) if byte else 250
        return cls(frames + thinking_time(settings, station), byte, longest)


def thinking_time(settings: LineSettings, station: Station) -> float:
    """What an exchange is expected to take beside its frames."""
    usual = 0.01 if settings.speed else 0.002
    return (usual if station.answer_time is None else station.answer_time) + station.pause


def alone(want: Want, limits: ReadLimits) -> Source:
    """The least that can be asked for to get this want."""
    source = want.source
    if isinstance(source, Letter):
        return source
    return next((record for record in limits.records if record.covers(source)), source)


@dataclass
class _Draft:
    span: Span
    pace: Pace
    wants: list[Want]


def plan(wants: Iterable[Want], limits: ReadLimits, tariff: Tariff, cuts: Collection[Span] = ()) -> list[Read]:
    """No read joins a want that sorts before one of `cuts` with a want that does not."""
    edges = sorted(
        {*cuts, *(Span(b.table, at, 0) for b in (*limits.blocks, *limits.records) for at in (b.address, b.end))}
    )
    whole: defaultdict[Source, list[Want]] = defaultdict(list)
    sections: defaultdict[tuple[Table, int], list[_Draft]] = defaultdict(list)
    for want in dict.fromkeys(wants):
        source = alone(want, limits)
        if isinstance(source, Letter) or source in limits.records:
            whole[source].append(want)
        else:
            sections[source.table, bisect_right(edges, source)].append(_Draft(source, want.pace, [want]))
    reads = [Read(source, min(want.pace for want in served), tuple(served)) for source, served in whole.items()]
    for (table, _), drafts in sorted(sections.items()):
        merged = _Merger(table, limits, tariff).merge(drafts)
        reads += (Read(draft.span, draft.pace, tuple(draft.wants)) for draft in merged)
    return reads


class _Merger:
    def __init__(self, table: Table, limits: ReadLimits, tariff: Tariff) -> None:
        size = 1 / 8 if table.holds_bits else 2
        allowed = min(limits.max_bits, 2000) if table.holds_bits else min(limits.max_registers, 125)
        self._most = min(allowed, int(tariff.longest / size))
        self._worth = int(tariff.request / (tariff.byte * size)) if tariff.byte else self._most
        """How many more values cost the same as one more request."""
        self._gap = self._worth if limits.max_gap is None else min(self._worth, limits.max_gap)

    def merge(self, drafts: list[_Draft]) -> list[_Draft]:
        drafts.sort(key=lambda draft: draft.span)
        reads: list[_Draft] = []
        for pace in Pace:
            own: list[_Draft] = []
            for draft in drafts:
                if draft.pace != pace or any(self._join(read, draft, 0) for read in reads):
                    continue
                if not (own and self._join(own[-1], draft, self._most)):
                    own.append(draft)
            if pace == Pace.MEASUREMENT:  # They share the alarms' period, so a few ride along for less than a request.
                own = [draft for draft in own if not any(self._join(read, draft, self._worth) for read in reads)]
            reads += own
        return reads

    def _join(self, read: _Draft, draft: _Draft, growth: int) -> bool:
        a, b = read.span, draft.span
        start = min(a.address, b.address)
        count = max(a.end, b.end) - start
        if count > a.count and (count > min(self._most, a.count + growth) or count - a.count - b.count > self._gap):
            return False
        read.span = Span(a.table, start, count)
        read.wants += draft.wants
        return True


def _spans_of(read: Read, limits: ReadLimits) -> list[Span]:
    return sorted({source for want in read.wants if isinstance(source := alone(want, limits), Span)})


def bridges_gap(read: Read, limits: ReadLimits) -> bool:
    spans = _spans_of(read, limits)
    reached = accumulate((span.end for span in spans), max)
    return any(span.address > end for span, end in zip(spans[1:], reached, strict=False))


def cut_point(read: Read, limits: ReadLimits) -> Span | None:
    """Where to split a refused read: at its widest gap, or else in the middle. None if it cannot be split."""
    spans = _spans_of(read, limits)
    if len(spans) < 2:
        return None

    def merit(index: int) -> tuple[int, float]:
        return max(0, spans[index].address - spans[index - 1].end), -abs(index - len(spans) / 2)

    return spans[max(range(1, len(spans)), key=merit)]
