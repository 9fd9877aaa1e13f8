"""An OPC UA and a BACnet subscriber to one binary point, each noting when it hears of a change."""

import asyncio
import struct
import time

PUBLISHING_INTERVAL_MS = 50
BINARY_INPUT = 3
_PRESENT_VALUE = bytes.fromhex("09 55 2e 91")


class Heard:
    def __init__(self):
        self._changes = asyncio.Queue()

    def note(self, value):
        self._changes.put_nowait((value, time.monotonic()))

    async def of(self, wanted):
        async with asyncio.timeout(60):
            while True:
                value, when = await self._changes.get()
                if value == wanted:
                    return when


class OpcUaSubscriber(Heard):
    async def subscribe(self, client, node_id):
        subscription = await client.create_subscription(PUBLISHING_INTERVAL_MS, self)
        await subscription.subscribe_data_change(client.get_node(node_id), sampling_interval=0)

    def datachange_notification(self, node, value, data):
        self.note(value)


class BacnetSubscriber(Heard, asyncio.DatagramProtocol):
    async def subscribe(self, port, network, device, instance):
        self.transport, _ = await asyncio.get_running_loop().create_datagram_endpoint(
            lambda: self, local_addr=("127.0.0.1", 0)
        )
        routed = struct.pack(">BBHB", 1, 0x24, network, 6) + device.to_bytes(6) + b"\xff"
        # SubscribeCOV as process 1, for unconfirmed notifications, for an hour.
        subscribe = (
            b"\x00\x05\x01\x05\x09\x01\x1c" + (BINARY_INPUT << 22 | instance).to_bytes(4) + b"\x29\x00\x3a\x0e\x10"
        )
        frame = routed + subscribe
        self.transport.sendto(struct.pack(">BBH", 0x81, 0x0A, 4 + len(frame)) + frame, ("127.0.0.1", port))

    def datagram_received(self, data, address):
        if (at := data.find(_PRESENT_VALUE)) >= 0:
            self.note(bool(data[at + len(_PRESENT_VALUE)]))
