"""Operating a gateway from outside: the installed command, curl, node-opcua, bac-py and Chromium."""

import json
import signal
import subprocess

import pytest

from tests.interop.bacpy import BacPy, eventually
from tests.interop.curl import curl
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site

SITE = """
users:
  otto: {{password_hash: "{otto}", role: operator}}
  vera: {{password_hash: "{hash}", role: viewer}}
opcua:
  endpoint: opc.tcp://127.0.0.1:{opcua}
  security: none
  anonymous: deny
  users: {{scada: {{password_hash: "{hash}", access: write}}}}
bacnet: {{address: 127.0.0.1/8, port: {bacnet}, instance: 4000, virtual_network: 4000, allow_writes: 127.0.0.1}}
web: {{listen: "127.0.0.1:{web}"}}
buses:
  line: {{port: "tcp://127.0.0.1:{line}", protocol: modbus-tcp, timeout: 3}}
devices:
  hall: {{model: deeter-ild, bus: line, address: 5, bacnet_instance: 4005, poll: 0.1, options: {{sensors: 20}}}}
"""
LEAK, OTHER, ANY, RANGE = "hall.Sensors.6.Leak", "hall.Sensors.7.Leak", "hall.Leak", "hall.Outputs.1.RangeLow"

pytestmark = pytest.mark.timeout(300)


class Plant:
    def __init__(self, folder):
        self.ports = {name: free_port() for name in ("opcua", "bacnet", "web", "line")}
        otto = fieldbridge("password", input="sesame\n").stdout.strip()
        self.site = write_site(folder, SITE.format(otto=otto, hash=cheap_hash("sesame"), **self.ports))
        self.url = f"http://127.0.0.1:{self.ports['web']}"
        self.endpoint = f"opc.tcp://127.0.0.1:{self.ports['opcua']}"

    def run(self, command, *arguments, status=0):
        done = fieldbridge(command, self.site, *arguments)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    def api(self, method, path, body=None, user="otto"):
        options = ["-X", method, *(["-u", f"{user}:sesame"] if user else [])]
        return curl(f"{self.url}/api/{path}", *options, *(["-d", json.dumps(body)] if body else []))

    def alarms(self):
        return {alarm["id"]: alarm for alarm in json.loads(self.api("GET", "alarms", user=None)[1])["alarms"]}

    def audit(self):
        return json.loads(self.run("history", "--audit", "--format", "json"))


@pytest.fixture
def plant(tmp_path):
    plant = Plant(tmp_path)
    with Running("simulate", plant.site) as plant.simulator:
        yield plant


def test_each_door_acknowledges_the_others_see_it_and_what_was_answered_survives_a_kill(plant, node):
    with Running("run", plant.site) as gateway, BacPy() as workstation:
        workstation.discover(2, router=f"127.0.0.1:{plant.ports['bacnet']}")
        opcua = node.connect(plant.endpoint, user="otto", password="sesame")
        opcua.subscribe_events(of_type="AlarmConditionType")
        for sensor in (6, 7, 8):
            plant.simulator.say(f"hall wet {sensor}")
        raised = opcua.wait_event({"ActiveState.Id": True}, Message="Leak at sensor 6 on hall")
        eventually(lambda: len(plant.alarms()) == 4)

        assert opcua.acknowledge(raised, "On my way") == "Good"
        workstation.acknowledge(4005, "binary-input,701", who="night shift")
        assert plant.api("POST", f"alarms/{ANY}/acknowledge", {"comment": "Seen"}, user=None)[0] == 401
        assert plant.api("POST", f"alarms/{ANY}/acknowledge", {"comment": "Seen"})[0] == 200
        assert plant.run("ack", "--all") == "hall.Sensors.8.Leak acknowledged\n"
        alarms = plant.alarms()
        assert (alarms[LEAK]["acknowledged_by"], alarms[LEAK]["comment"]) == ("otto (OPC UA)", "On my way")
        assert alarms[OTHER]["acknowledged_by"].startswith("night shift at 127.0.0.1")
        assert {each["acknowledged_transitions"][0] for each in workstation.alarms(4005).values()} == {1}
        assert json.loads(plant.run("alarms", "--json"))["alarms"] == list(alarms.values())

        assert "shelved until" in plant.run("shelve", LEAK, "--for", "1h30m", "--reason", "Mopping")
        assert json.loads(plant.api("PUT", f"points/{RANGE}", {"value": 4})[1])["value"] == 4
        assert plant.api("POST", "devices/hall/park", {"seconds": 600, "reason": "Repair"})[0] == 200
        gateway.kill()

    assert [(row["action"], row["via"], row["address"], row["result"]) for row in plant.audit()] == [
        ("acknowledge", "OPC UA", "127.0.0.1", "done"),
        ("acknowledge", "BACnet", "127.0.0.1", "done"),
        ("acknowledge", "web", "127.0.0.1", "not_allowed"),
        ("acknowledge", "web", "127.0.0.1", "done"),
        ("acknowledge", "command line", "", "done"),
        ("shelve", "command line", "", "done"),
        ("write", "web", "127.0.0.1", "done"),
        ("park", "web", "127.0.0.1", "done"),
    ]
    plant.run("status", status=1)
    assert fieldbridge("status", plant.site.with_name("absent.yaml")).returncode == 2
    with Running("run", plant.site):
        assert all(alarm["acknowledged"] for alarm in plant.alarms().values())
        assert "(Mopping)" in plant.run("alarms")
        assert "parked: by otto (web)" in plant.run("status")
        assert plant.run("read", "hall", "Leak", status=1).split() == ["Leak", "-", "parked"]
        assert plant.run("unpark", "hall") == "hall unparked\n"
        assert plant.run("unshelve", LEAK) == f"{LEAK} unshelved, and it is active\n"
        plant.run("unshelve", LEAK, status=2)
        assert not plant.alarms()[LEAK]["acknowledged"]


def test_opc_ua_and_the_api_give_the_same_rights_and_a_reload_changes_them_in_open_sessions(plant, node, browser):
    def writes():
        by_opcua = {user: session.write(RANGE, "Int32", 2) == "Good" for user, session in sessions.items()}
        return {user: (by_opcua[user], plant.api("PUT", f"points/{RANGE}", {"value": 2}, user)[0]) for user in sessions}

    listed = [line.split() for line in plant.run("check").splitlines()]
    assert ["otto", "operator", "operator"] in listed and ["scada", "writer", "viewer"] in listed
    with Running("run", plant.site):
        sessions = {
            user: node.connect(plant.endpoint, user=user, password="sesame") for user in ("otto", "vera", "scada")
        }
        plant.run("read", "hall")
        assert writes() == {"otto": (True, 200), "vera": (False, 403), "scada": (True, 403)}

        with browser.new_context() as context:
            assert context.request.post(f"{plant.url}/api/login", data={"name": "otto", "password": "sesame"}).ok
            page = context.new_page()
            page.goto(f"{plant.url}/api/user")
            target = f"{plant.url}/api/commands/hall.ResetLatches"
            form = f'<form method="post" action="{target}"><button>Go</button></form>'
            other = f"http://127.0.0.1:{free_port()}/"
            page.route(other, lambda route: route.fulfill(body=form, content_type="text/html"))
            page.goto(other)
            with page.expect_response(target) as answer:
                page.click("button")
            assert answer.value.status == 403

        text = plant.site.read_text(encoding="utf-8")
        plant.site.write_text(
            text.replace("role: operator", "role: x").replace("viewer", "operator").replace("role: x", "role: viewer")
        )
        assert "users: otto.role operator -> viewer" in plant.run("reload")
        assert writes() == {"otto": (False, 403), "vera": (True, 200), "scada": (True, 403)}
        node.close_connections()


def test_curl_follows_the_stream_and_read_watch_says_when_the_gateway_has_gone(plant):
    command = ["curl", "-q", "--noproxy", "*", "-sN", "--max-time", "60", f"{plant.url}/api/stream?points=false"]
    with Running("run", plant.site) as gateway, subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as stream:
        assert stream.stdout.readline() == "event: reset\n"
        watch, stopped = (Running("read", plant.site, "hall", "Sensors.6", "--watch", "--json") for _ in range(2))
        try:
            for each in (watch, stopped):
                each.wait_for('{"Sensors.6.Leak": {"value": false, "quality": "good"}}')
            assert stopped.stop(signal.SIGINT) == 0
            plant.simulator.say("hall wet 6")
            watch.wait_for('{"Sensors.6.Leak": {"value": true, "quality": "good"}}')
            assert any(LEAK in line for line in stream.stdout)
            assert gateway.stop() == 0
            assert watch.wait() == 1
            assert watch.output[-1] == '{"Sensors.6.Leak": {"value": null, "quality": "offline"}}\n'
        finally:
            for process in (watch.process, stopped.process, stream):
                process.kill()
