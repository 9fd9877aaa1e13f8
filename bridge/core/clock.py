"""Time, as an argument."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Clock:
    now: Callable[[], float] = time.time
    """Seconds since 1970 UTC, for time stamps. It can step."""
    monotonic: Callable[[], float] = time.monotonic
    """For delays and ages."""
