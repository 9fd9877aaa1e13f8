"""One alarm and one history, seen by node-opcua and bac-py at once through the installed command."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from tests.interop.bacpy import BacPy, eventually
from tests.interop.opcua_client import SERVER
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site

SITE = """
opcua:
  endpoint: opc.tcp://127.0.0.1:{opcua}
  security: none
  anonymous: write
bacnet:
  address: 127.0.0.1/8
  port: {bacnet}
  instance: 4000
  virtual_network: 4000
  timezone: UTC
  allow_writes: 127.0.0.1
  recipients: [{{address: "127.0.0.1:{workstation}"}}]
buses:
  line: {{port: "tcp://127.0.0.1:{line}", protocol: modbus-tcp, timeout: 3}}
devices:
  hall:
    model: deeter-ild
    bus: line
    address: 5
    bacnet_instance: 4005
    poll: 0.1
    options: {{sensors: 20}}
    labels: {{Sensors.6: Under CRAC 2}}
    trends: [LeakCount]
  earth: {{model: isobase, bus: line, address: 8, bacnet_instance: 4008, options: {{hubs: 1}}}}
"""
HALL, LEAK, OBJECT = 4005, "hall.Sensors.6.Leak", "binary-input,601"
MESSAGE = "Leak at sensor 6 (Under CRAC 2) on hall"
ACTIVE, ACKED = "ActiveState.Id", "AckedState.Id"

pytestmark = pytest.mark.timeout(400)


class Plant:
    def __init__(self, folder, node, workstation):
        self._node, self.bacnet = node, workstation
        self._ports = {name: free_port() for name in ("opcua", "bacnet", "line")}
        self.site = write_site(folder, SITE.format(workstation=workstation.port, **self._ports))
        now = datetime.now(UTC)
        self.span = now - timedelta(hours=1), now + timedelta(hours=1)

    def start(self):
        self.gateway = Running("run", self.site).__enter__()
        assert self.bacnet.discover(3, router=f"127.0.0.1:{self._ports['bacnet']}") == [4000, 4005, 4008]
        self.opcua = self._node.connect(f"opc.tcp://127.0.0.1:{self._ports['opcua']}")
        self.opcua.subscribe_events(of_type="AlarmConditionType")
        eventually(lambda: self.opcua.read(LEAK)["status"] == "Good")

    def restart(self, *, kill):
        self.opcua.close()
        if kill:
            self.gateway.kill()
        else:
            assert self.gateway.stop() == 0
        self.start()

    def wet(self):
        """Sensor 6, and what each side is told of it."""
        self.simulator.say("hall wet 6")
        return self.opcua.wait_event({ACTIVE: True}, Message=MESSAGE), eventually(lambda: self.told("offnormal"))[-1]

    def told(self, state, it=OBJECT, kind="alarm"):
        wanted = {"event_object_identifier": it, "to_state": state, "notify_type": kind}
        return [event for event in self.bacnet.events() if wanted.items() <= event.items()]

    def recorded(self, *arguments):
        return json.loads(fieldbridge("history", self.site, *arguments, "--format", "json").stdout)


@pytest.fixture
def plant(tmp_path, node):
    with BacPy() as workstation:
        plant = Plant(tmp_path, node, workstation)
        with Running("simulate", plant.site) as plant.simulator:
            try:
                plant.start()
                yield plant
                node.close_connections()
                plant.gateway.__exit__(None)
            finally:
                if hasattr(plant, "gateway"):
                    plant.gateway.kill()


def same_moment(stamp, text):
    """A BACnet date and time, which is to the hundredth, against one from OPC UA, which is to the millisecond."""
    year, month, day, _, hour, minute, second, hundredths = stamp
    moment = datetime(year, month, day, hour, minute, second, hundredths * 10_000, UTC)
    return abs(moment - datetime.fromisoformat(text)) <= timedelta(milliseconds=11)


def test_leak_raises_both_and_an_acknowledgement_in_opc_ua_shows_in_bacnet(plant):
    assert plant.bacnet.events() == [] and plant.bacnet.alarms(HALL) == {}
    condition, notification = plant.wet()
    assert not condition[ACKED]
    assert (notification["message_text"], notification["ack_required"]) == (MESSAGE, True)
    assert same_moment(notification["time_stamp"], condition["Time"])
    assert plant.bacnet.alarms(HALL)[OBJECT]["acknowledged_transitions"][0] == 0

    assert plant.opcua.acknowledge(condition, "On my way") == "Good"
    assert plant.bacnet.alarms(HALL)[OBJECT]["acknowledged_transitions"][0] == 1
    acknowledged = plant.opcua.wait_event({ACKED: True}, Message=MESSAGE)
    (notice,) = eventually(lambda: plant.told("offnormal", kind="ack-notification"))
    assert "OPC UA" in acknowledged["ClientUserId"] and acknowledged["ClientUserId"] in notice["message_text"]
    assert same_moment(notice["time_stamp"], acknowledged["Time"])


def test_acknowledgement_in_bacnet_shows_in_opc_ua_and_neither_resets_a_latch(plant):
    plant.wet()
    plant.simulator.say("hall dry 6")
    plant.opcua.wait_event({ACTIVE: False, ACKED: False, "Retain": True}, Message=f"Cleared: {MESSAGE}")
    plant.bacnet.acknowledge(HALL, OBJECT, who="night shift")
    acknowledged = plant.opcua.wait_event({ACKED: True, "Retain": False}, Message=f"Cleared: {MESSAGE}")
    assert "night shift" in acknowledged["ClientUserId"] and "BACnet" in acknowledged["ClientUserId"]
    (notice,) = eventually(lambda: plant.told("offnormal", kind="ack-notification"))
    assert same_moment(notice["time_stamp"], acknowledged["Time"])
    (kept,) = [row for row in plant.recorded("hall", "Sensors.6", "--alarms") if row["kind"] == "acknowledged"]
    assert kept["who"] == acknowledged["ClientUserId"]

    any_leak = [event for event in plant.opcua.events if event["Message"] == "Cleared: Leak on hall"]
    assert plant.opcua.acknowledge(any_leak[-1]) == "Good"
    from_the_device = fieldbridge("read", plant.site, "hall", "Outputs.3.Latched", "--json")
    assert json.loads(from_the_device.stdout) == {"Outputs.3.Latched": {"value": True, "quality": "good"}}


def test_lost_device_keeps_its_alarm_active_and_is_one_alarm(plant):
    plant.wet()
    eventually(lambda: plant.told("offnormal", "binary-input,1"))
    heard = len(plant.bacnet.events())
    plant.simulator.say("hall unplug")
    plant.opcua.wait_event({ACTIVE: True, "Quality": "BadNoCommunication"}, Message=MESSAGE)
    eventually(lambda: plant.told("fault"))
    assert plant.bacnet.alarms(HALL)[OBJECT]["event_state"] == "fault"

    plant.simulator.say("hall plug")
    plant.opcua.wait_event({ACTIVE: True, "Quality": "Good"}, Message=MESSAGE)
    eventually(lambda: len(plant.told("offnormal")) == 2 and plant.told("normal", "binary-input,97"))
    assert not plant.told("normal")
    told = {event["event_object_identifier"] for event in plant.bacnet.events()[heard:]}
    assert told == {OBJECT, "binary-input,1", "binary-input,97"}
    assert {event["ConditionId"] for event in plant.opcua.events} == {
        f"ns=4;s={point}/Alarm" for point in (LEAK, "hall.Leak", "hall.Link.Online")
    }
    assert all(event[ACTIVE] for event in plant.opcua.events if MESSAGE in event["Message"])


@pytest.mark.parametrize("kill", [False, True])
def test_restart_keeps_an_alarm_and_does_not_announce_it_twice(plant, kill):
    condition, notification = plant.wet()
    assert plant.opcua.comment(condition, "Answered only once it is on disk") == "Good"
    plant.restart(kill=kill)
    assert plant.opcua.refresh() == "Good"
    kept = plant.opcua.wait_event({ACTIVE: True, ACKED: False}, Message=MESSAGE)
    summary = plant.bacnet.alarms(HALL)[OBJECT]
    assert (summary["event_state"], summary["acknowledged_transitions"][0]) == ("offnormal", 0)
    assert summary["event_time_stamps"][0] == notification["time_stamp"]

    assert plant.opcua.acknowledge(kept) == "Good"
    eventually(lambda: plant.told("offnormal", kind="ack-notification"))
    assert plant.told("offnormal") == [notification] and not plant.told("normal")
    kinds = [row["kind"] for row in plant.recorded("hall", "Sensors.6", "--alarms")]
    assert [kind for kind in kinds if kind != "quality"] == ["raised", "commented", "acknowledged"]


def test_trend_is_the_same_from_both_with_the_time_that_the_gateway_was_down(plant):
    def count_becomes(count, action):
        plant.simulator.say(f"hall {action}")
        eventually(lambda: plant.opcua.read("hall.LeakCount")["value"] == count)

    count_becomes(1, "wet 6")
    count_becomes(2, "wet 9")
    plant.restart(kill=False)
    count_becomes(0, "dry-all")

    values = plant.opcua.history("hall.LeakCount", *plant.span, page=2)
    records = plant.bacnet.trend(HALL, "trend-log,2")["records"]
    course = [0, 1, 2, "gap", 2, 0]
    assert ["gap" if each["status"] == "BadDataLost" else each["value"] for each in values] == course
    assert ["gap" if each["value"] == [0, 0, 1] else each["value"] for each in records] == course
    assert all(same_moment(record["time"], value["source"]) for record, value in zip(records, values, strict=True))
    assert plant.bacnet.trend(HALL, "trend-log,2", time=records[2]["time"])["records"][-2:] == records[-2:]
    assert plant.bacnet.trend(HALL, "trend-log,2", sequence=4, count=-2)["records"] == records[2:4]
    eventually(lambda: [row["value"] for row in plant.recorded("hall", "LeakCount")] == [0, 1, 2, None, 2, 0])


def test_what_a_device_remembered_while_the_gateway_was_down_is_recorded_once(plant):
    def remembered():
        return [row for row in plant.recorded("earth", "--alarms") if row["kind"] == "device"]

    def of_input(number):
        return [row for row in remembered() if row["path"].startswith(f"Inputs.{number}.")]

    for number in (3, 4):
        plant.opcua.close()
        assert plant.gateway.stop() == 0
        for action in (f"alarm {number}", "power-cycle"):
            plant.simulator.say(f"earth {action}")
        plant.simulator.wait_for("done: earth power-cycle", count=number - 2)
        plant.start()
        eventually(lambda number=number: of_input(number))
        if number == 3:
            before = of_input(3)
    assert of_input(3) == before
    assert any("ower" in row["message"] for row in remembered())
    messages = [event["Message"] for event in plant.opcua.event_history(SERVER, *plant.span)]
    assert messages.count(before[0]["message"]) == 1 and before[0]["message"].endswith("(device time)")
