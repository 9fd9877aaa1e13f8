"""The installed command stays usable for curl, while another curl asks for all its points on 60 connections."""

import json
import subprocess

from tests.interop.curl import curl
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port
from tests.support.processes import Running, write_site
from tests.support.waiting import until

SITE = """
web: {{listen: "127.0.0.1:{port}"}}
users: {{otto: {{password_hash: "{hash}", role: operator}}}}
buses:
  line: {{port: "tcp://127.0.0.1:{line}", protocol: modbus-tcp}}
devices:
  hall: {{model: deeter-ild, bus: line, address: 5}}
"""


async def test_an_operator_is_served_beside_a_greedy_client_whose_answers_stay_whole(tmp_path):
    site = write_site(tmp_path, SITE.format(port=(port := free_port()), line=free_port(), hash=cheap_hash("secret")))
    url = f"http://127.0.0.1:{port}"
    log = tmp_path / "ended"
    command = ["curl", "-q", "--noproxy", "*", "-s", "--no-progress-meter", "--max-time", "60"]
    command += ["--parallel", "--parallel-immediate", "--parallel-max", "60", "--output", "#1.json"]
    command += ["--write-out", "%{stderr}%{http_code} %{filename_effective}\n", f"{url}/api/points?limit=[1000-90000]"]
    with Running("run", site), log.open("w") as ended, subprocess.Popen(command, stderr=ended, cwd=tmp_path) as greedy:
        try:
            await until(lambda: log.read_text().count("\n") > 600, timeout=90)
            # The device does not answer, which is an alarm.
            (alarm,) = await until(lambda: json.loads(curl(f"{url}/page/alarms")[1])["alarms"]["rows"], timeout=90)
            assert curl(f"{url}/api/alarms/{alarm['id']}/acknowledge", "-u", "otto:secret", "--json", "{}")[0] == 200
            assert json.loads(curl(f"{url}/healthz")[1])["status"] == "failing"
            assert greedy.poll() is None
        finally:
            greedy.kill()
    for status, name in map(str.split, log.read_text().splitlines()[:-1]):
        answer = json.loads((tmp_path / name).read_bytes())
        assert status == "200" and len(answer["points"]) == answer["total"] > 0
