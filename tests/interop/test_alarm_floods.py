"""The installed command gets its alarms to bac-py, a confirmed recipient, through floods, chatter and a kill."""

import json
import re

import pytest

from tests.interop.alarm_site import GATEWAY, AlarmSite
from tests.interop.bacpy import BacPy, eventually
from tests.interop.recipient import Recipient

pytestmark = pytest.mark.timeout(400)

CRITICAL_ALARMS = 1
"""The Notification Class of a leak."""
WHO_IS_ROUTER_TO_NETWORK_1 = "0180000001"
"""The NPDU: version 1, a network message, its type and the network."""


@pytest.fixture
def recipient():
    with Recipient() as bac_py:
        yield bac_py


def await_readings(site):
    eventually(lambda: not site.points_not_good(), timeout=90)


def await_active(site, count):
    eventually(lambda: site.metrics()["alarms_active"] == count, timeout=90)


def await_all_told(site, recipient):
    """The recipient comes to have the present state of every alarm, each by way of its own steps in order."""
    recipient.await_states(site.truth())
    assert recipient.inbox.out_of_order == []
    assert all(one.confirmed for one in recipient.log)


def overtaking(site, recipient, active):
    """Raises a leak. Returns how many notifications came ahead of it once the gateway knew of it."""
    site.detector.set([1], True)
    await_active(site, active + 1)
    before = len(recipient.fetch())
    leak = site.detector.source_of(1)
    eventually(lambda: leak in {one.source for one in recipient.fetch()} or len(recipient.log) > before + 500, 90)
    return next((place for place, one in enumerate(recipient.log) if one.source == leak), len(recipient.log)) - before


def test_a_leak_overtakes_a_flood_and_every_alarm_is_told_once_with_no_fault(tmp_path, recipient):
    with AlarmSite(tmp_path, panels=20, contacts=100, leaks=1, timeout=10) as site:
        site.notify(address=recipient.address)
        with site.start():
            await_readings(site)
            recipient.take_for_each(0.02)
            site.set_panels(True)
            await_active(site, 2000)
            assert overtaking(site, recipient, active=2000) < 300
            recipient.take_for_each(0)
            await_all_told(site, recipient)
            assert sorted(one.source for one in recipient.log) == sorted(site.truth())
            assert {one.state for one in recipient.log} == {"offnormal"}


def test_leaks_that_a_slow_recipient_has_not_confirmed_are_sent_after_a_kill(tmp_path, recipient):
    with AlarmSite(tmp_path, panels=0, contacts=0, leaks=60, timeout=10) as site:
        site.notify(address=recipient.address)
        recipient.take_for_each(0.3)
        with site.start() as gateway:
            site.detector.set_all(True)
            eventually(lambda: len(recipient.fetch()) >= 15)
            gateway.kill()
        assert recipient.differences(site.truth())
        recipient.take_for_each(0)
        with site.start():
            await_all_told(site, recipient)
        assert {one.state for one in recipient.log} == {"offnormal"}
        assert len(recipient.log) < 60 + 15, "all that had been confirmed was sent again"


def test_chatter_does_not_push_a_leak_out_and_what_is_merged_is_reported(tmp_path, recipient):
    with AlarmSite(tmp_path, panels=50, contacts=20, leaks=1, poll=0.5, timeout=10) as site:
        site.notify(address=recipient.address)
        with site.start() as gateway:
            await_readings(site)
            recipient.take_for_each(0.02)
            problems = []
            for turn in range(1, 16):
                site.set_panels(turn % 2)
                await_active(site, 1000 * (turn % 2) + (turn > 3))
                if turn == 3:
                    ahead = overtaking(site, recipient, active=1000)
                problems += json.loads(site.get("/healthz"))["problems"]
            recipient.take_for_each(0)
            await_all_told(site, recipient)
            assert ahead < 300
            assert "fault" not in {one.state for one in recipient.log}
            if len(recipient.log) < 15 * 1000 + 1:
                assert any(re.search("merged|dropped", line) for line in gateway.log)
                assert any(re.search("merged|dropped", problem) for problem in problems)


def test_a_network_without_a_router_is_not_searched_for_at_each_alarm(tmp_path, recipient):
    with AlarmSite(tmp_path, panels=0, contacts=0, leaks=10, timeout=10) as site, site.start():
        recipient.hear_broadcasts(site.bacnet_port)
        recipient.discover(2, router=f"127.0.0.1:{site.bacnet_port}")
        recipient.enrol(site.detector.instance, CRITICAL_ALARMS, network=1)
        site.detector.set_all(True)
        await_all_told(site, recipient)
        assert len(recipient.log) == 10
        searches = [datagram for datagram in recipient.broadcasts() if datagram[8:] == WHO_IS_ROUTER_TO_NETWORK_1]
        assert 1 <= len(searches) <= 2


def test_a_silenced_gateway_device_does_not_hold_up_the_alarms_of_the_others(tmp_path, recipient):
    with AlarmSite(tmp_path, panels=0, contacts=0, leaks=3, timeout=10) as site, BacPy() as workstation:
        site.notify(device=9001)
        site.settings["bacnet"]["password"] = "secret"
        with site.start():
            workstation.discover(1, router=f"127.0.0.1:{site.bacnet_port}")
            workstation.control(GATEWAY, "disable-initiation", "secret")
            recipient.answer_who_is(9001)
            recipient.hear_broadcasts(site.bacnet_port)
            site.detector.set_all(True)
            await_all_told(site, recipient)
            assert len(recipient.log) == 3
            # A Who-Is for 9001 alone. One from the silenced device would have no source network and address.
            searches = [datagram for datagram in recipient.broadcasts() if datagram.endswith("10080a23291a2329")]
            source = f"{GATEWAY:04x}06{site.detector.instance:012x}"
            assert searches
            assert all(source in datagram for datagram in searches)
