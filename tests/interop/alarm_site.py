"""A site of alarm panels on loopback, with a leak detector on a bus of its own, for the installed command to serve."""

import asyncio
import http.client
import os
import threading

import yaml

from bridge.sim.line import Line
from bridge.sim.tcp import TcpPort
from tests.support.contacts import LEAK, NOTICE, Panel, truth_of
from tests.support.ports import free_port
from tests.support.processes import FIELDBRIDGE, Running, fieldbridge

COMMAND = os.environ.get("COMMAND_UNDER_TEST", FIELDBRIDGE)
"""Name another release's `fieldbridge` to see how that one fares."""
GATEWAY = 4000
PANELS_ON_A_BUS = 100


class AlarmSite:
    """The devices answer from a thread of their own. `settings` is the site file, to be changed before a start."""

    def __init__(self, folder, *, panels, contacts, leaks, poll=1.0, timeout=1.0):
        """A reading goes stale, which BACnet notifies as a fault, after three polls and the bus's `timeout`."""
        self.folder = folder
        self.detector = Panel("leaks", 1, GATEWAY + 1, leaks, LEAK)
        self.panels = [
            Panel(f"panel-{number}", number % PANELS_ON_A_BUS + 1, GATEWAY + 2 + number, contacts, NOTICE)
            for number in range(panels)
        ]
        self.bacnet_port = free_port()
        self.web_port = free_port()
        self.settings = {
            "bacnet": {
                "address": "127.0.0.1/8",
                "port": self.bacnet_port,
                "instance": GATEWAY,
                "virtual_network": GATEWAY,
                "allow_writes": ["127.0.0.1/32"],
            },
            "web": {"listen": f"127.0.0.1:{self.web_port}"},
            "buses": {},
            "devices": {},
        }
        self._ports = []
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._add_bus([self.detector], poll, timeout)
        for first in range(0, panels, PANELS_ON_A_BUS):
            self._add_bus(self.panels[first : first + PANELS_ON_A_BUS], poll, timeout)

    def _add_bus(self, panels, poll, timeout):
        bus = f"bus-{len(self._ports)}"
        port = TcpPort(Line(panels, "modbus-tcp"), free_port())
        self._ports.append(port)
        self.settings["buses"][bus] = {"port": port.name, "protocol": "modbus-tcp", "timeout": timeout}
        for panel in panels:
            self.settings["devices"][panel.name] = panel.site_entry(self.folder, bus) | {"poll": poll}

    def __enter__(self):
        self._thread.start()
        for port in self._ports:
            asyncio.run_coroutine_threadsafe(port.start(), self._loop).result()
        return self

    def __exit__(self, *_):
        for port in self._ports:
            asyncio.run_coroutine_threadsafe(port.stop(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def notify(self, **recipient):
        """Makes it the site file's one recipient, which is a confirmed one."""
        self.settings["bacnet"]["recipients"] = [recipient | {"confirmed": True}]

    def write(self):
        path = self.folder / "site.yaml"
        path.write_text(yaml.safe_dump(self.settings, sort_keys=False), encoding="utf-8")
        return path

    def start(self, command=COMMAND):
        return Running("run", self.write(), program=command)

    def reload(self, status=0):
        """All that `fieldbridge reload` prints. It must end with this status."""
        done = fieldbridge("reload", self.write())
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    def set_panels(self, active):
        for panel in self.panels:
            panel.set_all(active)

    def truth(self):
        return truth_of([self.detector, *self.panels])

    def get(self, path):
        """The body of the status page's answer, whatever its status."""
        connection = http.client.HTTPConnection("127.0.0.1", self.web_port, timeout=90)
        try:
            connection.request("GET", path)
            return connection.getresponse().read().decode()
        finally:
            connection.close()

    def metrics(self):
        lines = (line.rpartition(" ") for line in self.get("/metrics").splitlines() if not line.startswith("#"))
        return {name.removeprefix("fieldbridge_"): float(value) for name, _, value in lines}

    def points_not_good(self):
        counts = self.metrics().items()
        return sum(count for name, count in counts if name.startswith("points{") and '"good"' not in name)
