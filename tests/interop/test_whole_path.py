"""From the wire to both kinds of client at once: the installed command, node-opcua and bac-py."""

import contextlib
import subprocess
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest

from tests.interop.bacpy import BacPy, Refused, eventually
from tests.interop.field import Field
from tests.support.parity import RELIABILITY_OF, channels, object_of
from tests.support.ports import free_port
from tests.support.processes import Running, write_site

SERVERS = """
opcua: {{endpoint: "opc.tcp://127.0.0.1:{opcua}", security: none, anonymous: write}}
bacnet: {{address: 127.0.0.1/8, port: {bacnet}, instance: 4000, virtual_network: 4000, allow_writes: 127.0.0.1}}
"""
HALL = """
buses:
  line: {{port: "tcp://127.0.0.1:{line}", protocol: {protocol}}}
devices:
  hall: {{model: deeter-ild, bus: line, address: {address}, bacnet_instance: 4005, poll: 0.2, options: {{sensors: 20}}}}
"""
LARGE = """
buses:
  plant: {{port: "tcp://127.0.0.1:{line}", protocol: modbus-tcp}}
devices:
  earth: {{model: isobase, bus: plant, address: 1, bacnet_instance: 1, poll: 5, options: {{trms: true}}}}
  radio: {{model: hwm-receiver, bus: plant, address: 2, bacnet_instance: 2, poll: 5, options: {{channels: {channels}}}}}
  cable: {{model: deeter-lkc1500, bus: plant, address: 3, bacnet_instance: 3}}
  gas: {{model: delphian-como, bus: plant, address: 4, bacnet_instance: 4, options: {{warning: 20, alarm: 40}}}}
  hall: {{model: deeter-ild, bus: plant, address: 5, bacnet_instance: 5}}
"""
SENSOR_6, LATCHED_3, RESET = "binary-input,601", "binary-input,311", "binary-value,9"


@contextlib.contextmanager
def everything(folder, node, devices, **values):
    """The gateway starts with no device present."""
    opcua, bacnet = free_port(), free_port()
    text = SERVERS.format(opcua=opcua, bacnet=bacnet) + devices.format(line=free_port(), **values)
    with Field(path := write_site(folder, text)) as field, Running("run", path), BacPy() as station:
        station.discover(len(field.site.devices) + 1, router=f"127.0.0.1:{bacnet}")
        with contextlib.closing(node.connect(f"opc.tcp://127.0.0.1:{opcua}")) as client:
            yield field, client, station


def told(station, it, value=None, fault=0):
    def as_wanted():
        latest = station.latest(4005, it)
        return latest and latest[1][1] == fault and value in (None, latest[0])

    eventually(as_wanted)


@pytest.mark.parametrize(
    ("protocol", "address", "reset"),
    [
        ("modbus-rtu", 5, bytes.fromhex("05 06 0007 0000 398F")),
        ("modbus-ascii", 5, b":050600070000EE\r\n"),
        ("deeterleak", "none", b"R"),
    ],
)
def test_both_see_a_leak_and_each_sees_the_others_latch_reset(tmp_path, node, protocol, address, reset):
    with everything(tmp_path, node, HALL, protocol=protocol, address=address) as (field, client, station):
        field.start()
        client.subscribe(["hall.Sensors.6.Leak", "hall.Outputs.3.Latched"])
        station.subscribe(4005, [SENSOR_6, LATCHED_3])
        resets = [lambda: client.call("hall.ResetLatches"), lambda: station.write(4005, RESET, 1)]
        for count, reset_latches in enumerate(resets, 1):
            field.act("hall wet 6")
            client.wait_change("hall.Sensors.6.Leak", value=True, status="Good")
            told(station, SENSOR_6, 1)
            field.act("hall dry 6")
            client.wait_change("hall.Outputs.3.Latched", value=True, status="Good")
            told(station, LATCHED_3, 1)
            reset_latches()
            client.wait_change("hall.Outputs.3.Latched", value=False, status="Good")
            told(station, LATCHED_3, 0)
            assert [request.frame for request in field.line.writes] == [reset] * count


def test_nothing_is_good_without_the_device_and_all_returns_with_it(tmp_path, node):
    with everything(tmp_path, node, HALL, protocol="modbus-rtu", address=5) as (field, client, station):
        points = [point for point in field.site.devices["hall"].points.values() if not point.is_link]
        client.subscribe(["hall.Sensors.6.Leak"])
        station.subscribe(4005, SENSOR_6)
        for _ in range(2):
            client.wait_change("hall.Sensors.6.Leak", value=None, status="BadNoCommunication")
            told(station, SENSOR_6, fault=1)
            assert {read["status"] for read in client.read_all([point.id for point in points])} == {
                "BadNoCommunication"
            }
            reliabilities = station.read_many(4005, [object_of(point) for point in points], ["reliability"])
            assert {found["reliability"] for found in reliabilities.values()} == {12}  # communication-failure
            assert client.read("hall.Link.Online").items() >= {"value": False, "status": "Good"}.items()
            field.start()
            client.wait_change("hall.Sensors.6.Leak", value=False, status="Good")
            told(station, SENSOR_6, 0)
            field.stop()


def test_refused_writes_send_nothing_and_two_writers_both_keep_their_bit(tmp_path, node):
    with everything(tmp_path, node, HALL, protocol="modbus-rtu", address=5) as (field, client, station):
        field.start()
        eventually(lambda: client.read("hall.SensorCount")["status"] == "Good")
        assert client.write("hall.SensorCount", "Int32", 81) == "BadOutOfRange"
        assert client.write("hall.Outputs.1.RangeLow", "Int32", 21) == "BadOutOfRange"
        assert client.write("hall.SensorCount", "String", "20") == "BadTypeMismatch"
        assert client.write("hall.Leak", "Boolean", False) == "BadNotWritable"
        for it, encoded, error in [
            ("analog-value,4", "4442a20000", "property: value-out-of-range"),  # REAL 81
            ("analog-value,4", "73003230", "property: invalid-data-type"),  # "20"
            ("binary-input,1", "9100", "property: write-access-denied"),
        ]:
            with pytest.raises(Refused, match=error):
                station.write_raw(4005, it, encoded)
        with BacPy("127.0.0.2") as stranger:
            stranger.discover(2, router=f"127.0.0.1:{field.site.bacnet.port}")
            with pytest.raises(Refused, match="write-access-denied"):
                stranger.write(4005, RESET, 1)
        assert field.line.writes == []

        with ThreadPoolExecutor(2) as both:
            for value in [True, False] * 5:
                from_opcua = both.submit(client.write, "hall.Outputs.1.NormallyOn", "Boolean", value)
                from_bacnet = both.submit(station.write, 4005, "binary-value,114", int(value))  # Latching
                assert (from_opcua.result(), from_bacnet.result()) == ("Good", None)
                assert field.line.writes[-1].pdu.hex() == ("0600010005" if value else "0600010000")


RELIABILITIES = {"no-fault-detected": 0, "no-sensor": 1, "over-range": 2, "unreliable-other": 7}
RELIABILITIES |= {"configuration-error": 10, "communication-failure": 12}


def same(point, from_opcua, from_bacnet):
    match point.spec.type:
        case "enum":
            return from_opcua == list(point.spec.states)[from_bacnet - 1]
        case "datetime":
            date, time = from_bacnet
            return datetime.fromisoformat(from_opcua).astimezone().timetuple()[:6] == (*date[:3], *time[:3])
        case "float" if not point.spec.large:
            return from_opcua == pytest.approx(from_bacnet, rel=1e-6)
    return from_opcua == from_bacnet


def test_a_full_isobase_and_255_channels_are_browsed_whole_with_the_same_values(tmp_path, node):
    with everything(tmp_path, node, LARGE, channels=channels(255)) as (field, client, station):
        field.start()
        for action in ("earth alarm 128", "radio battery-low 255", "cable wet 75.5", "gas over-range", "hall break 70"):
            field.act(action)
        settled = {"earth.Inputs.128.State": 2, "radio.Channels.255.LowBattery": True, "cable.LeakPosition": 75.5}
        settled |= {"gas.Alarm": True, "hall.SensorFault": True}
        eventually(lambda: [read["value"] for read in client.read_all(list(settled))] == list(settled.values()))
        for device in field.site.devices.values():
            points = list(device.points.values())
            parts = [*points, *device.commands.values()]
            assert {f"ns=4;s={part.id}" for part in parts} <= {found["node"] for found in client.walk(device.name)}
            assert set(map(object_of, points)) <= set(station.objects(device.bacnet_instance))
            for start in range(0, len(points), 40):
                statuses = eventually(lambda: agreed(client, station, points[start : start + 40]))  # noqa: B023
                assert "Good" in statuses or device.name == "hall"
        assert len(field.site.devices["earth"].members) == 128 + 8 and len(field.site.devices["radio"].members) == 255
        assert field.line.writes == []


def agreed(client, station, points):
    """The statuses, once both sides show the same. A clock or an age may tick between the two reads."""
    reads = client.read_all([point.id for point in points])
    wanted = ["object-name", "present-value", "reliability"]
    objects = station.read_many(points[0].device.bacnet_instance, [object_of(point) for point in points], wanted)
    for point, read in zip(points, reads, strict=True):
        name, value, reliability = objects[object_of(point)].values()
        assert name == point.path
        if read["status"] in ("BadWaitingForInitialData", "BadNoCommunication"):
            return None
        if RELIABILITIES[RELIABILITY_OF[read["status"]]] != reliability:
            return None
        if read["value"] is not None and not same(point, read["value"], value):
            return None
    return {read["status"] for read in reads}


def test_the_lines_that_the_demo_prints_work_and_show_its_leak():
    ports = [word for server in ("opcua", "bacnet", "web") for word in (f"--{server}-port", free_port())]
    with Running("demo", *ports) as demo:
        line = "exec " + demo.wait_for("uasubscribe").strip()
        subscriber = Running("-c", line, program="sh", env={"PYTHONUNBUFFERED": "1"})
        try:
            subscriber.wait_for("True")
        finally:
            subscriber.kill()

        def read():
            return subprocess.run(demo.wait_for("bacpypes3"), shell=True, capture_output=True, text=True, timeout=60)

        eventually(lambda: read().stdout.split()[-1:] == ["active"], timeout=90)
