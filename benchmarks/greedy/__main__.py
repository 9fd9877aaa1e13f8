"""What greedy clients cost a gateway: `python -m benchmarks.greedy`. Linux only, and on loopback only.

docs/limits.md has the method. The status is 1 if a load delays a leak, takes more than its share of the processor,
or keeps an ordinary user waiting.
"""

import asyncio
import statistics
import tempfile
from pathlib import Path

import click
from loguru import logger

from benchmarks.greedy.clients import LOADS
from benchmarks.greedy.trial import Figures, Trial
from bridge.core.cpu_share import CpuShares

LEADS = "each load's first seconds, pooled"
WORST_RATIO = 1.2
WORST_WAIT = 2.0
"""Seconds. The page gives up after twice that."""
CPU_TOLERANCE = 0.05
"""Of a core, for the noise in the gateway's other work."""
HEADER = f"{'':34}{'CPU':>6}{'leaks':>7}{'median':>18}{'95th percentile':>18}{'longest wait':>14}"


async def measure(folder, loads, seconds):
    """The usual figures, those of the loads' first seconds together, and those of each load after that."""
    trial = Trial(folder)
    usual = Figures()
    leads = Figures()
    found = {}
    async with trial.running():
        for load in loads:
            await trial.measure(usual, seconds / 4)
            lead, found[load] = await trial.under(load, seconds, usual.share + share_of(load).fraction + CPU_TOLERANCE)
            leads.add(lead)
    return usual, leads, found


def share_of(load):
    return getattr(CpuShares(), LOADS[load][0])


def percentiles(figures):
    return statistics.median(figures.delays), statistics.quantiles(figures.delays, n=20, method="inclusive")[-1]


def ratios(figures, usual):
    return [delay / as_usual for delay, as_usual in zip(percentiles(figures), percentiles(usual), strict=True)]


def row(name, figures, usual):
    pairs = zip(percentiles(figures), ratios(figures, usual), strict=True)
    delays = "".join(f"{delay * 1e3:8.1f} ms {ratio:4.2f} ×" for delay, ratio in pairs)
    return f"{name:34}{figures.share:6.0%}{len(figures.delays):7}{delays}{max(figures.waits):12.2f} s"


def delay_misses(figures, usual):
    if max(ratios(figures, usual)) > WORST_RATIO:
        yield f"a leak takes more than {WORST_RATIO} times as long as usual"


def misses(load, figures, usual):
    yield from delay_misses(figures, usual)
    added = figures.share - usual.share
    allowed = share_of(load).fraction
    if added < allowed / 3:
        yield "it is too light to show anything"
    if added > allowed + CPU_TOLERANCE:
        yield f"it adds more than {allowed:.0%} of a core"
    if max(figures.waits) > WORST_WAIT:
        yield f"an ordinary user waits for more than {WORST_WAIT:.0f} s"


@click.command()
@click.option("--seconds", default=10, show_default=True, type=click.IntRange(4, 120), help="For each load.")
@click.option("--only", multiple=True, help="Run only the loads that have this in their name.")
def main(seconds, only):
    logger.remove()
    loads = [load for load in LOADS if any(word in load for word in only or [""])]
    if not loads:
        raise click.UsageError(f"the loads are: {'; '.join(LOADS)}")
    with tempfile.TemporaryDirectory() as folder:
        usual, leads, found = asyncio.run(measure(Path(folder), loads, seconds))
    click.echo(HEADER)
    for name, figures in {"usual": usual, **found, LEADS: leads}.items():
        click.echo(row(name, figures, usual))
    missed = [f"{load}: {miss}" for load, figures in found.items() for miss in misses(load, figures, usual)]
    missed += [f"{LEADS}: {miss}" for miss in delay_misses(leads, usual)]
    click.echo("\n".join(missed) or "Every target is met.")
    raise SystemExit(int(bool(missed)))


if __name__ == "__main__":
    main()
