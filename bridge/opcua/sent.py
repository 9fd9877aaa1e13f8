"""A subscription's messages that have gone out and are not yet acknowledged, for Republish."""

from asyncio import get_running_loop

from bridge.opcua import encoding, limits
from bridge.opcua.values import Fault, Status

KEPT = 2 * limits.PUBLISH_REQUESTS
NODE_OPCUA, ASYNCUA = "NodeOPCUA-Client", "urn:freeopcua.github.io:client"
"""The product URIs of the clients that are built on these libraries."""
CATCH_UP_WITHIN = 3.0


class Sent:
    """After a broken connection node-opcua and asyncua ask for the message after the last number that they saw.
    They would lose one, a leak perhaps, in two ways, and both are made up for here:

    - They count the number in a keep-alive, which is that of the message still to come, so they ask for one too far.
      If node-opcua has seen no number yet, it asks for 0.
    - They send Publish requests first, and a new message would take them past those that they missed.
    """

    def __init__(self) -> None:
        self.next = 1
        """The sequence number of the next message."""
        self._messages: dict[int, bytes] = {}
        self._bytes = 0
        self._announced: set[int] = set()
        self._meant: dict[int, int] = {}
        """What the first Republish after a break is given, by the number that it asks for."""
        self._held_until = 0.0
        self.in_doubt: set[int] = set()
        """Of any other client: what was under way at the break, and is neither acknowledged nor asked for since."""

    @property
    def catching_up(self) -> bool:
        """Whether new messages should wait."""
        return bool(self._messages) and get_running_loop().time() < self._held_until

    def numbers(self) -> bytes:
        return encoding.numbers(self._messages)

    def keep(self, message: bytes, room: int) -> None:
        while self._messages and (len(self._messages) >= KEPT or self._bytes > room):
            self._drop(next(iter(self._messages)))
        self._messages[self.next] = message
        self._bytes += len(message)
        self.next = self.next % 0xFFFFFFFF + 1

    def kept_alive(self) -> None:
        self._announced.add(self.next)

    def acknowledge(self, sequence: int) -> int:
        if sequence not in self._messages:
            return Status.BadSequenceNumberUnknown
        self._drop(sequence)
        self.in_doubt.discard(sequence)
        return Status.Good

    def reconnected(self, product: str) -> None:
        self._meant, self._held_until = {}, 0.0
        self.in_doubt = set() if product in (NODE_OPCUA, ASYNCUA) else set(self._messages)
        if product in (NODE_OPCUA, ASYNCUA) and self._messages:
            # asyncua has one Publish under way at a time, so it can have missed only the last.
            missed = self._messages if product == NODE_OPCUA else [self.next - 1]
            self._meant = {number + 1: number for number in missed if number in self._announced}
            self._meant[0] = next(iter(self._messages))
            self._held_until = get_running_loop().time() + CATCH_UP_WITHIN

    def again(self, sequence: int) -> bytes:
        if self._meant.get(sequence) in self._messages:
            sequence = self._meant[sequence]
        self._meant = {}
        if sequence not in self._messages:
            self._held_until = 0.0
            raise Fault(Status.BadMessageNotAvailable)
        if self.catching_up:
            self._held_until = get_running_loop().time() + CATCH_UP_WITHIN
        self.in_doubt.discard(sequence)
        return self._messages[sequence]

    def _drop(self, sequence: int) -> None:
        self._bytes -= len(self._messages.pop(sequence))
        self._announced.discard(sequence)
