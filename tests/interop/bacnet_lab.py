"""Network namespaces that a test makes, and tshark inside them. Nothing here touches the host's own network."""

import contextlib
import os
import signal
import subprocess
import sys

from tests.interop.bacpy import eventually

_AS_USER = os.geteuid() != 0
_MARK = "import socket; socket.socket(type=socket.SOCK_DGRAM).sendto(b'{}', ('127.0.0.1', 9))"


class Namespace:
    """It lives as long as the process that holds it. Namespaces that are to be joined are made `beside` one."""

    def __init__(self, beside=None):
        enter = [*beside.prefix, "unshare", "-n"] if beside else ["unshare", "-Urn" if _AS_USER else "-n"]
        hold = ["sh", "-c", "ip link set lo up && echo up && read _"]
        self._holder = subprocess.Popen([*enter, *hold], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._holder.stdout.readline() == b"up\n", "cannot make a network namespace"
        self.pid = self._holder.pid
        self.prefix = ["nsenter", "-t", str(self.pid), "-n", *(["-U", "--preserve-credentials"] if _AS_USER else [])]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._holder.communicate()

    def run(self, *command):
        subprocess.run([*self.prefix, *command], check=True)

    def join(self, other, subnet):
        """A cable on `subnet`.0/24, with .1 at this end and .2 at the other, which routes through this one."""
        name = f"to{other.pid}"
        self.run("ip", "link", "add", name, "type", "veth", "peer", "name", "eth0", "netns", str(other.pid))
        for end, device, host in ((self, name, 1), (other, "eth0", 2)):
            end.run("ip", "address", "add", f"{subnet}.{host}/24", "broadcast", "+", "dev", device)
            end.run("ip", "link", "set", device, "up")
        other.run("ip", "route", "add", "default", "via", f"{subnet}.1")

    @contextlib.contextmanager
    def capturing(self, file):
        """Every UDP packet from the start of the block to its end is in `file`."""
        command = [*self.prefix, "dumpcap", "-q", "-i", "any", "-B", "32", "-w", "-", "-f", "udp"]
        with file.open("wb") as output, subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL) as dumpcap:

            def mark(text):
                eventually(
                    lambda: self.run(sys.executable, "-c", _MARK.format(text)) or text.encode() in file.read_bytes()
                )

            try:
                mark("the capture has begun")
                yield
                mark("the capture is over")
            finally:
                dumpcap.send_signal(signal.SIGINT)


def frames(file, condition, *fields):
    """Those that match a display filter, each as its summary line or as the given fields."""
    shown = ["-T", "fields", *(part for field in fields for part in ("-e", field))] if fields else []
    command = ["tshark", "-r", file, "-Y", condition, *shown]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()


def faulty(file):
    return frames(file, "udp.port == 47808 && !icmp && (_ws.malformed || _ws.expert.severity >= warning || !bvlc)")
