"""Loopback ports that nothing else in a parallel test run will take."""

import itertools
import os
import socket

# Below the range that the kernel hands out, and a slice of its own for each process.
_candidates = itertools.cycle(range(first := 10_000 + os.getpid() % 200 * 100, first + 100))


def free_port():
    """A port that is free for both TCP and UDP on 127.0.0.1."""
    for port in itertools.islice(_candidates, 100):
        with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
            try:
                tcp.bind(("127.0.0.1", port))
                udp.bind(("127.0.0.1", port))
            except OSError:
                continue
        return port
    raise AssertionError("no free port on loopback")
