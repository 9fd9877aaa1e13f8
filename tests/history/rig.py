"""A site with a point of every type, a clock that a test sets, and a history to stop, kill and restart."""

import asyncio
import shutil
import sqlite3
from contextlib import asynccontextmanager, closing
from math import inf

from bridge.core.clock import Clock
from bridge.core.reading import Quality
from bridge.core.refusal import Caller
from bridge.history import export
from bridge.history.service import HistoryService, Timing
from tests.support.core_reload import reload_core
from tests.support.sites import core_of, point_of, put, site_of

NOON = 1_780_000_000.0
DAY = 86_400
ANN = Caller("ann", "OPC UA", may_write=True)
STRANGER = Caller("127.0.0.9", "BACnet", may_write=False)

MODEL = """
    name: unit
    manufacturer: Example
    points:
      Level: {type: float, unit: °C, access: write, bacnet: 1}
      Count: {type: int, bacnet: 2}
      Signed: {type: int, bacnet: 3}
      Mode: {type: enum, states: {0: Off, 1: Heat}, bacnet: 4}
      Tripped: {type: bool, alarm: {severity: 700}, bacnet: 5}
      Label: {type: string, bacnet: 6}
    modbus:
      points:
        Level: {table: holding, address: 0, format: float32}
        Count: {table: holding, address: 2, format: uint64}
        Signed: {table: holding, address: 6, format: int64}
        Mode: {table: holding, address: 10}
        Tripped: {table: holding, address: 11, bit: 0}
        Label: {table: holding, address: 12, format: string, length: 20}
"""
FAHRENHEIT = MODEL.replace("°C", "°F")


class Rig:
    def __init__(self, folder):
        self.folder = folder
        self.path = folder / "state" / "history.sqlite"
        self.path.parent.mkdir(exist_ok=True)
        self.now, self.uptime = NOON, 0.0
        self.keeper = None
        self.frozen = 3600
        self.flood_wait = 0.5
        self._addresses = {}

    def wait(self, seconds):
        self.now += seconds
        self.uptime += seconds

    @asynccontextmanager
    async def running(self, history="{}", devices=("a", "b"), model=MODEL, memories=None, timeout=60.0, points="{}"):
        """Batches go only when a test asks for them. A device is of the model above, unless it is named "earth"."""
        self.site = self.write_site(history, devices, model, points)
        self.core, self.driver = core_of(
            self.site, keeper=self.keeper, clock=Clock(lambda: self.now, lambda: self.uptime)
        )
        async with self.recording(memories, timeout):
            yield self.history

    def reload(self, history="{}", devices=("a", "b"), model=MODEL, memories=None, points="{}"):
        site = self.write_site(history, devices, model, points)
        self.site = reload_core(
            self.core, self.site, site, lambda change: self.history.apply(change, site.history, lambda: memories or {})
        )

    def write_site(self, history, devices=("a", "b"), model=MODEL, points="{}"):
        """`points` is that key of the device "a"."""
        listed = "".join(
            f"\n  {name}: {{bus: line, address: {address}, "
            + (f"points: {points}, " if name == "a" else "")
            + ("model: isobase, options: {hubs: 1}}" if name == "earth" else "model: unit.yaml}")
            for name in devices
            for address in [self._addresses.setdefault(name, len(self._addresses) + 1)]
        )
        bus = "{port: 'tcp://127.0.0.1:9', protocol: modbus-rtu, baud: 19200}"
        return site_of(self.folder, f"history: {history}\nbuses: {{line: {bus}}}\ndevices:{listed}", unit=model)

    @asynccontextmanager
    async def recording(self, memories=None, timeout=60.0):
        """A history on the core that is there."""
        self.troubles = self.core.status.troubles
        timing = Timing(3600, timeout, 0.01, self.frozen, backoff=0, flood=self.flood_wait)
        self.history = HistoryService(self.core, self.site.history, self.site.state_dir, memories, timing)
        try:
            await self.history.start()
            async with asyncio.TaskGroup() as group:
                task = group.create_task(self.history.run())
                yield self.history
                task.cancel()
        finally:
            await self.history.stop()

    def put(self, name, value, quality=Quality.GOOD, after=1.0):
        self.wait(after)
        put(self.core, name, value, quality)

    def point(self, name):
        return point_of(self.core, name)

    async def settle(self):
        """Save, and let upkeep catch up: it takes at least one step after each batch."""
        for _ in range(12):
            await self.history.flush()

    async def samples(self, name):
        return await self.history.values(self.point(name), -inf, inf, limit=10**7)

    async def values(self, name):
        return ["gap" if sample.gap else sample.value for sample in await self.samples(name)]

    async def events(self):
        return await self.history.events(-inf, inf, limit=10**7)

    async def writes(self):
        return await self.history.writes(-inf, inf, limit=10**7)

    def killed(self):
        """A rig on the files as they are now, which is what a kill would leave."""
        other = self.folder / "killed"
        shutil.copytree(self.path.parent, other / "state", ignore=shutil.ignore_patterns("*-shm"))
        rig = Rig(other)
        rig.now = self.now
        return rig

    def saved(self, name):
        """A point's samples that are in the file."""
        return [sample for _, sample in export.values(self.path, [name], -inf, inf)]

    def sql(self, query):
        with closing(sqlite3.connect(self.path)) as db, db:
            return db.execute(query).fetchall()
