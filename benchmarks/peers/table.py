"""The work that is measured, and the targets that the figures are held to."""

from collections.abc import Callable
from functools import partial
from statistics import median
from typing import NamedTuple

from benchmarks.peers import trials
from benchmarks.peers.plant import Layout
from benchmarks.peers.servers import NODE_RED, OURS, SCRIPT, STOCK, WITH_HISTORY


class Work(NamedTuple):
    title: str
    trial: Callable
    layout: Layout
    peer: str | None = None
    ours_too: dict = {}
    """What the trial measures besides, of fieldbridge alone."""


SMALL, LARGE, LARGEST = Layout(10), Layout(100), Layout(1000, poll=3.0)
WORK = {
    "1k": Work("1,000 changes/s", trials.subscribed, SMALL, NODE_RED),
    "10k": Work("10,000 changes/s", trials.subscribed, LARGE, SCRIPT, {"idle": True, "delay": True}),
    "floats": Work("10,000 changes/s of float32", trials.subscribed, LARGE._replace(floats=True), SCRIPT),
    "start": Work("10,000 points", trials.started, LARGE, SCRIPT),
    "bacnet": Work("routed reads", trials.read_over_bacnet, SMALL, STOCK),
    "100k": Work("100,000 points", trials.subscribed, LARGEST),
}
USUAL = [name for name in WORK if name != "floats"]
"""What runs unless something else is asked for."""
GROWTH = LARGEST.points / LARGE.points
LEVEL = 1.5
"""For a cost of each change, which must not grow with the site at all: 1, and room for the spread between runs."""


class Row(NamedTuple):
    title: str
    work: str
    figure: str
    beside: tuple[str, str | None, str] | None = None
    """The work, the contender and the figure that it is divided by. No contender is fieldbridge itself."""
    most: float | None = None
    least: float | None = None


ROWS = [
    Row("1,000 changes/s: % of a core", "1k", "cpu", ("1k", NODE_RED, "cpu"), most=0.5),
    Row("10,000 changes/s: % of a core", "10k", "cpu", ("10k", SCRIPT, "cpu"), most=1.0),
    Row("the same in float32: % of a core", "floats", "cpu", ("floats", SCRIPT, "cpu"), most=1.5),
    Row("10,000 points, subscribed: MB", "10k", "memory", most=250),
    Row("10,000 points, subscribed: MB", "10k", "memory", ("10k", SCRIPT, "memory"), most=1.0),
    Row("10,000 points: s to ready", "start", "start", ("start", SCRIPT, "start"), most=1.0),
    Row("ReadPropertyMultiple 20 × 2: a CPU-second", "bacnet", "multiple", ("bacnet", STOCK, "multiple"), least=50),
    Row("ReadProperty: a CPU-second", "bacnet", "single", ("bacnet", STOCK, "single"), least=3),
    Row("10,000 points at rest: % of a core", "10k", "idle", ("10k", None, "cpu"), most=0.2),
    Row("reply to notification sent, p99: ms past the interval", "10k", "sent", most=100),
    Row("reply to notification decoded, p99: ms past the interval", "10k", "arrived"),
    Row("one poll to the next meanwhile, p99: ms past the period", "10k", "polled"),
    Row("100,000 points beside 10,000: s to ready", "100k", "start", ("10k", None, "start"), most=GROWTH),
    Row("100,000 points beside 10,000: MB", "100k", "memory", ("10k", None, "memory"), most=GROWTH),
    Row("100,000 points beside 10,000: µs a change", "100k", "change", ("10k", None, "change"), most=LEVEL),
]


def trials_of(name, history):
    """Each contender with its trial, in the order in which they take their turns."""
    work = WORK[name]
    ours = [OURS, WITH_HISTORY] if history else [OURS]
    found = [(each, partial(work.trial, name=each, layout=work.layout, **work.ours_too)) for each in ours]
    return found + ([(work.peer, partial(work.trial, name=work.peer, layout=work.layout))] if work.peer else [])


def report(results):
    """The lines of a Markdown table, and whether every target holds. `results[work, contender]` lists the rounds."""
    lines = ["| work | history off | history on | beside | ratio, off | ratio, on | target | |", "|---" * 8 + "|"]
    holds = True
    for row in ROWS:
        if (row.work, OURS) not in results or (row.beside and (row.beside[0], OURS) not in results):
            continue
        (off, beside, ratios), (on, _, ratios_on) = (_series(results, row, ours) for ours in (OURS, WITH_HISTORY))
        judged = median(ratios or off)
        met = (row.most is None or judged <= row.most) and (row.least is None or judged >= row.least)
        holds &= met
        target = f"≤ {row.most:g}" if row.most else f"≥ {row.least:g}" if row.least else ""
        other = f"{row.beside[1] or 'itself'}: {_spread(beside)}" if row.beside else ""
        cells = [row.title, _spread(off), _spread(on), other, _spread(ratios), _spread(ratios_on), target]
        lines.append(f"| {' | '.join(cells)} | {('met' if met else 'MISSED') if target else ''} |")
    return lines, holds


def _series(results, row, ours):
    """Round by round: our figure, the one beside it, and their ratio."""
    own = [figures[row.figure] for figures in results.get((row.work, ours), ())]
    if not row.beside or not own:
        return own, [], []
    work, contender, figure = row.beside
    others = [figures[figure] for figures in results[work, contender or ours]]
    return own, others, [mine / other for mine, other in zip(own, others, strict=True)]


def _spread(values):
    """The median, with the least and the most."""
    if not values:
        return ""
    middle = median(values)
    places = 0 if abs(middle) >= 30 else 1 if abs(middle) >= 3 else 2
    ends = f" ({min(values):,.{places}f} to {max(values):,.{places}f})" if len(values) > 1 else ""
    return f"{middle:,.{places}f}{ends}"
