import asyncio
import os
import sys

import pytest

from bridge.sim.como import Como
from bridge.sim.ild import Ild
from bridge.sim.line import Line
from bridge.sim.port import PortError
from bridge.sim.pty import PtyPort
from bridge.sim.tcp import TcpPort
from tests.support.ports import free_port
from tests.support.waiting import until

ECHOED = bytes.fromhex("05 06 0000 0014 8841")
posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pty")


async def test_stopped_port_drops_its_clients_and_returns_at_the_same_number():
    port = TcpPort(Line([Ild()]), free_port())
    for _ in range(2):
        async with port:
            reader, writer = await asyncio.open_connection("127.0.0.1", port.port)
            writer.write(ECHOED)
            assert await reader.readexactly(8) == ECHOED
        assert await reader.read() == b""
        writer.close()
        with pytest.raises(ConnectionRefusedError):
            await asyncio.open_connection("127.0.0.1", port.port)


async def test_taken_port_is_named():
    async with TcpPort(Line([])) as first:
        with pytest.raises(PortError, match=f"127.0.0.1:{first.port} is taken"):
            await TcpPort(Line([]), first.port).start()


async def test_paced_exchange_costs_its_bytes_two_gaps_and_the_answer_time():
    async with TcpPort(Line([Como()], baud=9600, format="8E1"), paced=True) as port:
        reader, writer = await asyncio.open_connection("127.0.0.1", port.port)
        writer.write(bytes.fromhex("01 03 0000 0001 840A"))
        assert (await reader.readexactly(7))[:5] == bytes.fromhex("01 03 02 02EC")
        assert port.wire_time == pytest.approx((8 + 3.5 + 7 + 3.5) * 11 / 9600 + 0.1)
        writer.close()


@posix
async def test_pty_follows_the_speed_that_the_master_sets():
    import termios

    async with PtyPort(Line([Ild(baud=9600)])) as port:
        master = os.open(port.name, os.O_RDWR | os.O_NOCTTY)
        for count, speed in enumerate((termios.B19200, termios.B9600), 1):
            settings = termios.tcgetattr(master)
            settings[4] = settings[5] = speed
            termios.tcsetattr(master, termios.TCSANOW, settings)
            os.write(master, ECHOED if count == 2 else bytes.fromhex("05 03 0000 0008 4588"))
            await until(lambda count=count: port.line.request_count == count)
        assert await asyncio.to_thread(os.read, master, 100) == ECHOED
        os.close(master)


@posix
async def test_link_vanishes_and_returns(tmp_path):
    link = tmp_path / "tty"
    link.symlink_to("/dev/pts/999999")  # as a killed simulator leaves it
    port = PtyPort(Line([]), link)
    for _ in range(2):
        async with port:
            assert link.is_char_device()
            with pytest.raises(PortError, match="taken"):
                await PtyPort(Line([]), link).start()
        assert not link.is_symlink()


@posix
async def test_link_replaces_neither_a_file_nor_someone_elses_link(tmp_path):
    (tmp_path / "file").write_text("mine")
    (tmp_path / "link").symlink_to(tmp_path / "unplugged-adapter")
    for name in ("file", "link"):
        with pytest.raises(PortError, match="never replaces"):
            await PtyPort(Line([]), tmp_path / name).start()
    assert (tmp_path / "file").read_text() == "mine"
    assert (tmp_path / "link").readlink().name == "unplugged-adapter"


@posix
async def test_link_that_cannot_be_made_is_named(tmp_path):
    with pytest.raises(PortError, match="absent/tty"):
        await PtyPort(Line([]), tmp_path / "absent" / "tty").start()
