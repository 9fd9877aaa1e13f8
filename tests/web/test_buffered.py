"""The status page reads its sockets in small pieces, and aiohttp still sees all that happens to a connection."""

import asyncio
import socket

from aiohttp import web

from bridge.memory import PIECE
from bridge.web.buffered import BufferedReads
from tests.support.waiting import until


class Recorder(asyncio.Protocol):
    def __init__(self):
        self.calls = []

    def data_received(self, data):
        self.calls.append(data)

    def eof_received(self):
        self.calls.append("eof")

    def pause_writing(self):
        self.calls.append("pause")

    def resume_writing(self):
        self.calls.append("resume")

    def connection_lost(self, exc):
        self.calls.append("lost")


async def test_a_long_request_reaches_aiohttp_whole_and_in_small_pieces(serve, monkeypatch):
    sizes = []
    data_received = web.RequestHandler.data_received

    def measured(connection, data):
        sizes.append(len(data))
        data_received(connection, data)

    monkeypatch.setattr(web.RequestHandler, "data_received", measured)
    rig = await serve()
    assert (await rig.ask("/livez", headers={"Padding": "x" * 8000})).status == 200
    assert max(sizes) <= PIECE and sum(sizes) > 8000


async def test_flow_control_and_the_end_of_a_connection_are_passed_on():
    loop = asyncio.get_running_loop()
    recorder = Recorder()
    near, far = socket.socketpair()
    with far:
        far.setblocking(False)
        transport, _ = await loop.connect_accepted_socket(lambda: BufferedReads(recorder), near)
        left = 4_000_000
        transport.write(bytes(left))
        while left:
            left -= len(await loop.sock_recv(far, left))
        await loop.sock_sendall(far, b"bye")
    await until(lambda: "lost" in recorder.calls)
    assert recorder.calls == ["pause", "resume", b"bye", "eof", "lost"]
