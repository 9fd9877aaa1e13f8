"""Tests wait for a condition, never for a fixed while."""

import asyncio
import inspect
import time


async def until(condition, timeout=20.0):
    """Return the first true result of `condition`, which may be a coroutine function."""
    end = time.monotonic() + timeout
    while True:
        result = condition()
        if inspect.isawaitable(result):
            result = await result
        if result:
            return result
        assert time.monotonic() < end, f"still {result!r} after {timeout} s"
        await asyncio.sleep(0.01)
