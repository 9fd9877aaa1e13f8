"""Makes resident memory follow what the gateway holds, however many clients have come and gone.

Whatever is allocated while a large buffer lives may land beside it and stay. The hole is then too small for the next
buffer, and the heap grows. Two habits lead there:

- glibc gives a large block a mapping of its own, which goes back to the system. But each time that one does, it raises
  its idea of "large", until even the backlog of a client that stalls comes from the heap.
- asyncio allocates 256 kB for every read, and cuts that down to the few bytes that came.
"""

import asyncio
import ctypes
import platform
import sys
from asyncio import selector_events
from collections.abc import Callable
from typing import TypeVar

LARGE = 2**16
"""Bytes, from which a block gets its own mapping."""
PIECE = 2048
"""Bytes in one read. No BACnet/IP datagram is so long, so one that is cut to this is still seen to be too long."""
_M_MMAP_THRESHOLD = -3

_Member = TypeVar("_Member")


def keep_heap_small() -> None:
    """For the whole process."""
    if sys.platform == "linux" and platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, LARGE)
    # There is no public setting, and aiohttp's connections are out of reach until after their first read.
    selector_events._SelectorTransport.max_size = PIECE  # type: ignore[attr-defined]


def without(members: dict[_Member, None], leaver: _Member) -> dict[_Member, None]:
    """For the subscribers of a point. A dict that a few come to and go from doubles its table, and never halves it."""
    del members[leaver]
    return members if len(members) > 3 else dict.fromkeys(iter(members))  # From a dict, it would reserve room.


class Streams(asyncio.StreamReaderProtocol, asyncio.BufferedProtocol):
    """What `asyncio.start_server` makes for a connection, but with a buffer of its own, for large messages."""

    def __init__(self, connected: Callable[[asyncio.StreamReader, asyncio.StreamWriter], None]) -> None:
        super().__init__(asyncio.StreamReader(), connected)
        self._buffer = memoryview(bytearray(LARGE))

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._buffer

    def buffer_updated(self, nbytes: int) -> None:
        self.data_received(bytes(self._buffer[:nbytes]))
