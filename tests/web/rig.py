"""A web server on loopback, over a core with no bus behind it and a clock that the test moves."""

import asyncio

import aiohttp

from bridge.core.clock import Clock
from bridge.core.model import PointType
from bridge.core.reading import Quality
from bridge.core.status import BusStatus
from bridge.schema.site.web import password_hashes
from bridge.web.server import Offers, WebServer
from tests.support.core_reload import reload_core
from tests.support.ports import free_port
from tests.support.sites import core_of, put, site_of

DEVICES = """
  hall: {model: deeter-ild, bus: basement, address: 5, location: Data hall, labels: {Sensors.6: Under CRAC 2}}
  gas: {model: delphian-como, bus: plant, address: 7, options: {warning: 20, alarm: 40}}
"""
SITE = """
web: {{listen: "127.0.0.1:{port}", {web}}}
buses:
  basement: {{port: "tcp://127.0.0.1:1", protocol: modbus-rtu}}
  plant: {{port: "tcp://127.0.0.1:2", protocol: modbus-rtu}}
devices:{devices}
{more}
"""
START = 1_800_000_000.0


def identify(point):
    return f"ns=4;s={point.id}", f"object {point.bacnet}"


class Rig:
    def __init__(self, folder, web="", devices=DEVICES, more="", identify=identify, **offers):
        self.port, self.time = free_port(), START
        self.site = site = site_of(folder, SITE.format(port=self.port, web=web, devices=devices, more=more))
        self.core, self.driver = core_of(site, clock=Clock(lambda: self.time, lambda: self.time))
        self.core.status.buses.update({name: BusStatus(name, open=True) for name in site.buses})
        hashes = password_hashes(site.web, site.opcua)
        self.server = WebServer(self.core, site.web, site.folder, hashes, Offers(identify, **offers))
        self.client = aiohttp.ClientSession(self.server.url)
        self._running = None

    async def start(self):
        await self.server.start()
        self._running = asyncio.create_task(self.server.run())

    async def stop(self):
        await self.client.close()
        if self._running:
            self._running.cancel()
        await self.server.stop()

    def reload(self, web="", devices=DEVICES, more="", **offers):
        site = site_of(self.site.folder, SITE.format(port=self.port, web=web, devices=devices, more=more))
        settings = (site.web, password_hashes(site.web, site.opcua), Offers(identify, **offers), None)
        self.site = reload_core(self.core, self.site, site, lambda change: self.server.apply(change, *settings))

    def all_well(self):
        """Every device answers, and every point is good and normal."""
        normal = {PointType.BOOL: False, PointType.FLOAT: 0.0, PointType.STRING: "text"}
        for point in self.core.points:
            value = normal.get(point.spec.type, 0)
            if not point.is_link:
                self.core.store.publish(
                    [(point, not value if value in point.spec.health else value, Quality.GOOD)], START
                )
        for name in self.core.devices:
            self.link(name, True)
        return self

    def link(self, device, online, cause=""):
        status = self.core.status.links[device]
        status.online, status.cause = online, cause
        self.core.link_changed(self.core.devices[device])

    def put(self, *reading):
        put(self.core, *reading)

    async def ask(self, path, method="GET", **keywords):
        async with self.client.request(method, path, **keywords) as response:
            await response.read()
            return response

    async def json(self, path, status=200, **parameters):
        """A second later, as the page asks."""
        self.time += 1
        response = await self.ask(path, params=parameters)
        assert response.status == status, await response.text()
        return await response.json()
