"""A gateway of 10,000 points with a leak detector, and what is measured on it while a load runs."""

import asyncio
import itertools
import sys
import time
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass, field

import aiohttp
import click
import yaml

from benchmarks.bus_clients import BacnetSubscriber
from benchmarks.formulas import cpu_seconds
from benchmarks.greedy.clients import NETWORK, PASSWORD, POINT
from benchmarks.history import DAY, recording
from benchmarks.reload import DETECTOR_POLL, JUDGED_POINTS, Bench
from bridge.core.clock import Clock
from bridge.core.live import Core
from bridge.core.reading import Quality
from bridge.schema.site.loader import load_site
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port

LONGEST_LEAD = 15
"""Seconds that a load gets to spend its reserve."""
GOLDEN_RATIO = (5**0.5 - 1) / 2
"""Its multiples spread the leaks evenly over the poll period, so that few of them give a steady figure."""


@dataclass
class Figures:
    """What was measured under one load, or under none."""

    delays: list[float] = field(default_factory=list)
    waits: list[float] = field(default_factory=list)
    """Of the ordinary user's requests."""
    cpu: float = 0.0
    seconds: float = 0.0

    def add(self, other):
        self.delays += other.delays
        self.waits += other.waits
        self.cpu += other.cpu
        self.seconds += other.seconds

    @property
    def share(self):
        return self.cpu / self.seconds


class Trial:
    def __init__(self, folder):
        self._bench = bench = Bench(folder, JUDGED_POINTS)
        bench.settings["opcua"] |= {"security": ["none"], "anonymous": "read"}
        bench.settings["web"] = {"listen": f"127.0.0.1:{free_port()}"}
        bench.settings["users"] = {"erna": {"password_hash": cheap_hash(PASSWORD), "role": "engineer"}}
        bench.write(whole=True)
        site = yaml.safe_load(bench.path.read_bytes())
        site["devices"]["unit-1"]["trends"] = [POINT.partition(".")[2]]
        bench.path.write_text(yaml.safe_dump(site), encoding="utf-8")
        self._subscriber = BacnetSubscriber()
        self._phases = (number * GOLDEN_RATIO % 1 for number in itertools.count())

    @asynccontextmanager
    async def running(self):
        bench = self._bench
        await self._record_a_day()
        async with AsyncExitStack() as stack:
            for port in bench.ports:
                await stack.enter_async_context(port)
            stack.callback(asyncio.create_task(bench.change_values()).cancel)
            self._gateway, _ = await asyncio.to_thread(bench.start)
            stack.push_async_callback(asyncio.to_thread, self._gateway.stop)
            await self._subscriber.subscribe(bench.settings["bacnet"]["port"], NETWORK, *bench.detector.source_of(1))
            stack.callback(self._subscriber.transport.close)
            await self.measure(Figures(), 3)  # The first poll of every point, and the first use of each route.
            yield

    async def under(self, load, seconds, steady_below):
        """The figures while the load spends its share's reserve, and those of the `seconds` after that.

        The reserve is spent when the gateway uses less than the part `steady_below` of a core.
        """
        command = ("-m", "benchmarks.greedy.clients", load, self._bench.path, str(2 * (LONGEST_LEAD + seconds)))
        clients = await asyncio.create_subprocess_exec(
            "nice", "-n", "5", sys.executable, *command, stdout=asyncio.subprocess.PIPE
        )
        lead, steady = Figures(), Figures()
        try:
            await clients.stdout.readline()
            await self.measure(lead, 1)
            while lead.seconds < LONGEST_LEAD and await self.measure(lead, 1) >= steady_below:
                pass
            await self.measure(steady, seconds)
            if clients.returncode is not None:
                raise click.ClickException(f"the clients of the load {load!r} ended early")
        finally:
            with suppress(ProcessLookupError):
                clients.kill()
            await clients.wait()
        await self._until_quiet()
        return lead, steady

    async def measure(self, figures, seconds):
        """Add to the figures. Returns the part of a core that the gateway has used meanwhile."""
        began = time.monotonic()
        cpu = cpu_seconds(self._gateway)
        user = asyncio.create_task(self._ordinary_user(figures.waits, began + seconds))
        while time.monotonic() < began + seconds or len(figures.delays) < 2:
            figures.delays.append(await self._leak())
        used = cpu_seconds(self._gateway) - cpu
        took = time.monotonic() - began
        figures.cpu += used
        figures.seconds += took
        await user
        return used / took

    async def _leak(self):
        """Seconds from a wet sensor to the notification at a BACnet subscriber."""
        detector = self._bench.detector
        await asyncio.sleep(next(self._phases) * DETECTOR_POLL)
        wet = time.monotonic()
        detector.set_all(True)
        heard = await self._subscriber.of(True)
        detector.set_all(False)
        await self._subscriber.of(False)
        return heard - wet

    async def _ordinary_user(self, waits, until):
        """Once a second: /healthz, a view of the page and an acknowledgement, from the greedy clients' own address."""
        login = {"Authorization": aiohttp.encode_basic_auth("erna", PASSWORD)}
        acknowledge = f"/api/alarms/{self._bench.detector.point_of(1)}/acknowledge"
        requests = (("GET", "/healthz", {}), ("GET", "/page/overview", {}), ("POST", acknowledge, {"json": {}}))
        connector = aiohttp.TCPConnector(force_close=True)
        async with aiohttp.ClientSession(
            f"http://{self._bench.settings['web']['listen']}", connector=connector
        ) as user:
            while time.monotonic() < until:
                for method, path, body in requests:
                    began = time.monotonic()
                    async with user.request(method, path, headers=login, **body) as response:
                        # 409 is an alarm that has been acknowledged, and 503 a gateway that is not healthy.
                        assert response.status in (200, 409, 503), await response.text()
                        await response.read()
                    waits.append(time.monotonic() - began)
                await asyncio.sleep(min(1, until - time.monotonic()))

    async def _until_quiet(self):
        """Wait until the gateway has finished what the clients left behind, for 5 s at most."""
        for _ in range(10):
            cpu = cpu_seconds(self._gateway)
            await asyncio.sleep(0.5)
            if cpu_seconds(self._gateway) - cpu < 0.1:
                return

    async def _record_a_day(self):
        """Give one point a sample for each second of the last day."""
        site = load_site(self._bench.path)
        now = time.time() - DAY - 60
        core = Core(site.name, site.devices.values(), clock=Clock(lambda: now, lambda: now))
        point = next(each for each in core.points if each.id == POINT)
        async with recording(site, core) as history:
            for second in range(DAY):
                now += 1
                core.store.publish([(point, second % 1000, Quality.GOOD)], now)
                if second % 5000 == 0:
                    await history.flush()
