"""The five devices, one of no known model, and a cable in memory that minds speed and parity."""

import asyncio
import struct

from bridge.sim.como import Como
from bridge.sim.framing import LostFraming
from bridge.sim.hwm import HwmReceiver
from bridge.sim.ild import Ild
from bridge.sim.isobase import IsoBase
from bridge.sim.lkc1500 import Lkc1500
from bridge.sim.radio import Transmitter

FIVE = {1: "delphian-como", 2: "isobase", 3: "hwm-receiver", 5: "deeter-ild", 6: "deeter-lkc1500"}


def five_devices():
    receiver = HwmReceiver(3)
    receiver.install(2, Transmitter(51234, "pulse", 100))
    receiver.transmit(2)
    return [Como(1), IsoBase(2, hubs=3), receiver, Ild(5, sensors=20), Lkc1500(6)]


class Meter:
    """Holding registers only. With `pairs`, it refuses to give half of a value."""

    baud = parity = None
    answer_time = 0.01

    def __init__(self, address, registers=None, pairs=False):
        self.address, self.pairs = address, pairs
        self.registers = {100: 1, 101: 2} if registers is None else registers

    def hear_broadcast(self, pdu):
        raise AssertionError(f"a broadcast: {pdu.hex()}")

    def answer(self, pdu):
        if pdu[0] != 3:
            return bytes([pdu[0] | 0x80, 1])
        start, count = struct.unpack(">HH", pdu[1:])
        wanted = range(start, start + count)
        if not set(wanted) <= self.registers.keys() or (self.pairs and (start % 2 or count % 2)):
            return b"\x83\x02"
        return bytes([3, 2 * count]) + b"".join(self.registers[at].to_bytes(2) for at in wanted)


class Cable:
    """Each simulated line on it hears only at its own speed and parity, and answers after the one before it."""

    def __init__(self, *lines, echo=False, noise=b""):
        self.lines, self.echo, self.noise = lines, echo, noise
        self.sent = []

    async def open(self, settings, listener):
        self.listener = listener
        self.hearing = [
            (line, line.framing())
            for line in self.lines
            if settings.is_tcp or (line.baud, line.parity) == (settings.baud, settings.format[1])
        ]
        return self

    async def send(self, frame):
        later = asyncio.get_running_loop().call_later
        self.sent.append(frame)
        if stray := frame * self.echo + self.noise:
            later(0.001, self.listener.data_received, stray)
        delay = 0.005
        for line, framing in self.hearing:
            try:
                requests = framing.feed(frame)
            except LostFraming:
                later(0.001, self.listener.connection_lost, None)
                return
            for reply in filter(None, (line.deliver(request, framing) for request in requests)):
                delay += reply.answer_time
                later(delay, self.listener.data_received, reply.frame)

    async def close(self, discard):
        self.hearing = []

    def may_be_dead(self):
        return False
