"""Two bac-py workstations as two desks, while alarms are shelved, parked and moved from the command line."""

import json

import pytest

from tests.interop.alarm_site import GATEWAY, AlarmSite
from tests.interop.bacpy import BacPy, Refused, eventually
from tests.support.processes import fieldbridge

LEAKS, PANEL = GATEWAY + 1, GATEWAY + 2
CONTACT = "binary-input,101"
LEAK = "leaks.Contacts.1.Tripped"
INHIBIT = "event-algorithm-inhibit"


def told(station):
    events = [each for each in station.events() if each["notify_type"] == "alarm"]
    return [(each["notification_class"], each["priority"], each["to_state"]) for each in events]


def test_a_leak_goes_to_its_own_desk_is_shelved_from_the_command_line_and_moves_at_a_reload(tmp_path):
    def command(name, *arguments):
        done = fieldbridge(name, tmp_path / "site.yaml", *arguments)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    with (
        AlarmSite(tmp_path, panels=1, contacts=2, leaks=2, poll=0.1, timeout=10) as site,
        BacPy() as main,
        BacPy() as desk,
    ):
        site.notify(address=f"127.0.0.1:{main.port}")
        water = {
            "name": "Water",
            "priority": 8,
            "alarms": "leaks",
            "recipients": [{"address": f"127.0.0.1:{desk.port}"}],
        }
        site.settings["bacnet"]["classes"] = {10: water}
        with site.start():
            desk.discover(3, router=f"127.0.0.1:{site.bacnet_port}")
            site.detector.set([1], True)
            site.panels[0].set([1], True)
            eventually(lambda: told(desk) == [(10, 8, "offnormal")] and told(main) == [(4, 224, "offnormal")])
            with pytest.raises(Refused, match="write-access-denied"):
                desk.write_raw(LEAKS, CONTACT, "11", INHIBIT)

            command("shelve", LEAK, "--for", "2h", "--reason", "mopping")
            eventually(lambda: len(told(desk)) == 2)
            assert "(mopping)" in desk.events()[-1]["message_text"] and desk.alarms(LEAKS) == {}
            for wet in (False, True):
                site.detector.set([1], wet)
                eventually(lambda wet=wet: desk.read(LEAKS, CONTACT) == wet)
            assert desk.read(LEAKS, CONTACT, INHIBIT) and desk.read(LEAKS, CONTACT, "event-state") == 0
            command("unshelve", LEAK)
            eventually(lambda: [state for *_, state in told(desk)] == ["offnormal", "normal", "offnormal"])
            assert desk.events()[-1]["ack_required"]

            water["alarms"] = ["leaks", "panel-0"]
            site.settings["bacnet"]["shelve_for"] = 600
            site.reload()
            eventually(lambda: len(told(desk)) == 4 and len(told(main)) == 2)
            assert desk.events()[-1]["initiating_device_identifier"] == f"device,{PANEL}"
            assert main.events()[-1]["message_text"].startswith("Moved: panel-0")

            desk.write_raw(LEAKS, CONTACT, "11", INHIBIT)
            desk.acknowledge(PANEL, CONTACT)
            alarms = {each["id"]: each for each in json.loads(command("alarms", "--json"))["alarms"]}
            assert alarms[LEAK]["shelved"] and alarms["panel-0.Contacts.1.Tripped"]["acknowledged"]

            command("park", "panel-0", "--for", "1h", "--reason", "repair")
            eventually(lambda: told(desk)[-1] == (10, 8, "fault"))
            assert desk.read(PANEL, f"device,{PANEL}", "system-status") == 4
