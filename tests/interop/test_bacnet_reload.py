"""The installed command is reloaded again and again, with bac-py subscribed throughout."""

import socket

import pytest

from tests.interop.alarm_site import GATEWAY, AlarmSite
from tests.interop.bacpy import BacPy, Refused, eventually
from tests.support.ports import free_port

LEAKS, FIRST, SECOND = GATEWAY + 1, GATEWAY + 2, GATEWAY + 3
CONTACT = "binary-input,101"
CLEAR, IN_ALARM, FAULT = [0, 0, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0]


def changes(station, device):
    return [(each["present-value"], each["status-flags"]) for each in station.changes() if each["device"] == device]


def events(station, device):
    told = [each for each in station.events() if each["initiating_device_identifier"] == f"device,{device}"]
    return [(each["to_state"], each["message_text"]) for each in told]


def subscribe(station, device):
    eventually(lambda: station.read(device, CONTACT, "reliability") == 0)
    heard = len(changes(station, device))
    station.subscribe(device, CONTACT)
    eventually(lambda: len(changes(station, device)) > heard)


def test_devices_come_swap_numbers_and_go_while_an_untouched_subscriber_feels_nothing(tmp_path):
    with AlarmSite(tmp_path, panels=2, contacts=2, leaks=2, poll=0.1, timeout=10) as site, BacPy() as station:
        devices = site.settings["devices"]
        later = devices.pop("panel-1")
        router = f"127.0.0.1:{site.bacnet_port}"

        def revision(device):
            return station.read(device, f"device,{device}", "database-revision")

        with site.start():
            station.discover(3, router=router)
            subscribe(station, LEAKS)
            subscribe(station, FIRST)
            station.add_recipient(LEAKS, CONTACT)
            untouched, first = revision(LEAKS), revision(FIRST)

            devices["panel-1"] = later
            devices["panel-0"]["location"] = "Roof"
            site.notify(address=f"127.0.0.1:{station.port}", process=1)
            site.reload()
            assert station.discover(4, router=router) == [GATEWAY, LEAKS, FIRST, SECOND]
            assert (station.read(FIRST, f"device,{FIRST}", "location"), revision(FIRST)) == ("Roof", first)
            site.panels[0].set([1], True)
            eventually(lambda: events(station, FIRST) and changes(station, FIRST) == [(0, CLEAR), (1, IN_ALARM)])

            devices["panel-0"]["bacnet_instance"], devices["panel-1"]["bacnet_instance"] = SECOND, FIRST
            site.reload()
            eventually(lambda: len(events(station, FIRST)) == 2 and len(changes(station, FIRST)) == 3)
            assert events(station, FIRST)[1][1].startswith("Moved: panel-0.Contacts.1.Tripped is now")
            assert [state for state, _ in events(station, SECOND)] == ["offnormal"]
            assert [station.read(each, CONTACT) for each in (FIRST, SECOND)] == [0, 1] and revision(FIRST) > first

            subscribe(station, SECOND)
            del devices["panel-0"]
            site.settings["bacnet"]["allow_writes"] = []
            site.reload()
            eventually(lambda: len(events(station, SECOND)) == 2 and station.latest(SECOND, CONTACT) == (1, FAULT))
            state, text = events(station, SECOND)[1]
            assert state == "normal" and text.startswith("Closed, because the point was removed from the site")
            with pytest.raises(Refused, match="write-access-denied"):
                station.write(LEAKS, CONTACT, True, "out-of-service")

            site.panels[1].set([1], True)
            eventually(lambda: len(events(station, FIRST)) == 3)
            assert changes(station, FIRST)[2:] == [(1, FAULT)], "the subscription has not passed to the other panel"
            assert changes(station, LEAKS) == [(0, CLEAR)] and revision(LEAKS) == untouched
            site.detector.set([1], True)
            eventually(lambda: events(station, LEAKS) and station.latest(LEAKS, CONTACT) == (1, IN_ALARM))
            assert [state for state, _ in events(station, LEAKS)] == ["offnormal"]


def test_a_new_port_restarts_the_server_alone_and_one_that_is_in_use_changes_nothing(tmp_path):
    with AlarmSite(tmp_path, panels=1, contacts=2, leaks=2, poll=0.1, timeout=10) as site, BacPy() as station:
        site.notify(address=f"127.0.0.1:{station.port}", process=1)
        bacnet = site.settings["bacnet"]
        with site.start(), socket.socket(type=socket.SOCK_DGRAM) as taken:
            station.discover(3, router=f"127.0.0.1:{site.bacnet_port}")
            subscribe(station, LEAKS)
            site.panels[0].set([1], True)
            eventually(lambda: events(station, FIRST))
            taken.bind(("127.0.0.1", 0))
            bacnet["port"] = taken.getsockname()[1]
            assert "in use" in site.reload(status=1)
            bacnet |= {"port": free_port(), "address": "127.255.255.255/8"}
            assert "is a broadcast address" in site.reload(status=1)
            assert changes(station, LEAKS) == [(0, CLEAR)]

            bacnet["address"] = "127.0.0.1/8"
            del site.settings["devices"]["panel-0"]
            site.reload()
            assert changes(station, LEAKS) == [(0, CLEAR), (0, FAULT)]
            eventually(lambda: [state for state, _ in events(station, FIRST)] == ["offnormal", "normal"])
            station.discover(2, router=f"127.0.0.1:{bacnet['port']}")
            assert station.read(LEAKS, CONTACT, "status-flags") == CLEAR
            site.detector.set([1], True)
            eventually(lambda: events(station, LEAKS))
