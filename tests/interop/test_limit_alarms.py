"""Limits from the site file, as node-opcua and bac-py are told of them by the installed command."""

from contextlib import closing

from tests.interop.bacpy import BacPy, eventually
from tests.interop.opcua_client import EVENT_FIELDS
from tests.support.ports import free_port
from tests.support.processes import Running, write_site

MODEL = """
name: probe
points:
  Humidity: {type: float, unit: "%RH", bacnet: 1}
modbus:
  points:
    Humidity: {table: input, address: 0, scale: 0.1}
"""
SITE = """
opcua: {{endpoint: "opc.tcp://127.0.0.1:{opcua}", security: none}}
bacnet: {{address: 127.0.0.1/8, port: {bacnet}, instance: 4000, recipients: [{{address: "127.0.0.1:{station}"}}]}}
buses:
  line: {{port: "tcp://127.0.0.1:{line}", protocol: modbus-tcp, timeout: 10}}
devices:
  store:
    model: probe.yaml
    bus: line
    address: 1
    poll: 0.1
    alarms: {{Humidity: {{high: 60, low: 20, deadband: 3}}}}
"""
HUMIDITY = 4000, "analog-input,1"
EXCLUSIVE_LEVEL_ALARM_TYPE, HIGH, LOW = "ns=0;i=9482", "ns=0;i=9331", "ns=0;i=9333"
ACTIVE, STATE = "ActiveState.Id", "LimitState.CurrentState.Id"


def test_a_limit_raises_beyond_it_and_clears_past_the_deadband_on_both_sides(tmp_path, node):
    ports = {name: free_port() for name in ("opcua", "bacnet", "line")}
    write_site(tmp_path, MODEL, "probe.yaml")

    def state_at(value):
        devices.say(f"store set Humidity {value}")
        eventually(lambda: abs(station.read(*HUMIDITY) - value) < 0.01)
        return station.read(*HUMIDITY, "event-state")

    with BacPy() as station:
        site = write_site(tmp_path, SITE.format(station=station.port, **ports))
        with Running("simulate", site) as devices:
            devices.say("store set Humidity 40")
            devices.wait_for("done:")
            with Running("run", site), closing(node.connect(f"opc.tcp://127.0.0.1:{ports['opcua']}")) as client:
                station.discover(1, router=f"127.0.0.1:{ports['bacnet']}")
                client.subscribe_events(
                    fields=[*EVENT_FIELDS, STATE, "HighLimit", "LowLimit"], of_type="LimitAlarmType"
                )
                normal, high, low = 0, 3, 4  # BACnetEventState
                course = {
                    60: normal,
                    61.2: high,
                    57.5: high,
                    56.5: normal,
                    20: normal,
                    19.5: low,
                    22.5: low,
                    40: normal,
                }
                assert {value: state_at(value) for value in course} == course
                for active in (True, False, True, False):
                    client.wait_event({ACTIVE: active})
                eventually(lambda: len(station.events()) >= 4)
                conditions, notifications = client.events, station.events()
                limits = station.read_many(4000, [HUMIDITY[1]], ["high-limit", "low-limit", "deadband", "limit-enable"])

    assert [(event[ACTIVE], event[STATE]) for event in conditions] == [
        (True, HIGH),
        (False, None),
        (True, LOW),
        (False, None),
    ]
    message = "Humidity 61.2 %RH is above 60 %RH on store"
    wanted = {"EventType": EXCLUSIVE_LEVEL_ALARM_TYPE, "Severity": 500, "HighLimit": 60, "LowLimit": 20}
    assert conditions[0].items() >= (wanted | {"Message": message}).items()

    assert list(limits[HUMIDITY[1]].values()) == [60, 20, 3, [1, 1]]
    wanted = {"event_type": "out-of-range", "notification_class": 3, "priority": 160, "message_text": message}
    assert notifications[0].items() >= wanted.items()
    assert [
        (told["to_state"], round(told["event_values"]["exceeding_value"], 1), told["event_values"]["exceeded_limit"])
        for told in notifications
    ] == [("high-limit", 61.2, 60), ("normal", 56.5, 60), ("low-limit", 19.5, 20), ("normal", 40, 20)]
