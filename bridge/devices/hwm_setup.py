"""The two broadcasts that set up an HWM receiver. Nothing answers them, so their effect has to be looked for."""

import asyncio
import struct

from bridge.devices.adapter import read_if_there
from bridge.devices.hwm_maps import STANDARD_8
from bridge.field import Corrupt, Line, NoAnswer, Refused

SPEEDS = (2400, 4800, 9600, 19200)
FORMATS = ("8N1", "8E1", "8O1")
"""In the order of their parity codes."""


def set_address(unit_id: int, address: int) -> bytes:
    return struct.pack(">BHB", 66, unit_id, address)


def set_serial(unit_id: int, baud: int, character_format: str) -> bytes:
    return struct.pack(">BHHBB", 68, unit_id, baud, FORMATS.index(character_format), 1)


async def occupied(line: Line, address: int) -> bool:
    """Whether anything at all stirs at the address."""
    try:
        await line.turn(address).read(STANDARD_8.span(1))
    except NoAnswer:
        return False
    except (Refused, Corrupt):
        pass
    return True


async def answers(line: Line, address: int, within: float) -> bool:
    """Whether a receiver gives its first slot, asking at least once and for up to `within` seconds."""
    loop = asyncio.get_running_loop()
    end = loop.time() + within
    while True:
        try:
            return await read_if_there(line.turn(address), STANDARD_8.span(1)) is not None
        except (NoAnswer, Corrupt, Refused):
            if loop.time() >= end:
                return False
            await asyncio.sleep(0.1)
