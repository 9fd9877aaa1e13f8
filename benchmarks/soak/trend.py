"""Whether what the gateway holds levels off."""

import statistics
from typing import NamedTuple


class Gauge(NamedTuple):
    metric: str
    unit: float
    allowed: float
    """The most that it may grow over the later half of the run. Clients that come and go move it by this much."""


GAUGES = {
    "memory, MB": Gauge("process_resident_memory_bytes", 1e6, 5),
    "file descriptors": Gauge("process_open_fds", 1, 5),
    "tasks": Gauge("fieldbridge_tasks", 1, 10),
}


def growth(samples):
    """Over the later half of (time, value) pairs, along their least-squares line."""
    times, values = zip(*samples[len(samples) // 2 :], strict=True)
    return statistics.linear_regression(times, values).slope * (times[-1] - times[0])


def quarters(samples):
    """The median of each."""
    count = len(samples)
    return [statistics.median(value for _, value in samples[count * n // 4 : count * (n + 1) // 4]) for n in range(4)]
