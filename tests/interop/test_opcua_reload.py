"""`fieldbridge reload` on a running gateway, with node-opcua subscribed throughout."""

import pytest

from tests.interop.bacpy import eventually
from tests.interop.opcua_client import DEVICE_SET, EVENT_FIELDS, NodeError, full
from tests.support.opcua import OPERATOR, VIEWER
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site

SITE = """
opcua:
  endpoint: opc.tcp://127.0.0.1:{opcua}
  security: none
  users:
    operator: {{password_hash: "{operator}", access: write}}
    viewer: {{password_hash: "{viewer}"}}
history: {{enabled: true}}
buses:
  line: {{port: "tcp://127.0.0.1:{line}", protocol: modbus-tcp, timeout: 3}}
devices:
  hall: {{model: deeter-ild, bus: line, address: 5, poll: 0.1, options: {{sensors: 8}}, labels: {{Sensors.6: Old}}}}
  store: {{model: deeter-ild, bus: line, address: 6, poll: 0.1, options: {{sensors: 2}}}}
  room: {{model: room.yaml, bus: line, address: 7, poll: 0.1}}
"""
ROOM = """
name: room
points:
  Setpoint: {type: float, unit: °C, range: [0, 100], access: write, bacnet: 1}
modbus:
  points:
    Setpoint: {table: holding, address: 0, format: uint16}
"""
STAYS, GOES, SETPOINT = "hall.Sensors.6.Leak", "store.Sensors.1.Leak", "room.Setpoint"
MODEL_CHANGE, SEMANTIC_CHANGE = "ns=0;i=2133", "ns=0;i=2738"

pytestmark = pytest.mark.timeout(400)


class Plant:
    def __init__(self, folder):
        ports = {"opcua": free_port(), "line": free_port()}
        self.url = f"opc.tcp://127.0.0.1:{ports['opcua']}"
        self.text = SITE.format(operator=cheap_hash(OPERATOR[1]), viewer=cheap_hash(VIEWER[1]), **ports)
        write_site(folder, ROOM, "room.yaml")
        self.site = write_site(folder, self.text)

    def reload(self, old, new):
        assert old in self.text
        self.text = self.text.replace(old, new)
        write_site(self.site.parent, self.text)
        done = fieldbridge("reload", self.site)
        assert done.returncode == 0, done.stderr


def affected(event):
    return {change["affected"]: change.get("verb") for change in event["Changes"]}


def test_a_subscribed_client_follows_each_reload_and_never_reconnects(tmp_path, node):
    plant = Plant(tmp_path)
    with Running("simulate", plant.site) as simulator, Running("run", plant.site) as gateway:
        client = node.connect(plant.url, user=OPERATOR[0], password=OPERATOR[1])
        viewer = node.connect(plant.url, user=VIEWER[0], password=VIEWER[1])
        client.subscribe([STAYS, GOES, SETPOINT, f"{SETPOINT}/EngineeringUnits"])
        client.subscribe_events(fields=(*EVENT_FIELDS, "Changes"))
        for line, leak in (("hall wet 6", STAYS), ("store wet 1", GOES)):
            simulator.say(line)
            client.wait_change(leak, value=True, status="Good")
            client.wait_event(SourceName=leak, Retain=True)
        assert client.write(SETPOINT, "Double", 20) == "Good"
        heard_before = client.values(STAYS)

        plant.reload("Sensors.6: Old", "Sensors.6: Under CRAC 2")
        assert client.read(STAYS, "Description")["value"].startswith("Under CRAC 2")

        store = next(line for line in plant.text.splitlines(keepends=True) if "store:" in line)
        plant.reload(store, "")
        client.wait_change(GOES, value=None, status="BadNodeIdUnknown")
        assert "removed from the site" in client.wait_event(SourceName=GOES, Retain=False)["Message"]
        assert affected(client.wait_event(EventType=MODEL_CHANGE)) == {full("store"): 2, DEVICE_SET: 8}
        assert full("store") not in [each["node"] for each in client.browse(DEVICE_SET)]

        plant.reload("devices:\n", f"devices:\n{store}")
        assert affected(client.wait_event(EventType=MODEL_CHANGE)) == {full("store"): 1, DEVICE_SET: 4}
        client.wait_change(GOES, value=True, status="Good")
        assert False not in client.values(GOES)[client.values(GOES).index(True) :]

        plant.reload("address: 7,", "address: 7, units: {°C: °F},")
        client.wait_change(SETPOINT, status="BadWaitingForInitialData#SemanticChanged")
        client.wait_change(SETPOINT, value=68, status="Good")
        eventually(lambda: client.values(f"{SETPOINT}/EngineeringUnits")[-1]["displayName"] == "°F")
        assert affected(client.wait_event(EventType=SEMANTIC_CHANGE)) == {full(SETPOINT): None}

        plant.reload("enabled: true", "enabled: false")
        assert client.read(STAYS, "Historizing")["value"] is False

        plant.reload("access: write", "access: read")
        assert client.write(SETPOINT, "Double", 70) == "BadUserAccessDenied"
        assert client.read(SETPOINT, "UserAccessLevel")["value"] == 1

        plant.reload("viewer:", "guest:")
        viewer.wait_for("connection_lost")
        gateway.wait_for("closed the session", in_log=True)
        with pytest.raises(NodeError, match="BadUserAccessDenied"):
            node.connect(plant.url, user=VIEWER[0], password=VIEWER[1])

        assert (client.values(STAYS), client.happenings) == (heard_before, [])
        assert [event["Retain"] for event in client.events if event["SourceName"] == STAYS] == [True]
        simulator.say("hall dry 6")
        eventually(lambda: client.values(STAYS)[-1] is False)
        node.close_connections()
