"""A flood, chatter and a refresh of thousands of alarms, from node-opcua at the installed command."""

import pytest

from tests.interop.alarm_site import AlarmSite
from tests.interop.bacpy import eventually
from tests.support.ports import free_port

FIELDS = ("EventType", "SourceName", "Severity", "ActiveState.Id")
REFRESH_START, REFRESH_END, REFRESH_REQUIRED, OVERFLOW = (f"ns=0;i={number}" for number in (2787, 2788, 2789, 3035))


@pytest.fixture
def served(tmp_path):
    endpoint = f"opc.tcp://127.0.0.1:{free_port()}"
    site = AlarmSite(tmp_path, panels=15, contacts=100, leaks=1, poll=0.2, timeout=10)
    site.settings["opcua"] = {"endpoint": endpoint, "security": ["none"]}
    del site.settings["bacnet"]
    with site, site.start() as gateway:
        eventually(lambda: not site.points_not_good())
        yield site, gateway, endpoint


def test_a_leak_overtakes_a_flood_that_overfills_the_queue_and_no_alarm_is_lost(served, node):
    site, gateway, endpoint = served
    leak = site.detector.point_of(1)
    contacts = {panel.point_of(contact) for panel in site.panels for contact in panel.contacts}
    client = node.connect(endpoint)
    client.subscribe_events(fields=FIELDS)  # With a queue of 1,000.
    client.ask("publishing", on=False)
    for active in (True, False, True):
        site.set_panels(active)
        eventually(lambda active=active: site.metrics()["alarms_active"] == active * len(contacts))
    site.detector.set_all(True)
    eventually(lambda: site.metrics()["alarms_active"] == len(contacts) + 1)
    client.ask("publishing", on=True)

    client.wait_event(EventType=REFRESH_REQUIRED)
    overflow, first, *rest, _ = client.events
    assert (overflow["EventType"], first["SourceName"]) == (OVERFLOW, leak)
    assert {event["SourceName"]: event["ActiveState.Id"] for event in rest} == dict.fromkeys(contacts, True)
    merged = 3 * len(contacts) - len(rest)
    assert site.metrics()['notifications_merged_total{recipient="OPC UA clients"}'] == merged
    eventually(lambda: f"{merged:,} alarm events were merged" in site.get("/healthz"))
    gateway.wait_for("alarm events were merged", in_log=True)

    for _ in range(2):
        del client.events[:]
        assert client.refresh() == "Good"
        eventually(lambda: client.events and client.events[-1]["EventType"] == REFRESH_END)
        start, first, *rest, _ = client.events
        assert (start["EventType"], first["SourceName"]) == (REFRESH_START, leak)
        assert sorted(event["SourceName"] for event in rest) == sorted(contacts)
    client.close()


def test_nine_alarms_in_messages_of_ten_can_be_refreshed_again_and_again(served, node):
    site, _, endpoint = served
    site.panels[0].set(range(1, 10), True)
    eventually(lambda: site.metrics()["alarms_active"] == 9)
    client = node.connect(endpoint)
    client.subscribe(["leaks.Temperature"], options={"maxNotificationsPerPublish": 10})
    client.wait_change("leaks.Temperature")
    client.subscribe_events(fields=FIELDS)
    for _ in range(3):
        assert client.refresh() == "Good"
        client.wait_event(EventType=REFRESH_END)
    assert len(client.events) == 3 * 11
    client.close()
