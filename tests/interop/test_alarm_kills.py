"""The installed command is killed 100 times amid floods and chatter. `KILLS=10 pytest` on this file is quicker."""

import compileall
import os
import random
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import bridge
from tests.interop.alarm_site import AlarmSite
from tests.interop.bacpy import eventually
from tests.interop.recipient import Recipient

KILLS = int(os.environ.get("KILLS", "100"))
CONTACTS = 20
CHATTERING_PANELS = 2
MOMENTS = ("starting", "raising", "sending", "sending", "chattering")


class Ordeal:
    """Each life of the gateway trips a panel and a leak of its own for good, so no later life hides what it lost."""

    def __init__(self, site, recipient, seed):
        self.site = site
        self.recipient = recipient
        self.chance = random.Random(seed)
        self.start_takes = 1.0

    def live(self, number):
        moment = self.chance.choice(MOMENTS)
        began = time.monotonic()
        gateway = self.site.start()
        try:
            if moment == "starting":
                self.flood(number)
                time.sleep(self.chance.uniform(0.5, 1) * self.start_takes)
                return
            gateway.wait_for("ready", start=True)
            self.start_takes = time.monotonic() - began
            heard = len(self.recipient.fetch())
            self.flood(number)
            if moment == "sending":
                wanted = heard + self.chance.randint(1, CONTACTS)
                eventually(lambda: len(self.recipient.fetch()) >= wanted)
            else:
                self.chatter(turns=self.chance.randint(0, 3) if moment == "raising" else 8)
        finally:
            gateway.kill()
            assert not [
                line for line in gateway.log if " ERROR " in line or " CRITICAL " in line or "Traceback" in line
            ]

    def flood(self, number):
        self.site.panels[CHATTERING_PANELS + number].set_all(True)
        self.site.detector.set([number + 1], True)
        self.chatter(turns=1)

    def chatter(self, turns):
        for _ in range(turns):
            for panel in self.site.panels[:CHATTERING_PANELS]:
                for contact in panel.contacts:
                    panel.set([contact], self.chance.random() < 0.5)
            time.sleep(self.chance.uniform(0, 0.1))


def kill_and_check(folder, kills, seed):
    folder.mkdir()
    site = AlarmSite(folder, panels=CHATTERING_PANELS + kills, contacts=CONTACTS, leaks=kills, poll=0.2, timeout=10)
    with site, Recipient() as recipient:
        site.notify(address=recipient.address)
        for panel in site.panels[:CHATTERING_PANELS]:
            site.settings["devices"][panel.name]["poll"] = 0.03
        recipient.take_for_each(0.002)
        ordeal = Ordeal(site, recipient, seed)
        for number in range(kills):
            ordeal.live(number)
        truth = site.truth()
        with site.start():
            recipient.await_states(truth)
    assert not list((folder / "state").glob("*damaged*"))
    print(f"{kills} kills, {sum(truth.values())} alarms active, {len(recipient.log)} notifications")


@pytest.mark.timeout(200 + 15 * KILLS)
def test_after_many_kills_the_recipient_has_the_present_state_of_every_alarm(tmp_path):
    """Starting takes most of the time, so two sites share the kills, side by side."""
    compileall.compile_dir(Path(bridge.__file__).parent, quiet=1)  # As pip does when it installs the wheel.
    shares = (KILLS // 2, KILLS - KILLS // 2)
    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(kill_and_check, tmp_path / str(seed), kills, seed) for seed, kills in enumerate(shares)]
    for run in runs:
        run.result()


@pytest.mark.timeout(400)
def test_a_quick_restart_uses_no_invoke_id_that_bac_py_remembers_from_before_the_kill(tmp_path):
    """For 6 s, bac-py takes a request with a known invoke ID for a retry: it confirms it, and drops it."""
    with AlarmSite(tmp_path, panels=10, contacts=100, leaks=1, poll=0.2, timeout=10) as site, Recipient() as recipient:
        site.notify(address=recipient.address)
        with site.start() as gateway:
            for panel in site.panels:
                panel.set(range(1, 51), True)
            recipient.await_states(site.truth())
            gateway.kill()
        site.set_panels(True)
        with site.start():
            recipient.await_states(site.truth(), patience=30)
