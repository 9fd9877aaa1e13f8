"""Requests to a simulated device, written as the manuals write them."""

import struct


def ask(device, request):
    """The reply's PDU; an exception is returned as its code."""
    reply = device.answer(bytes.fromhex(request) if isinstance(request, str) else request)
    return reply[1] if reply[0] & 0x80 else reply


def read(device, start, count=1, function=3):
    reply = ask(device, struct.pack(">BHH", function, start, count))
    return reply if isinstance(reply, int) else list(struct.unpack(f">{count}H", reply[2:]))


def write(device, start, *values):
    """By function 16. Returns "done", or the exception code."""
    request = struct.pack(f">BHHB{len(values)}H", 16, start, len(values), 2 * len(values), *values)
    reply = ask(device, request)
    return "done" if reply == request[:5] else reply


class Clock:
    now = 0.0

    def __call__(self):
        return self.now
