"""One server, one run. Each trial gives its figures by name, and fails unless all that was due was delivered."""

import json
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from math import ceil
from pathlib import Path
from typing import NamedTuple

from benchmarks.peers import bacnet_reads
from benchmarks.peers.plant import POINTS, serving
from benchmarks.peers.servers import ENDPOINT, HERE, PATIENCE, STOCK, TrialError, environment, running

PUBLISHING_INTERVAL = 0.5
BRISK_INTERVAL = 0.1
"""While delays are measured. A delay shorter than the interval can hide in it."""
WARM_UP = 5
"""Seconds of changes before the clock starts, in which Node compiles its hot code."""
SAVED_WITHIN = 5
"""Seconds in which the history saves the last changes. That work is no part of being at rest."""


class Client:
    """Each operation of client.js is a method."""

    def __init__(self, process):
        self._process = process

    def __getattr__(self, operation):
        def call(**arguments):
            print(json.dumps([operation, arguments]), file=self._process.stdin, flush=True)
            if not (line := self._process.stdout.readline()):
                raise TrialError(f"the OPC UA client failed at {operation}")
            return json.loads(line)

        return call


@contextmanager
def client(folder):
    command, pipe = ["node", HERE / "client.js", folder], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment(folder)) as process:
        try:
            yield Client(process)
        finally:
            process.kill()


class Bench(NamedTuple):
    scratch: Path
    subscriber: Client
    browser: Client
    seconds: float


def subscribed(bench, name, layout, *, idle=False, delay=False):
    """One client subscribes to every measurement, and every measurement changes at every poll."""
    subscriber = bench.subscriber
    with serving(layout) as plant, running(name, layout, bench.scratch) as server:
        subscriber.connect(endpoint=ENDPOINT)
        nodes = [f"ns={server.namespace};s=d{device}.P{n}" for device in range(layout.devices) for n in range(POINTS)]
        subscriber.subscribe(nodes=nodes, interval=PUBLISHING_INTERVAL)
        first_values = plant.final_values()
        _until(lambda: subscriber.latest() == first_values, f"{name} did not deliver the first values")
        subscriber.record()

        warm, polls = int(WARM_UP / layout.poll), ceil(bench.seconds / layout.poll)
        plant.change(warm + polls + 1)
        _until(lambda: min(plant.steps) >= warm, f"{name} does not poll")
        # From the middle of the quiet between two polls, so that neither end of the window cuts through one.
        time.sleep(layout.poll / 4)
        cpu, changes = server.cpu(), plant.changes
        time.sleep(polls * layout.poll)
        cpu, changes = server.cpu() - cpu, plant.changes - changes
        figures = {"start": server.start, "memory": server.memory(), "change": cpu / changes * 1e6}
        figures["cpu"] = 100 * cpu / changes * layout.points / layout.poll
        _check_delivery(name, plant, subscriber)

        if idle:
            time.sleep(SAVED_WITHIN)
            cpu, reads = server.cpu(), plant.reads
            time.sleep(polls * layout.poll)
            figures["idle"] = 100 * (server.cpu() - cpu) / (plant.reads - reads) * layout.devices / layout.poll
        if delay:
            figures |= _delays(bench, name, plant)
        subscriber.close()
    return figures


def _delays(bench, name, plant):
    subscriber, before = bench.subscriber, plant.last_step
    interval = subscriber.set_interval(interval=BRISK_INTERVAL)
    bench.browser.connect(endpoint=ENDPOINT)
    with ThreadPoolExecutor() as pool:
        browsing = pool.submit(bench.browser.browse, seconds=bench.seconds)
        plant.change(ceil(bench.seconds / plant.layout.poll))
        if browsing.result() < plant.layout.points:
            raise TrialError(f"browsing {name} did not find every point")
    bench.browser.close()
    _check_delivery(name, plant, subscriber)
    sent, arrived = [], []
    for device, step, sent_at, arrived_at, count in subscriber.arrivals():
        if step > before:
            sent += [sent_at - plant.replied[device, step]] * count
            arrived += [arrived_at - plant.replied[device, step]] * count
    # A poll that is put off delays a change just as much, and no time measured from its reply would show it.
    steps = range(before + 1, plant.last_step)
    gaps = [plant.replied[n, step + 1] - plant.replied[n, step] for n in range(plant.layout.devices) for step in steps]
    return {
        "sent": (_percentile_99(sent) - interval) * 1000,
        "arrived": (_percentile_99(arrived) - interval) * 1000,
        "polled": (_percentile_99(gaps) - plant.layout.poll) * 1000,
    }


def _check_delivery(name, plant, subscriber):
    due = plant.last_step * plant.layout.points
    _until(lambda: min(plant.steps) == plant.last_step, f"{name} does not poll")
    last_values = plant.final_values()
    _until(lambda: subscriber.latest() == last_values, f"{name} did not deliver the last values")
    if subscriber.changes() != plant.all_changes():
        count, doubtful = subscriber.counts()
        raise TrialError(f"{name} delivered {count} changes ({doubtful} not good), and not the {due} that were made")


def started(bench, name, layout):
    with serving(layout), running(name, layout, bench.scratch) as server:
        return {"start": server.start}


def read_over_bacnet(bench, name, layout):
    """Requests for each CPU-second. fieldbridge goes on polling meanwhile, and that counts against it."""
    figures = {}
    with serving(layout) as plant, running(name, layout, bench.scratch) as server:
        if name != STOCK:
            _until(lambda: plant.reads > layout.devices, f"{name} does not poll")
        for key, kind in (("single", bacnet_reads.single_reads), ("multiple", bacnet_reads.multiple_reads)):
            reads = list(kind(layout.devices))
            bacnet_reads.read_for(bench.seconds / 20, reads)
            cpu = server.cpu()
            figures[key] = bacnet_reads.read_for(bench.seconds / 4, reads) / (server.cpu() - cpu)
    return figures


def _percentile_99(values):
    return sorted(values)[ceil(0.99 * len(values)) - 1]


def _until(condition, failure):
    end = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > end:
            raise TrialError(failure)
        time.sleep(0.1)
