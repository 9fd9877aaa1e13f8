"""The bus engine against its targets: `make bench-bus`. It takes about six minutes, on loopback only.

The real gateway polls simulators that pace their bytes at 19200 baud. The status is 1 if a target is missed.
"""

import asyncio
import logging
import math
import os
import random
import statistics
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import click
import yaml
from asyncua import Client, ua
from loguru import logger

from benchmarks.bus_clients import BacnetSubscriber, OpcUaSubscriber
from benchmarks.bus_devices import simulated
from bridge.buses import adapters_by_bus, bus_of, line_settings
from bridge.core.live import Core
from bridge.field import predict
from bridge.schema.site.loader import load_site
from tests.support.ports import free_port
from tests.support.processes import Running

NETWORK = 4000
SETTLING = 5
KINDS = ["pulse", "temperature", "humidity", "contact", "alarm", "legionella", "voltage", "pressure"]


def leak_detectors(poll):
    return {f"leaks-{n}": {"model": "deeter-ild", "poll": poll} for n in range(1, 11)}


def crowd():
    channels = {n: {"type": KINDS[n % len(KINDS)], "transmitter": 50000 + n} for n in range(1, 256)}
    isobase = {"model": "isobase", "poll": 0.5, "options": {"hubs": 8, "trms": True}}
    return {
        "leaks": {"model": "deeter-ild", "poll": 0.5},
        "earth-1": isobase,
        "earth-2": isobase,
        "radio": {"model": "hwm-receiver", "poll": 0.5, "options": {"channels": channels}},
    }


@contextmanager
def site_with(devices, servers=False):
    """The site's file, its content, and its simulated devices."""
    site = {
        "opcua": {"endpoint": f"opc.tcp://127.0.0.1:{free_port()}", "security": ["none"], "anonymous": "write"},
        "bacnet": {"address": "127.0.0.1/8", "port": free_port(), "instance": 4000, "virtual_network": NETWORK},
        "buses": {"line": {"port": f"tcp://127.0.0.1:{free_port()}", "protocol": "modbus-rtu", "baud": 19200}},
        "devices": {
            name: device | {"bus": "line", "address": address, "bacnet_instance": 4000 + address}
            for address, (name, device) in enumerate(devices.items(), 1)
        },
    }
    if not servers:
        del site["opcua"], site["bacnet"]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "site.yaml")
        file.write_text(yaml.safe_dump(site), encoding="utf-8")
        with simulated(file) as simulation:
            yield file, site, simulation


def over_floor(simulation, seconds):
    began, floor_before, _ = simulation.counts()
    time.sleep(seconds)
    ended, floor, _ = simulation.counts()
    return (ended - began) / (floor - floor_before)


def saturated(seconds):
    for name, devices in (("short reads", leak_detectors(poll=0.1)), ("long reads", crowd())):
        with site_with(devices) as (file, _, simulation), Running("run", file):
            time.sleep(SETTLING)
            yield f"saturated, {name}: elapsed / floor", over_floor(simulation, seconds), "≤", 1.02


def dead_device(seconds):
    def rate_of_others():
        began, _, before = simulation.counts()
        time.sleep(seconds)
        ended, _, after = simulation.counts()
        return sum(after[address] - before[address] for address in range(2, 11)) / (ended - began)

    with site_with(leak_detectors(poll=0.5)) as (file, _, simulation), Running("run", file):
        time.sleep(SETTLING)
        normal = rate_of_others()
        simulation.act("leaks-1", "unplug")
        yield f"one of ten dead, first {seconds} s: others' rate / normal", rate_of_others() / normal, "≥", 0.85
        yield "one of ten dead, after that", rate_of_others() / normal, "≥", 0.85


async def plain_sweep(file):
    """The seconds to read every register in turn, which is how long a gateway without classes may sit on a leak."""
    site = load_site(file)
    core = Core(site.name, site.devices.values(), site.rules)
    adapters = adapters_by_bus(site, core)["line"]
    predicted = predict(line_settings(site.buses["line"]), adapters).alarm_delays["leaks"]
    bus = bus_of(site, core, "line", adapters)
    async with bus.once():
        for adapter in adapters:
            await bus.initialise(adapter)
        for _ in range(2):  # The first has to settle doubts about blocks that hold the same bytes.
            began = time.monotonic()
            for adapter in adapters:
                await bus.sweep(adapter)
    return time.monotonic() - began, predicted


async def leaks_and_writes(site, simulation, samples):
    opcua, bacnet, rng = OpcUaSubscriber(), BacnetSubscriber(), random.Random(1)
    delays = {"wet to OPC UA subscriber": [], "wet to BACnet subscriber": [], "write": []}
    async with Client(site["opcua"]["endpoint"]) as client:
        await opcua.subscribe(client, "ns=4;s=leaks.Leak")
        await bacnet.subscribe(site["bacnet"]["port"], NETWORK, 4001, instance=1)
        level = client.get_node("ns=4;s=earth-1.Inputs.1.WarningLevel")
        kind = await level.read_data_type_as_variant_type()
        for sample in range(samples):
            await asyncio.gather(opcua.of(False), bacnet.of(False))
            await asyncio.sleep(rng.uniform(0, 0.5))  # So that the leak falls anywhere in the period.
            wet = simulation.act("leaks", "wet", 6)
            delays["wet to OPC UA subscriber"].append(await opcua.of(True) - wet)
            delays["wet to BACnet subscriber"].append(await bacnet.of(True) - wet)
            simulation.act("leaks", "dry", 6)
            await asyncio.sleep(rng.uniform(0, 0.3))
            began, value = time.monotonic(), 30 + sample % 20
            await level.write_value(ua.Variant(float(value) if kind == ua.VariantType.Double else value, kind))
            delays["write"].append(time.monotonic() - began)
    bacnet.transport.close()
    return delays


def crowded(samples):
    with site_with(crowd(), servers=True) as (file, site, simulation):
        sweep, predicted = asyncio.run(plain_sweep(file))
        with Running("run", file):
            delays = asyncio.run(leaks_and_writes(site, simulation, samples))
    for name, seconds in delays.items():
        p99 = sorted(seconds)[math.ceil(0.99 * len(seconds)) - 1]
        spread = f"median {statistics.median(seconds):.2f}, most {max(seconds):.2f}"
        yield f"{name}, p99 in s ({spread})", p99, "≤", 0.5 if name == "write" else 0.4
    yield "the leak's worst delay as `check` predicts it, s", predicted, "", None
    yield "a plain sweep of all registers, s", sweep, "", None


@click.command(help=__doc__)
@click.argument("works", nargs=-1, type=click.Choice(["saturated", "crowded", "dead"]))
@click.option("--seconds", default=30, type=click.IntRange(1, 600), help="The length of each measured stretch.")
@click.option("--samples", default=200, type=click.IntRange(1, 2000), help="How many leaks, and how many writes.")
def main(works, seconds, samples):
    logger.remove()
    logging.getLogger("asyncua").setLevel(logging.ERROR)
    missed = False
    for work, results in {
        "saturated": saturated(seconds),
        "crowded": crowded(samples),
        "dead": dead_device(seconds),
    }.items():
        if works and work not in works:
            continue
        for name, figure, sign, target in results:
            met = target is None or (figure <= target if sign == "≤" else figure >= target)
            missed |= not met
            verdict = f"{sign} {target} {'met' if met else 'MISSED'}" if target else ""
            load = f"load {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores" if hasattr(os, "getloadavg") else ""
            click.echo(f"{name:<66} {figure:6.3f}  {verdict:<14} {load}")
    raise SystemExit(missed)


if __name__ == "__main__":
    main()
