"""The CPU that ten open consoles add to a gateway: `python -m benchmarks.consoles`. Linux only, and on loopback only.

The installed command serves 10,000 points through both servers, with the history on. Ten clients log in, and each asks
what one view of the page asks, as often. They are not browsers: ten tabs on a busy machine ask too seldom. Times
with and without them take turns. The status is 1 if the median of the differences is more than 5 % of a core.
"""

import asyncio
import statistics
import tempfile
import time
from contextlib import AsyncExitStack
from pathlib import Path

import aiohttp
import click

from benchmarks.formulas import cpu_seconds
from benchmarks.reload import JUDGED_POINTS, Bench
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port

WORST_SHARE = 0.05
TREND = "point=unit-1.Values.1.Value"
CONSOLES = [
    # Each request with its period in seconds, as in static/main.js, records.js and trend.js.
    {"/page/overview": 1},
    {"/page/overview": 1},
    {"/page/alarms": 1},
    {"/page/summary": 1, "/api/events?limit=50": 5},
    {"/page/summary": 1, "/api/audit?limit=50": 5},
    {"/page/bus?bus=bus-1": 1},
    {"/page/points": 1},
    {"/page/points?quality=not_good": 1},
    {"/page/points?device=unit-2": 1},
    {
        f"/page/points?device=unit-1&{TREND}": 1,
        f"/page/trend?{TREND}&seconds=86400": 300,
        f"/page/trend?{TREND}&seconds=300&columns=30": 2,
    },
]


async def console(url, requests, seconds, delay):
    """It keeps to the clock, so a slow answer does not lower the load. Returns the number of answers."""
    jar = aiohttp.CookieJar(unsafe=True)  # The gateway has no host name here.
    answers = 0
    async with aiohttp.ClientSession(url, cookie_jar=jar, raise_for_status=True) as client:
        await (await client.post("/api/login", json={"name": "otto", "password": "sesame"})).read()
        began = time.monotonic() + delay
        for second in range(seconds):
            await asyncio.sleep(began + second - time.monotonic())
            for path, period in requests.items():
                if second % period == 0:
                    await (await client.get(path)).read()
                    answers += 1
    return answers


async def consoles(url, seconds):
    each = (console(url, requests, seconds, place / len(CONSOLES)) for place, requests in enumerate(CONSOLES))
    return sum(await asyncio.gather(*each))


async def share_of_a_core(gateway, work, seconds):
    """The work's result too. Work that takes longer than `seconds` still counts for only that time."""
    cpu = cpu_seconds(gateway)
    result, _ = await asyncio.gather(work, asyncio.sleep(seconds))
    return (cpu_seconds(gateway) - cpu) / seconds, result


async def measure(folder, rounds, seconds):
    """For each round: the share of a core without the consoles and with them, and their answers a second."""
    bench = Bench(folder, JUDGED_POINTS)
    listen = f"127.0.0.1:{free_port()}"
    bench.settings["web"] = {"listen": listen, "login": True}
    bench.settings["users"] = {"otto": {"password_hash": cheap_hash("sesame"), "role": "operator"}}
    bench.write(whole=True)
    url = f"http://{listen}/"
    found = []
    async with AsyncExitStack() as stack:
        for port in bench.ports:
            await stack.enter_async_context(port)
        stack.callback(asyncio.create_task(bench.change_values()).cancel)
        gateway, _ = await asyncio.to_thread(bench.start)
        stack.push_async_callback(asyncio.to_thread, gateway.stop)
        await consoles(url, 5)  # The first poll of every point, and the first use of each route, do not count.
        for _ in range(rounds):
            without, _ = await share_of_a_core(gateway, asyncio.sleep(0), seconds)
            with_consoles, answers = await share_of_a_core(gateway, consoles(url, seconds), seconds)
            found.append((without, with_consoles, answers / seconds))
    return found


@click.command()
@click.option("--rounds", default=5, show_default=True, type=click.IntRange(1, 20))
@click.option("--seconds", default=20, show_default=True, type=click.IntRange(5, 120))
def main(rounds, seconds):
    with tempfile.TemporaryDirectory() as folder:
        found = asyncio.run(measure(Path(folder), rounds, seconds))
    click.echo("share of a core:  without     with    added  answers a second")
    for without, with_consoles, rate in found:
        click.echo(f"{without:25.1%}{with_consoles:9.1%}{with_consoles - without:9.1%}{rate:18.1f}")
    added = statistics.median(with_consoles - without for without, with_consoles, _ in found)
    click.echo(f"Ten consoles add {added:.1%} of a core. The limit is {WORST_SHARE:.0%}.")
    raise SystemExit(int(added > WORST_SHARE))


if __name__ == "__main__":
    main()
