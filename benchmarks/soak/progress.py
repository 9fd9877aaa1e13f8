"""Samples the gateway's metrics during the long run, and prints a line each minute."""

import asyncio
import os
import time
from pathlib import Path

import click

from benchmarks.soak.trend import GAUGES

INTERVAL = 1.0
"""A bus fits its periods once a second, and no stretch may go unseen."""
_KEPT = {*(gauge.metric for gauge in GAUGES.values()), "process_cpu_seconds_total", "fieldbridge_history_bytes"}
STRETCH = "stretch"
ALL_CPU = "all_cpu_seconds"


def tree_cpu_seconds(pid):
    """Of a process and all that it has started, whether they still run or not."""
    try:
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].split()
        files = Path(f"/proc/{pid}/task").glob("*/children")
        children = [child for file in files for child in file.read_text().split()]
    except (FileNotFoundError, ProcessLookupError):  # It has just ended.
        return 0
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK") + sum(map(tree_cpu_seconds, children))


def load(earlier, later, metric):
    """The share of a core between two samples."""
    return (later[1][metric] - earlier[1][metric]) / (later[0] - earlier[0])


async def sample(site, seconds):
    """(time, metrics) pairs, until the time is up or the run is ended. They are also written to samples.csv."""
    samples = []
    start = time.monotonic()
    told = 0
    with (site.folder / "samples.csv").open("w", encoding="utf-8", buffering=1) as file:
        while (now := time.monotonic() - start) < seconds and not site.ending.is_set():
            samples.append((now, await _measure(site)))
            if len(samples) == 1:
                print("seconds", *samples[0][1], sep=",", file=file)
            print(f"{now:.1f}", *samples[-1][1].values(), sep=",", file=file)
            # A value that was read while its period was long keeps that period's lifetime.
            stretches = [(moment, metrics[STRETCH]) for moment, metrics in samples[-100:]]
            site.plant.period = max(stretch for moment, stretch in stretches if now - moment < 3 * stretch + 10)
            site.log.take_in()
            if now // 60 > samples[told][0] // 60:
                _tell(samples[told], samples[-1], site.plant.record)
                told = len(samples) - 1
            await asyncio.sleep(INTERVAL)
    return samples


async def _measure(site):
    metrics = await site.metrics()
    stretch = max(value for name, value in metrics.items() if name.startswith("fieldbridge_bus_stretch_ratio"))
    return {name: metrics[name] for name in sorted(_KEPT)} | {STRETCH: stretch, ALL_CPU: tree_cpu_seconds(os.getpid())}


def _tell(earlier, later, record):
    now, metrics = later
    levels = "; ".join(f"{name} {metrics[gauge.metric] / gauge.unit:.0f}" for name, gauge in GAUGES.items())
    cpu = f"gateway {load(earlier, later, 'process_cpu_seconds_total'):.0%}, in all {load(earlier, later, ALL_CPU):.0%}"
    failures = "; ".join(f"{count} × {kind}" for kind, count in record.wrongs.items()) or "none"
    click.echo(f"minute {now // 60:.0f}: {levels}; CPU: {cpu}; failures: {failures}", err=True)
