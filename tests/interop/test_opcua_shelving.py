"""Shelving between the command line, the API and node-opcua, across a kill."""

import json
from contextlib import closing

from tests.interop.curl import curl
from tests.interop.opcua_client import EVENT_FIELDS
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site

SITE = """
users:
  anna: {{password_hash: "{hash}", role: operator}}
opcua:
  endpoint: {url}
  security: none
  users:
    scada: {{password_hash: "{hash}", access: write}}
web: {{listen: "127.0.0.1:{web}"}}
buses:
  line: {{port: "tcp://127.0.0.1:{line}", protocol: modbus-tcp, timeout: 3}}
devices:
  hall: {{model: deeter-ild, bus: line, address: 5, poll: 0.1, options: {{sensors: 8}}}}
"""
LEAK = "hall.Sensors.6.Leak"
ALARM = f"{LEAK}/Alarm"
SHELVING = f"{ALARM}/ShelvingState"
STATE, LEFT = "ShelvingState.CurrentState", "ShelvingState.UnshelveTime"
TIMED_SHELVE, ONE_SHOT_SHELVE_2, ADD_COMMENT, TRIP_ALARM_TYPE = "i=2949", "i=24760", "i=9029", "i=10751"


def test_a_shelf_from_either_side_shows_on_the_other(tmp_path, node):
    url, web = f"opc.tcp://127.0.0.1:{free_port()}", free_port()
    site = write_site(tmp_path, SITE.format(hash=cheap_hash("secret"), url=url, web=web, line=free_port()))

    def in_api():
        status, body = curl(f"http://127.0.0.1:{web}/api/alarms", "--user", "anna:secret")
        assert status == 200
        return next(alarm for alarm in json.loads(body)["alarms"] if alarm["id"] == LEAK)

    with Running("simulate", site) as devices:
        with Running("run", site) as gateway:
            client = node.connect(url, user="anna", password="secret")
            client.subscribe_events(fields=(*EVENT_FIELDS, STATE, LEFT, "SuppressedOrShelved"))
            of_another_type = node.connect(url)
            of_another_type.subscribe_events(least_severity=1, severity_of=TRIP_ALARM_TYPE)
            devices.say("hall wet 6")
            client.wait_event({STATE: "Unshelved"}, Retain=True)

            assert fieldbridge("shelve", site, LEAK, "--for", "2h", "--reason", "Mopping").returncode == 0
            event = client.wait_event({STATE: "TimedShelved"}, SuppressedOrShelved=True, Retain=False)
            assert event["Comment"] == "Mopping" and 7_000_000 < event[LEFT] <= 7_200_000
            for comment in ({}, "x" * 1001):
                arguments = ("ByteString", event["EventId"]), ("LocalizedText", comment)
                assert client.call(ADD_COMMENT, *arguments, owner=ALARM)["status"] == "BadInvalidArgument"
            assert fieldbridge("unshelve", site, LEAK).returncode == 0
            client.wait_event({STATE: "Unshelved", "AckedState.Id": False}, Retain=True)

            writer = node.connect(url, user="scada", password="secret")
            assert writer.call(TIMED_SHELVE, ("Double", 60_000), owner=ALARM)["status"] == "BadUserAccessDenied"
            assert not in_api()["shelved"]
            (method,) = client.ask("translate", node=f"ns=4;s={ALARM}", path="/ShelvingState/TimedShelve2")
            called = client.call(method, ("Double", 60_000), ("LocalizedText", "New cable"), owner=SHELVING)
            assert called["status"] == "Good"
            assert in_api()["shelved"] and "New cable" in str(in_api())
            assert client.call(ONE_SHOT_SHELVE_2, ("LocalizedText", "Drying"), owner=ALARM)["status"] == "Good"
            assert of_another_type.events == []
            node.close_connections()
            gateway.kill()

        with Running("run", site), closing(node.connect(url)) as client:
            client.subscribe([f"{SHELVING}/CurrentState"])
            client.wait_change(f"{SHELVING}/CurrentState", value="OneShotShelved")
            assert "Drying" in str(in_api())
            devices.say("hall dry 6")
            client.wait_change(f"{SHELVING}/CurrentState", value="Unshelved")
