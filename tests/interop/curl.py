"""curl as a client of the status page."""

import json
import subprocess


def curl(url, *options):
    """The status and the body. Whatever host the URL names, the connection goes to loopback."""
    local = ["-q", "--noproxy", "*", "--connect-to", "::127.0.0.1:"]
    command = ["curl", *local, "-sS", "--max-time", "60", "--write-out", "%{http_code}", *options, url]
    output = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    return int(output[-3:]), output[:-3]


def problems(port):
    """What /healthz lists."""
    return json.loads(curl(f"http://127.0.0.1:{port}/healthz")[1])["problems"]
