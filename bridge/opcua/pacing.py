"""Long requests share the loop: a client that browses everything must delay no poll and no notification."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from time import perf_counter
from typing import TypeVar

SLICE = 0.002
BREAK = 0.001
"""One round of the loop would not do: an exchange takes two, so a bus would wait out two slices for each."""
_Item = TypeVar("_Item")


class Pace:
    def __init__(self) -> None:
        self._until = perf_counter() + SLICE

    async def step(self) -> None:
        """Let others run if this slice of time is used up."""
        if perf_counter() > self._until:
            await asyncio.sleep(BREAK)
            self._until = perf_counter() + SLICE


async def paced(items: Iterable[_Item]) -> AsyncIterator[_Item]:
    pace = Pace()
    for item in items:
        await pace.step()
        yield item
