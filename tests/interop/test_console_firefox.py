"""The console in Debian's Firefox, by keyboard alone, over plain HTTP at an address that is not loopback."""

import os
import subprocess
import sys

import pytest

from tests.interop.console_site import console_site
from tests.support.processes import Running


@pytest.mark.timeout(400)
def test_an_operator_logs_in_handles_an_alarm_writes_parks_and_logs_out(tmp_path):
    path, url = console_site(tmp_path, address="192.0.2.1")
    profile = tmp_path / "profile"
    profile.mkdir()
    (profile / "user.js").write_text('user_pref("network.proxy.type", 0);\n', encoding="utf-8")
    namespace = f"fieldbridge-firefox-{os.getpid()}"
    inside = ["ip", "netns", "exec", namespace]
    subprocess.run(["ip", "netns", "add", namespace], check=True)
    try:
        for step in ("link set lo up", "address add 192.0.2.1/32 dev lo"):
            subprocess.run([*inside, "ip", *step.split()], check=True)
        with Running("simulate", path, prefix=inside) as simulators, Running("run", path, prefix=inside):
            simulators.say("hall wet 6")
            agent = [*inside, sys.executable, "-m", "tests.interop.firefox_agent", url, profile]
            subprocess.run(agent, check=True, env=os.environ | {"HOME": str(tmp_path)}, timeout=300)
    finally:
        subprocess.run(["ip", "netns", "delete", namespace], check=True)
