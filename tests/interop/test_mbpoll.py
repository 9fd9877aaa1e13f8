"""mbpoll, on libmodbus, checks the simulators that every other test relies on."""

import asyncio
import re

import pytest

from bridge.sim.como import Como
from bridge.sim.hwm import HwmReceiver
from bridge.sim.ild import Ild
from bridge.sim.isobase import IsoBase
from bridge.sim.line import Line
from bridge.sim.lkc1500 import Lkc1500
from bridge.sim.pty import PtyPort
from bridge.sim.radio import Transmitter
from bridge.sim.tcp import TcpPort
from tests.support.ports import free_port

HOLDING, INPUT = "4:hex", "3:hex"


async def mbpoll(*arguments):
    """The registers that it printed, or its complaint."""
    process = await asyncio.create_subprocess_exec(
        "mbpoll", "-0", "-1", *map(str, arguments), stdout=asyncio.subprocess.PIPE, stderr=asyncio.subprocess.PIPE
    )
    output, complaint = await process.communicate()
    if process.returncode:
        return complaint.decode()
    return [int(word, 16) for word in re.findall(r"^\[\d+\]:\s+0x(\w+)", output.decode(), re.MULTILINE)]


class Master:
    def __init__(self, port):
        self.port = port.name
        self.devices = {device.address: device for device in port.line.devices}

    async def read(self, address, table, start, count=1, *, baud=19200, timeout=10):
        line = ("-m", "rtu", "-b", baud, "-P", "none", "-o", timeout)
        return await mbpoll(*line, "-a", address, "-t", table, "-r", start, "-c", count, self.port)

    async def write(self, address, start, *values):
        """Function 6 for one value, 16 for more."""
        return await mbpoll("-m", "rtu", "-P", "none", "-o", 10, "-a", address, "-r", start, self.port, *values)


@pytest.fixture(params=[False, True], ids=["at once", "paced"])
async def master(request):
    devices = [Como(1), IsoBase(2), HwmReceiver(4), Ild(5, baud=19200), Lkc1500(6)]
    async with PtyPort(Line(devices), paced=request.param) as port:
        yield Master(port)


async def test_mbpoll_sees_a_leak_and_clears_its_latch(master):
    assert await master.read(5, HOLDING, 0, 8) == [20, 0, 1, 4, 0x1401, 0x1401, 0x1401, 0]
    master.devices[5].wet(6)
    assert await master.read(5, INPUT, 1, 4) == [0x1F, 20, 1, 6]
    master.devices[5].dry()
    assert await master.read(5, HOLDING, 7) == [4]
    assert await master.write(5, 7, 3) == []
    assert await master.read(5, HOLDING, 7) == [0]
    assert "Illegal data value" in await master.write(5, 0, 81)


async def test_mbpoll_reads_and_sets_up_the_cable_controller(master):
    master.devices[6].wet(75.5)
    assert await master.read(6, INPUT, 0, 3) == [0x65, 0x1F, 0x2F3]
    assert await master.write(6, 1, 3, 4, 0) == []
    assert await master.read(6, HOLDING, 0, 4) == [100, 3, 4, 0]


async def test_mbpoll_reads_the_gas_detector_and_cannot_write_it(master):
    master.devices[1].set_current(21.9)
    assert await master.read(1, HOLDING, 0) == [4095]
    assert "Illegal function" in await master.write(1, 0, 1)


async def test_mbpoll_keeps_to_the_blocks_of_the_isobase(master):
    assert await master.write(2, 0x800, *b"Pump 7  ") == []
    assert bytes(await master.read(2, INPUT, 0x800, 8)) == b"Pump 7  "
    assert await master.read(2, HOLDING, 0x480, 125) == [5] * 125
    assert "Illegal data address" in await master.read(2, HOLDING, 0x47D, 4)


async def test_mbpoll_programs_the_receiver_and_reads_a_message(master):
    assert "Illegal function" in await master.write(4, 4113, 51234)
    assert await master.write(4, 4112, 0, 51234) == []
    master.devices[4].hear(Transmitter(51234, "pulse", 34562).send())
    assert await master.read(4, HOLDING, 788, 3) == [0x00, 0x87, 0x02]


async def test_mbpoll_gets_no_answer_at_the_wrong_speed(master):
    assert "timed out" in await master.read(5, HOLDING, 0, baud=9600, timeout=0.3)


async def test_mbpoll_reads_over_modbus_tcp():
    async with TcpPort(Line([Ild()], "modbus-tcp"), free_port()) as port:
        assert await mbpoll("-p", port.port, "-o", 10, "-a", 5, "-t", INPUT, "-r", 0, "127.0.0.1") == [102]
