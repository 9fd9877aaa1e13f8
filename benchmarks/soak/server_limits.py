"""The servers' limits, each reached and then passed, while other clients go on reading."""

import asyncio
import contextlib
import struct
import time
from typing import NamedTuple

import click
from asyncua import ua
from asyncua.ua.ua_binary import uatcp_to_binary

from benchmarks.soak.bacnet_clients import station
from benchmarks.soak.opcua_clients import BATCH, connected, read
from benchmarks.soak.plant import POINTS, name_of
from benchmarks.soak.site import MEMORY_CAP_MB, running_site
from tests.support.bacnet import Refused
from tests.support.opcua import Watch, ask, nid, wish, write

TRIAL_CAP = 300
QUICK = 2.0
"""Seconds for a refusal, and for an answer to anyone else. BACnet clients retry at 3."""
_BOTH = ua.TimestampsToReturn.Both


class Outcome(NamedTuple):
    taken: int
    refusal: str
    seconds: float


async def try_server_limits(folder, record):
    async with running_site(folder, record, seed=0) as site, connected(site) as client, station(site) as workstation:
        async with asyncio.timeout(TRIAL_CAP):
            while len(await workstation.read_points(site.plant.points)) < len(site.plant.points):  # noqa: ASYNC110
                await asyncio.sleep(1)
        for name, (trial, limit, words) in TRIALS.items():
            waits, over = [], asyncio.Event()
            async with asyncio.timeout(TRIAL_CAP), asyncio.TaskGroup() as group:
                group.create_task(_bystanders(site, client, workstation, waits, over))
                outcome = await trial(site)
                over.set()
            click.echo(
                f"{name:26}took {outcome.taken:>10,}, refused in {outcome.seconds:.2f} s, "
                f"others waited at most {max(waits):.2f} s: {outcome.refusal}"
            )
            if outcome.taken not in limit or words not in outcome.refusal or outcome.seconds > QUICK:
                record.wrong("a limit that is not refused quickly and by name", f"{name}: {outcome}")
            if max(waits) > QUICK:
                record.wrong("others not served at a limit", f"{name}: they waited {max(waits):.1f} s")
        click.echo(f"peak memory at the limits: {site.peak_memory_mb():.0f} MB, under a cap of {MEMORY_CAP_MB}\n")


async def _bystanders(site, client, workstation, waits, over):
    """An OPC UA client, a BACnet client and a supervisor, which go on until after the trial."""
    points, last = site.plant.points[-POINTS:][:20], False
    while not last:
        last, start = over.is_set(), time.monotonic()
        await asyncio.gather(read(site, client, points), workstation.read_points(points), site.get("/livez"))
        waits.append(time.monotonic() - start)
        await asyncio.sleep(0.05)


async def _timed(work):
    start = time.monotonic()
    try:
        result = await work
    except (ua.UaStatusCodeError, ConnectionError, Refused) as refusal:
        result = ua.StatusCode(refusal.code).name if isinstance(refusal, ua.UaStatusCodeError) else str(refusal)
    return result, time.monotonic() - start


async def _logged(site, words):
    line = await asyncio.to_thread(site.gateway.wait_for, words, in_log=True, timeout=10)
    return f'the log says "{line[line.index(words) :].strip()}"'


async def _hello(site):
    """The error with which the server answers, if it does."""
    reader, writer = await asyncio.open_connection("127.0.0.1", site.opcua)
    with contextlib.closing(writer):
        writer.write(uatcp_to_binary(ua.MessageType.Hello, ua.Hello(0, 65535, 65535, 0, 0, "")))
        kind, size = struct.unpack("<3sxI", await reader.readexactly(8))
        body = await reader.readexactly(size - 8)
    return f"{ua.StatusCode(int.from_bytes(body[:4], 'little')).name}: {body[8:].decode()}" if kind == b"ERR" else ""


async def connections(site):
    async with contextlib.AsyncExitStack() as stack:
        clients = [await stack.enter_async_context(connected(site)) for _ in range(99)]
        outcome = Outcome(len(clients) + 1, *await _timed(_hello(site)))  # The bystander has one.
        for client in clients:
            await client.close_session()
    return outcome


async def operations(site):
    async with connected(site) as client:
        nodes = [ua.ReadValueId(nid(name_of(point)), ua.AttributeIds.Value) for point in site.plant.points[:10_000]]
        taken = len((await ask(client, "Read", NodesToRead=nodes)).Results)
        refusal, seconds = await _timed(ask(client, "Read", NodesToRead=[*nodes, nodes[0]]))
    return Outcome(taken, str(refusal)[:100], seconds)


async def message_size(site):
    async def send(count):
        await ask(client, "Read", NodesToRead=[ua.ReadValueId(nid("x" * 60_000), ua.AttributeIds.Value)] * count)

    async with connected(site) as client:
        await send(279)
        _, seconds = await _timed(send(280))
    return Outcome(279 * 60_000, await _logged(site, "a message holds"), seconds)


async def monitored_items(site):
    async with connected(site, session_timeout=TRIAL_CAP) as client:
        watch, points = await Watch.on(client, interval=1000), site.plant.points
        for taken in range(0, 200_001, BATCH):
            wishes = [wish(name_of(point), point, queue=1) for point in points[taken % len(points) :][:BATCH]]
            answer, seconds = await _timed(
                watch.ask("CreateMonitoredItems", ItemsToCreate=wishes, TimestampsToReturn=_BOTH)
            )
            if refused := [result.StatusCode.name for result in answer.Results if not result.StatusCode.is_good()]:
                break
        await client.close_session()
    return Outcome(taken + BATCH - len(refused), ", ".join(set(refused)), seconds)


async def cov_subscriptions(site):
    points = site.plant.points
    async with station(site) as client:
        for taken in range(20_001):
            process, point = divmod(taken, len(points))
            refusal, seconds = await _timed(client.watch(point, confirmed=False, process=process))
            if refusal:
                break
    return Outcome(taken, f"{refusal}; {await _logged(site, 'subscriptions are being refused')}", seconds)


async def waiting_writes(site):
    """A slow bus is asked for 300 at once. Those that fit wait for their time to run out, and the rest do not."""
    plant, port = site.plant, site.ports[0]
    points = [point for point in plant.setpoints if point < len(port.line.devices) * POINTS]
    asked = [(point, plant.ask(point)) for point in (points * 4)[:300]]
    async with contextlib.AsyncExitStack() as stack:
        clients = [await stack.enter_async_context(connected(site)) for _ in range(5)]
        port.answer_time = 0.2
        writes = (write(clients[n % 5], name_of(point), value, "Int64") for n, (point, value) in enumerate(asked))
        answers = await asyncio.gather(*map(_timed, writes))
        port.answer_time = 0
    await asyncio.sleep(3)  # Time for a write that was wrongly kept to show itself.
    for (point, value), (status, _) in zip(asked, answers, strict=True):
        plant.answered("OPC UA", point, value, status == "Good")
        if status == "BadResourceUnavailable" and plant.has_arrived(value):
            plant.record.wrong("a refused write that was sent", f"{name_of(point)} = {value}")
    turned_away = sum("already waiting" in line for line in site.gateway.log)
    busy = sorted(seconds for status, seconds in answers if status == "BadResourceUnavailable")
    refusal = f"BadResourceUnavailable; {await _logged(site, '256 requests')}"
    return Outcome(len(asked) - turned_away, refusal, busy[turned_away - 1])


TRIALS = {
    "OPC UA connections": (connections, [100], "BadTcpServerTooBusy: the limit is 100"),
    "OPC UA operations": (operations, [10_000], "BadTooManyOperations"),
    "OPC UA message bytes": (message_size, range(16_000_000, 2**24), "16,777,216 bytes"),
    "OPC UA monitored items": (monitored_items, [200_000], "BadTooManyMonitoredItems"),
    # Those that reach the wire during the burst make room for a few more.
    "writes waiting on a bus": (waiting_writes, range(256, 262), "256 requests are already waiting"),
    "BACnet COV subscriptions": (cov_subscriptions, [20_000], "no-space-to-add-list-element"),
}
"""Each with how much it must take, and what its refusal must say."""
