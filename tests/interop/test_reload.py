"""Reloads of the installed command: both outside clients feel nothing of them, and a kill in one does no harm."""

import os
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from bridge.cli.running import connect
from bridge.core.errors import StartError
from tests.interop.alarm_site import GATEWAY, AlarmSite
from tests.interop.bacpy import BacPy, eventually
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge

LEAKS, CONTACT, LEAK = GATEWAY + 1, "binary-input,101", "leaks.Contacts.1.Tripped"
KILLS = int(os.environ.get("RELOAD_KILLS", "4"))

pytestmark = pytest.mark.timeout(900)


def test_node_opcua_and_bac_py_feel_nothing_of_what_changes_around_their_device(tmp_path, node):
    with AlarmSite(tmp_path, panels=2, contacts=2, leaks=2, poll=0.1, timeout=10) as site, BacPy() as station:
        endpoint = f"opc.tcp://127.0.0.1:{free_port()}"
        settings, devices = site.settings, site.settings["devices"]
        settings["opcua"] = {"endpoint": endpoint, "security": "none", "anonymous": "write"}
        later = devices.pop("panel-1")
        site.notify(address=f"127.0.0.1:{station.port}", process=1)
        site.detector.set([1], True)

        def heard():
            return (
                len(client.changes),
                [event for event in client.events if event["SourceName"] == LEAK],
                station.changes(),
                [each for each in station.events() if each["initiating_device_identifier"] == f"device,{LEAKS}"],
            )

        def reload(*flags, status=0):
            done = fieldbridge("reload", site.write(), *flags)
            assert done.returncode == status, done.stderr
            return done.stdout

        with site.start() as gateway:
            client = node.connect(endpoint)
            station.discover(3, router=f"127.0.0.1:{site.bacnet_port}")
            eventually(lambda: client.read(LEAK).get("value") and heard()[3])
            client.subscribe([LEAK, "leaks.Link.Online"], parameters={"samplingInterval": 0, "queueSize": 100})
            client.subscribe_events()
            client.refresh()
            assert client.acknowledge(client.wait_event(SourceName=LEAK), "seen") == "Good"
            client.wait_event({"AckedState.Id": True}, SourceName=LEAK)
            station.subscribe(LEAKS, CONTACT)
            eventually(lambda: len(client.changes) == 2 and station.changes() and len(heard()[3]) == 2)
            before, connections = heard(), [set(port.connections) for port in site._ports]

            assert reload() == "nothing changed\n"
            settings["devices"] = devices = {"panel-1": later} | devices
            devices["panel-0"]["labels"] = {"Contacts.1": "Door"}
            assert "device panel-1: added" in reload()
            eventually(lambda: client.read("panel-1.Temperature").get("value") == 21)
            settings["mistake"] = True
            reload(status=2)
            del settings["mistake"], devices["panel-0"]
            settings["web"]["listen"] = f"127.0.0.1:{free_port()}"
            site.write()
            gateway.process.send_signal(signal.SIGHUP)
            gateway.wait_for("status page: restarted", in_log=True)
            assert "device panel-0: added" in reload("--previous")

            # Each client gets its notifications in order, so any stray one would have come before this.
            site.detector.set([1], False)
            eventually(lambda: all(now != then for now, then in zip(heard(), before, strict=True)))
            changes, events, covs, notifications = heard()
            assert (changes, client.values(LEAK), client.happenings) == (3, [True, False], [])
            assert [(each["Retain"], each["AckedState.Id"]) for each in events[len(before[1]) :]] == [(False, True)]
            assert [each["present-value"] for each in covs] == [1, 0]
            assert [each["to_state"] for each in notifications[2:]] == ["normal"]
            assert [set(port.connections) for port in site._ports] == connections
            node.close_connections()


def test_a_kill_at_any_moment_of_a_reload_leaves_a_gateway_that_starts_on_one_whole_site(tmp_path):
    """The two sites differ in three files, and no mixture of them can be loaded."""
    chance = random.Random(1)
    with (
        AlarmSite(tmp_path, panels=1, contacts=2, leaks=2, poll=0.1, timeout=10) as site,
        ThreadPoolExecutor(1) as asking,
    ):
        site.detector.set([1], True)
        for device in site.settings["devices"].values():
            device["labels"] = {"Temperature": "Inlet"}
        path = site.write()
        old = {file: file.read_bytes() for file in tmp_path.glob("*.yaml")}
        new = {file: data.replace(b"Temperature", b"Warmth") for file, data in old.items()}
        assert len(old) == 3

        def put(files):
            for file, data in files.items():
                file.write_bytes(data)

        def reload(**flags):
            with connect(path) as gateway:
                gateway.ask("reload", **flags)

        for number in range(KILLS + 1):
            with Running("run", path) as gateway:
                on_disk = {file: file.read_bytes() for file in old}
                assert on_disk in (old, new)
                assert ("Warmth" in site.get("/api/points")) == (on_disk == new)
                eventually(lambda: site.points_not_good() == 0)
                assert not list(tmp_path.glob("state/*damaged*"))
                if number == KILLS:
                    break
                for files in (new, old, new):
                    put(files)
                    began = time.monotonic()
                    reload()
                    takes = time.monotonic() - began
                goes_back = number % 2 == 0
                put({} if goes_back else old)
                asked = asking.submit(reload, previous=goes_back)
                if number % 4 == 0:  # The moment between two files is too short for chance to find it.
                    while not asked.done() and not (tmp_path / ".site.yaml.replacing").exists():
                        pass
                else:
                    time.sleep(chance.uniform(0, takes))
                gateway.kill()
                with suppress(StartError):
                    asked.result()
        assert fieldbridge("history", path, "--alarms").stdout.count("raised") == 1, "no start has raised it again"
