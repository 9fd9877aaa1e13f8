"""An asyncio loop whose clock jumps to the next timer instead of waiting for it. Not for real sockets or threads."""

import asyncio
import functools
import selectors


class _Clock(selectors.SelectSelector):
    now = 0.0

    def select(self, timeout=None):
        assert timeout is not None, "every task waits, and no timer is left to wake one"
        # A real clock never stands still, and code that waits for a moment to pass relies on that.
        self.now += timeout + 1e-7
        return []


class VirtualLoop(asyncio.SelectorEventLoop):
    def __init__(self):
        self._clock = _Clock()
        super().__init__(self._clock)

    def time(self):
        return self._clock.now

    def stall(self, seconds):
        """As if a callback had blocked the loop for so long."""
        self._clock.now += seconds


def run(coroutine):
    with asyncio.Runner(loop_factory=VirtualLoop) as runner:
        return runner.run(coroutine)


def virtual(test):
    """Decorates an async test so that it runs on a virtual clock."""

    @functools.wraps(test)
    def on_virtual_clock(*args, **kwargs):
        run(test(*args, **kwargs))

    return on_virtual_clock


def now():
    return asyncio.get_running_loop().time()
