"""fieldbridge beside its peers: `make bench`. The status is 1 if a target is missed or a change is not delivered."""

import compileall
import os
import platform
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import click

import bridge
from benchmarks.peers import trials
from benchmarks.peers.servers import TrialError
from benchmarks.peers.table import USUAL, WORK, report, trials_of
from tests.interop.bacnet_lab import Namespace


@click.command()
@click.option("--only", multiple=True, type=click.Choice(list(WORK)), help="This work alone. May be repeated.")
@click.option("--rounds", default=3, type=click.IntRange(1, 20), show_default=True, help="Turns that each one gets.")
@click.option("--seconds", default=6, type=click.IntRange(2, 300), show_default=True, help="Length of a measurement.")
@click.option("--history/--no-history", default=True, help="Also measure fieldbridge with its history on.")
@click.option("--in-namespace", is_flag=True, hidden=True)
def main(only, rounds, seconds, history, in_namespace):
    """Run each contender in turn on the same simulated devices, and print the ratios.

    100k brings 10k with it, and floats runs only when it is asked for.
    """
    if not in_namespace:
        # Node-RED's OPC UA server listens on every interface that it can see.
        with Namespace() as namespace:
            command = [*namespace.prefix, sys.executable, "-m", __package__, *sys.argv[1:], "--in-namespace"]
            sys.exit(subprocess.run(command, check=False).returncode)
    click.echo(f"{_machine()}; load {os.getloadavg()[0]:.1f}; {rounds} rounds of {seconds} s")
    chosen = [work for work in WORK if work in (only or USUAL) or (work == "10k" and "100k" in only)]
    compileall.compile_dir(Path(bridge.__file__).parent, quiet=1)  # As pip does when it installs the wheel.
    results = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        with trials.client(scratch / "subscriber") as subscriber, trials.client(scratch / "browser") as browser:
            bench = trials.Bench(scratch, subscriber, browser, seconds)
            for _ in range(rounds):
                for work in chosen:
                    for contender, trial in trials_of(work, history):
                        figures = _figures(trial, bench)
                        results[work, contender].append(figures)
                        shown = ", ".join(f"{name} {value:.2f}" for name, value in figures.items())
                        click.echo(f"{WORK[work].title}, {contender}: {shown}", err=True)
    lines, holds = report(results)
    click.echo("\n".join(lines))
    sys.exit(0 if holds else 1)


def _figures(trial, bench):
    try:
        return trial(bench)
    except TrialError as failure:
        advice = f"The load is {os.getloadavg()[0]:.1f}. If other work keeps the cores busy, try again without it."
        raise click.ClickException("\n".join([str(failure), *getattr(failure, "__notes__", ()), advice])) from None


def _machine():
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    node = subprocess.run(["node", "--version"], capture_output=True, text=True, check=True).stdout.strip()
    cores = len(os.sched_getaffinity(0))
    return (
        f"{cores} cores of {model[1] if model else platform.machine()}, Python {platform.python_version()}, Node {node}"
    )


main()
