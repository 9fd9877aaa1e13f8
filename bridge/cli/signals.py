"""SIGTERM and Ctrl-C as an orderly end."""

import asyncio
import signal
import sys
from collections.abc import Callable, Coroutine
from typing import Any

# Windows sends SIGBREAK where others send SIGTERM.
_ENDING = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


def end_quietly() -> None:
    """For the time before there is anything to finish."""
    for number in _ENDING:
        signal.signal(number, lambda *_: sys.exit(0))


def run_until_stopped(work: Callable[[asyncio.Event], Coroutine[Any, Any, None]]) -> None:
    """Run `work`, and set its event at a signal."""

    async def main() -> None:
        loop, stop = asyncio.get_running_loop(), asyncio.Event()
        for number in _ENDING:
            try:
                loop.add_signal_handler(number, stop.set)
            except NotImplementedError:
                signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
        try:
            await work(stop)
        finally:
            # A second signal, as when make passes Ctrl-C on, finds nothing left to stop.
            for number in _ENDING:
                if sys.platform != "win32":
                    loop.remove_signal_handler(number)
                signal.signal(number, signal.SIG_IGN)

    asyncio.run(main())
