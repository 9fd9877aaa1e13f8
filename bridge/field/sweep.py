"""Reading a device one time, where nothing is polled."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress

from bridge.field.failures import BusError, NoAnswer, Refused
from bridge.field.link import FAILURES_TO_OFFLINE, Link, State
from bridge.field.schedule import Slot
from bridge.field.station import Source

MOST_MISSES = 12
"""In a row, besides the reads that only show that the device is there. Somebody is waiting for the result."""


async def sweep(link: Link, sources: Sequence[Source] | None, read: Callable[[Slot], Awaitable[None]]) -> None:
    """Raises the last failure if anything stays unread. A read that is shunned does not cost the others."""
    done: set[Slot] = set()
    misses: Counter[Slot] = Counter()
    answered: Slot | None = None
    unread: BusError | None = None
    in_a_row = 0
    while pending := [slot for slot in link.polls.overlapping(sources) if slot not in done]:
        slot = min(pending, key=misses.__getitem__)
        try:
            await read(slot)
        except BusError as failure:
            misses[slot] += 1
            in_a_row += 1
            if link.state == State.OFFLINE or in_a_row >= MOST_MISSES:
                raise
            if misses[slot] >= FAILURES_TO_OFFLINE:
                done.add(slot)
                unread = NoAnswer(f"no answer to {slot.read.source}") if isinstance(failure, NoAnswer) else failure
            elif misses[slot] > 1 and failure.shuns:
                link.polls.split(slot, asyncio.get_running_loop().time())
            await asyncio.sleep(0.1 * misses[slot])
            if answered and not isinstance(failure, Refused):
                with suppress(BusError):  # Only if this fails too is the whole device gone.
                    await read(answered)
        else:
            done.add(slot)
            answered, in_a_row = slot if slot.answered else answered, 0
    if unread:
        raise unread
