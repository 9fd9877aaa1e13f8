"""A command that comes again: a retry runs once, and a new request runs again."""

import asyncio

import pytest

from tests.bacnet.bench import (
    OTHER,
    RESET,
    SETPOINT,
    UNIT,
    running,
    settle,
)
from tests.support.virtual_time import virtual


@virtual
async def test_a_retried_command_runs_once_whether_its_answer_was_slow_or_lost():
    async with running() as bench:
        bench.driver.gate = asyncio.Event()
        first = asyncio.create_task(bench.ws.write(UNIT, RESET, "active", invoke=9))
        await asyncio.sleep(3)
        first.cancel()
        second = asyncio.create_task(bench.ws.write(UNIT, RESET, "active", invoke=9))
        await settle()
        bench.driver.gate.set()
        await second
        for _ in range(3):
            await asyncio.sleep(6)
            await bench.ws.write(UNIT, RESET, "active", invoke=9)
        assert len(bench.driver.sent) == 1
        await asyncio.sleep(30)
        await bench.ws.write(UNIT, RESET, "active", invoke=9)
        assert len(bench.driver.sent) == 2


async def poll(bench, device, invoke):
    await bench.ws.ask_raw(device, 12, bytes.fromhex("0c00c0000c 1955"), invoke % 256)


@pytest.mark.parametrize("polled", [UNIT, OTHER])
@pytest.mark.parametrize("polls", [20, 240, 300, 1000])
@virtual
async def test_a_retry_runs_once_however_much_its_client_has_polled_meanwhile(polled, polls):
    """An invoke ID is not given out again while its request is open (clause 20.1.2.6)."""
    async with running() as bench:
        await bench.ws.write(UNIT, RESET, "active", invoke=9)
        for invoke in [n for n in range(10, 10 + polls) if n % 256 != 9]:
            await poll(bench, polled, invoke)
        await bench.ws.write(UNIT, RESET, "active", invoke=9)
        assert len(bench.driver.sent) == 1


@pytest.mark.parametrize(("polled", "own_counter"), [(UNIT, False), (OTHER, False), (UNIT, True)])
@pytest.mark.parametrize("first", [0, 9])
@virtual
async def test_an_equal_write_is_new_once_the_invoke_ids_have_come_round(polled, own_counter, first):
    """A client counts its IDs for all devices together, or for each on its own."""
    async with running() as bench:
        await bench.ws.write(UNIT, RESET, "active", invoke=first)
        for invoke in range(first + 1, first + 256):
            await poll(bench, polled, invoke)
        if own_counter:
            await poll(bench, OTHER, 100)
        await bench.ws.write(UNIT, RESET, "active", invoke=first)
        assert len(bench.driver.sent) == 2


@virtual
async def test_a_client_that_keeps_writing_under_one_invoke_id_is_not_taken_for_a_retry_for_good():
    async with running() as bench:
        for _ in range(10):
            await bench.ws.write(UNIT, SETPOINT, 20, invoke=1)
            await asyncio.sleep(9)
        assert len(bench.driver.sent) == 2
