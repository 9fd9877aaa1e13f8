"""Notifications from outside: the installed command, a mail server, web servers, curl and Chromium."""

import json
import sys

import pytest

from tests.interop.bacpy import eventually
from tests.interop.curl import curl
from tests.support.inboxes import MailServer, Webhook
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site

SITE = """
name: plant
web: {{listen: "127.0.0.1:{web}"}}
buses:
  line: {{port: "tcp://127.0.0.1:{line}", protocol: modbus-tcp, timeout: 5}}
devices:
  hall:
    model: deeter-ild
    bus: line
    address: 5
    poll: 0.1
    location: Data hall
    options: {{sensors: 20}}
    labels: {{Sensors.6: "<b>CRAC</b>\\r\\nBcc: eve@example.com"}}
    alarms: {{Sensors: {{severity: 700}}, Sensors.9.Leak: {{severity: 990}}}}
notify: {routes}
"""

pytestmark = pytest.mark.timeout(300)


class Plant:
    def __init__(self, folder):
        self.folder = folder
        self.ports = {"web": free_port(), "line": free_port()}
        self.url = f"http://127.0.0.1:{self.ports['web']}"

    def route(self, *routes):
        self.site = write_site(self.folder, SITE.format(routes=json.dumps(routes), **self.ports))

    def run(self, command, *arguments, status=0):
        done = fieldbridge(command, self.site, *arguments)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    def get(self, path):
        return curl(self.url + path)[1]


def hook_url(hook):
    return f"json://anna:sesame@127.0.0.1:{hook.port}/sesame"


def mail_url(mail):
    return f"mailto://127.0.0.1:{mail.port}?from=gateway@example.com&to=duty@example.com"


def test_a_leak_reaches_mail_and_webhook_past_a_route_that_hangs(tmp_path, browser):
    plant = Plant(tmp_path)
    with MailServer() as mail, Webhook() as hook, Webhook(None) as hanging:
        routes = [
            {"url": hook_url(hanging) + "?rto=100", "name": "hanging"},
            {"url": hook_url(hook), "severity": 600},
            {"url": mail_url(mail), "include": "hall.Sensors"},
        ]
        plant.route(*routes)
        with Running("simulate", plant.site) as simulator, Running("--log-level=debug", "run", plant.site) as gateway:
            simulator.say("hall wet 6")
            letter = mail.wait_for("Alarm: Leak at sensor 6 (<b>CRAC</b> Bcc: eve@example.com) on hall, location: Data")
            assert (letter.recipients, letter["Bcc"]) == (["duty@example.com"], None)
            assert letter.get_content_type() == "text/plain" and letter["Subject"].startswith("plant: Alarm: Leak at")
            assert "Value: Wet" in mail.text_of(letter) and "Time: 20" in mail.text_of(letter)
            assert hook.wait_for("Leak at sensor 6")["type"] == "failure"

            plant.run("shelve", "hall.Sensors.7.Leak", "--for", "1h", "--reason", "Mopping")
            simulator.say("\n".join(f"hall wet {sensor}" for sensor in range(7, 17)))
            flood = mail.wait_for("Leak at sensor 16")
            assert "Leak at sensor 9 " in flood["Subject"] and "(and 8 more)" in flood["Subject"]

            plant.route(*routes[:2], routes[2] | {"remind": 1})
            reloaded = plant.run("reload")
            assert reloaded == "notify: changed\n"
            mail.wait_for("Not acknowledged: Leak at sensor 6")
            simulator.say("hall dry 6")
            hook.wait_for("Cleared: Leak at sensor 6")
            assert not mail.holding("sensor 7") and not hook.holding("sensor 7") and len(hanging.paths) == 1

            page = browser.new_page()
            page.goto(plant.url)
            page.get_by_role("row").filter(has_text="notify json").filter(has_text="Delivered").wait_for()
            shown = [page.content(), reloaded]
            shown += map(plant.get, ("/metrics", "/healthz", "/api/status", "/page/overview", "/export/alarms"))
            page.close()
    assert "sesame" not in "".join(shown + gateway.log + gateway.output)
    assert any("unsent for the route hanging" in line for line in gateway.log)


def test_a_leak_outlasts_an_outage_a_kill_and_a_wrong_url(tmp_path):
    plant = Plant(tmp_path)
    secret = tmp_path / "hook.url"
    with Webhook(503) as broken, Webhook() as hook:
        secret.write_text(hook_url(broken))
        plant.route({"url_file": "hook.url"})
        with Running("simulate", plant.site) as simulator:
            with Running("run", plant.site) as first:
                simulator.say("hall wet 6")
                eventually(lambda: "json keeps failing (HTTP 503 Service Unavailable)" in plant.get("/healthz"))
                assert 'notifications_failing{recipient="notify json"} 1.0' in plant.get("/metrics")
                assert "notify json: failing; 0 delivered, 2 waiting" in plant.run("status")
                first.kill()
            assert not [path for path in tmp_path.glob("state/*.*") if b"sesame" in path.read_bytes()]
            with Running("run", plant.site) as second:
                secret.write_text(hook_url(hook))
                assert plant.run("reload") == "notify: the route json has another URL\n"
                hook.wait_for("Alarm: Leak at sensor 6")
                eventually(lambda: json.loads(plant.get("/healthz"))["status"] == "ok")
    assert len(hook.received) == 1 and "sesame" not in "".join(first.log + second.log)


def test_the_command_tries_each_route(tmp_path):
    plant = Plant(tmp_path)
    with MailServer() as mail, Webhook() as hook, Webhook(401) as refusing:
        plant.route({"url": mail_url(mail)}, {"url_env": "HOOK"}, {"url": hook_url(refusing)})
        done = fieldbridge("notify", plant.site, "--test", env={"HOOK": hook_url(hook)})
    assert sorted(done.stdout.splitlines()) == ["json-2: failed: HTTP 401 Unauthorized", "json: sent", "mailto: sent"]
    assert (done.returncode, done.stderr) == (1, "1 of 3 routes failed\n")
    assert mail.holding("not an alarm") and hook.holding("not an alarm")


def test_a_site_without_routes_does_not_import_apprise(tmp_path):
    plant = Plant(tmp_path)
    plant.route()
    with Running("-X", "importtime", "-m", "bridge", "run", plant.site, program=sys.executable) as gateway:
        pass
    imported = "".join(gateway.log)
    assert "bridge.outputs" in imported and "apprise" not in imported and "bridge.notify" not in imported
