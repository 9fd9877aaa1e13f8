"""Calculated points as node-opcua, bac-py and curl see them, from the installed command."""

import json
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from tests.interop.bacpy import BacPy, Refused, eventually
from tests.interop.curl import curl
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site

METER = """
name: meter
points:
  Power: {type: float, unit: W, bacnet: 1}
modbus:
  points:
    Power: {table: input, address: 0}
"""
SERVERS = """
opcua: {{endpoint: "opc.tcp://127.0.0.1:{opcua}", security: none, anonymous: write}}
web: {{listen: "127.0.0.1:{web}"}}
bacnet:
  address: 127.0.0.1/8
  port: {bacnet}
  instance: 4000
  allow_writes: 127.0.0.1
  recipients: [{{address: "127.0.0.1:{station}"}}]
  {routed}
buses:
  line: {{port: "tcp://127.0.0.1:{line}", protocol: modbus-tcp, timeout: 10}}
  far: {{port: "tcp://127.0.0.1:{far}", protocol: modbus-tcp}}
"""
DEVICES = """
devices:
  plant:
    bacnet_instance: 4100
    labels: {AnyLeak: Ground floor}
    trends: Load
    calculated:
      AnyLeak: {type: bool, bacnet: 2, formula: "any({hall-*.Sensors.*.Leak})", alarm: {severity: 900}}
      Load: {type: float, unit: kW, bacnet: 1, formula: "sum({*.Power}) / 1000", alarm: {high: 50}}
      Share: {type: float, bacnet: 3, formula: "{east.Power} / 1000 / {plant.Load}"}
  hall-1: {model: deeter-ild, bus: line, address: 1, poll: 0.2, bacnet_instance: 1, bacnet_offset: 10000}
  hall-2: {model: deeter-ild, bus: far, address: 1, bacnet_instance: 2, bacnet_offset: 20000}
  east: {model: meter.yaml, bus: line, address: 2, poll: 0.2, bacnet_instance: 3, bacnet_offset: 30000}
  west: {model: meter.yaml, bus: line, address: 3, poll: 0.2, bacnet_instance: 4, bacnet_offset: 40000}
"""
LEAK, LOAD, SHARE = "binary-input,2", "analog-input,1", "analog-input,3"
NO_SENSOR, COMMUNICATION_FAILURE = 1, 12  # BACnetReliability


@pytest.fixture
def ports():
    return {name: free_port() for name in ("opcua", "bacnet", "web", "line", "far", "station")}


def simulated(folder, text):
    """The devices of a site, but for hall-2, whose port nobody serves."""
    write_site(folder, METER, "meter.yaml")
    lines = (line for line in text.splitlines() if "far" not in line)
    return Running("simulate", write_site(folder, "\n".join(lines), "simulated.yaml"))


def set_power(devices, east, west):
    done = sum("done:" in line for line in devices.output)
    devices.say(f"east set Power {east}")
    devices.say(f"west set Power {west}")
    devices.wait_for("done:", count=done + 2)


@pytest.mark.parametrize("routed", [True, False])
def test_both_servers_show_results_with_their_quality_and_alarms_and_follow_a_reload(tmp_path, node, ports, routed):
    text = SERVERS.format(routed="virtual_network: 4000" if routed else "", **ports) + DEVICES
    site = write_site(tmp_path, text)
    plant, sensor = (4100, (1, "binary-input,601")) if routed else (4000, (4000, "binary-input,10601"))
    with simulated(tmp_path, text) as devices, BacPy(port=ports["station"]) as station:
        set_power(devices, 1500, 4500)
        with Running("run", site), closing(node.connect(f"opc.tcp://127.0.0.1:{ports['opcua']}")) as client:
            station.discover(6 if routed else 1, router=f"127.0.0.1:{ports['bacnet']}")
            client.subscribe(["plant.AnyLeak", "plant.Load", "plant.Share", "hall-1.Sensors.6.Leak"])
            client.subscribe_events()
            client.wait_change("plant.Share", value=0.25, status="Good")
            assert station.read(plant, LOAD) == 6 and station.read(plant, LOAD, "units") == 48  # kilowatts
            assert client.write("plant.Load", "Double", 1) == "BadNotWritable"
            with pytest.raises(Refused):
                station.write(plant, LOAD, 1.0)

            # One hall is dry and the other is lost, which is not dry. Then a leak is a leak.
            client.wait_change("plant.AnyLeak", value=None, status="BadNoCommunication")
            client.wait_change("hall-1.Sensors.6.Leak", value=False, status="Good")
            assert station.read(plant, LEAK, "reliability") == COMMUNICATION_FAILURE
            station.subscribe(plant, LEAK)
            station.subscribe(*sensor)
            devices.say("hall-1 wet 6")
            client.wait_change("plant.AnyLeak", value=True, status="Good")
            message = "Any leak (Ground floor) on plant"
            client.wait_event(Message=message, Severity=900)
            eventually(lambda: any(event.get("message_text") == message for event in station.events()))
            eventually(lambda: station.latest(plant, LEAK)[0] == 1)
            assert [one["node"] for one in client.changes if one["value"] is True] == [
                "ns=4;s=hall-1.Sensors.6.Leak",
                "ns=4;s=plant.AnyLeak",
            ]
            assert [one["object"] for one in station.changes() if one["present-value"] == 1] == [sensor[1], LEAK]

            set_power(devices, 0, 0)
            client.wait_change("plant.Share", value=None, status="BadNotConnected")
            assert station.read(plant, SHARE, "reliability") == NO_SENSOR
            set_power(devices, 0, 60000)
            client.wait_event(Message="Load 60 kW is above 50 kW on plant")
            client.wait_change("plant.Share", value=0, status="Good")
            problems = json.loads(curl(f"http://127.0.0.1:{ports['web']}/healthz")[1])
            assert "far" in str(problems) and "plant" not in str(problems)

            loads = client.values("plant.Load")
            text = text.replace("{east.Power} / 1000 /", "{west.Power} / 1000 /").replace("hall-*", "hall-[1]")
            write_site(
                tmp_path, text.replace("      Share:", '      N: {type: int, bacnet: 4, formula: "7"}\n      Share:')
            )
            done = fieldbridge("reload", site)
            assert done.returncode == 0 and "calculated.Share.formula" in done.stdout, done.stderr
            assert "model" not in done.stdout
            client.wait_change("plant.Share", value=1, status="Good")
            assert client.read("plant.N")["value"] == station.read(plant, "analog-input,4") == 7
            devices.say("hall-1 dry 6")
            client.wait_change("plant.AnyLeak", value=False, status="Good")
            assert client.values("plant.Load") == loads
            now = datetime.now(UTC)
            span = now - timedelta(hours=1), now + timedelta(hours=1)
            eventually(lambda: {6, 60} <= {one["value"] for one in client.history("plant.Load", *span)})
            assert station.trend(plant, "trend-log,1")["records"]

            write_site(tmp_path, text[: text.index("  plant:")] + text[text.index("  hall-1:") :])
            assert fieldbridge("reload", site).returncode == 0
            assert client.read("plant.Load")["status"] == "BadNodeIdUnknown"


def test_read_works_out_results_with_no_gateway_and_write_refuses_them(tmp_path, ports):
    text = SERVERS.format(routed="", **ports) + DEVICES
    site = write_site(tmp_path, text)
    with simulated(tmp_path, text) as devices:
        set_power(devices, 1500, 4500)
        share = fieldbridge("read", site, "plant", "Share", "--json")
        leak = fieldbridge("read", site, "plant", "AnyLeak", "--json")
    assert (share.returncode, json.loads(share.stdout)) == (0, {"Share": {"value": 0.25, "quality": "good"}})
    assert (leak.returncode, json.loads(leak.stdout)) == (1, {"AnyLeak": {"value": None, "quality": "offline"}})
    assert "hall-2" in leak.stderr
    written = fieldbridge("write", site, "plant", "Load", "1")
    assert written.returncode == 2 and "can only be read" in written.stderr
