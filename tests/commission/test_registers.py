import asyncio
import re

import pytest
from click.testing import CliRunner

from bridge.cli import fieldbridge
from bridge.sim.line import Line
from bridge.sim.tcp import TcpPort
from tests.commission.stand_ins import Meter
from tests.support.ports import free_port

# 230.5 as an IEEE 754 single is 4366 8000; here its low word comes first. Then 52.4 in tenths, and "Hi".
HELD = {10: 0x8000, 11: 0x4366, 12: 524, 13: 0x4869}


async def registers(*arguments, pairs=False):
    line = Line([Meter(9, HELD, pairs)])
    async with TcpPort(line, free_port()) as port:
        words = ["registers", "--port", port.name, "--address", "9", "--timeout", "10", *arguments]
        result = await asyncio.to_thread(CliRunner().invoke, fieldbridge, words, catch_exceptions=False)
    assert not line.writes
    return result


def cells(output):
    """By the address of the row and the title of the column."""
    found = {}
    for table in output.split("\n\n"):
        header, *rows = (re.split(r"  +", row) for row in table.splitlines())
        found |= {(row[0], title): cell for row in rows for title, cell in zip(header, row, strict=False)}
    return found


async def test_every_format_is_shown_in_both_word_orders_with_each_way_of_counting():
    shown = cells((await registers("10")).stdout)
    assert [shown["10", title] for title in ("from 1", "modicon", "hex", "uint16", "int16")] == [
        "11", "40011", "8000", "32768", "-32768",
    ]  # fmt: skip
    assert (shown["11", "bcd16"], shown["13", "string"]) == ("4366", "Hi")
    assert shown["10-11", "float32 little"] == "230.5"
    assert (shown["10-11", "uint32 big"], shown["10-11", "uint32 little"]) == (str(0x80004366), str(0x43668000))
    assert shown["10-13", "uint64 little"] == str(0x4869020C43668000)
    assert shown["10-12", "int48 big"] == str(0x80004366020C - 2**48)


async def test_bytes_can_be_swapped():
    assert cells((await registers("13", "1", "--byte-order", "little")).stdout)["13", "string"] == "iH"


@pytest.mark.parametrize(
    ("value", "binding"),
    [
        ("230", "{table: holding, address: 10, format: float32, word_order: little}"),
        ("52", "{table: holding, address: 12, format: uint16, scale: 0.1}"),
    ],
)
async def test_a_known_value_brings_its_address_scale_and_word_order_to_the_top(value, binding):
    offered = (await registers("10", "--expect", value)).stdout.split("\n\n")[-1].splitlines()[1:3]
    assert binding in [line.split(maxsplit=1)[1] for line in offered]


@pytest.mark.parametrize("pairs", [False, True])
async def test_a_span_that_is_partly_refused_shows_the_rest(pairs):
    shown = cells((await registers("9", "6", pairs=pairs)).stdout)
    assert [shown[str(at), "hex"] for at in range(9, 15)] == ["refused", "8000", "4366", "020C", "4869", "refused"]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("40011", 1, "40011 may be 10 here"),
        ("10 --table input", 1, "illegal function"),
        ("10 --address 8 --timeout 0.05", 1, "no answer"),
        ("10 --address 0", 2, "from 1 to 247"),
        ("400011", 2, "0 to 65535"),
        ("10 --timeout nan", 2, "must be a number"),
    ],
)
async def test_a_failure_says_what_to_try(arguments, status, message):
    result = await registers(*arguments.split())
    assert (result.exit_code, result.stdout) == (status, "") and message in result.stderr
