"""What one client believes, judged against the plant as each value comes."""

import math

from benchmarks.soak.plant import name_of

SLACK = 2.0
"""Seconds for the timeout and a busy machine, beyond the three polls for which a good value may be out of date."""


class View:
    def __init__(self, plant, who, points=(), on_good=None):
        self.plant, self.who = plant, who
        self.values = dict.fromkeys(points)
        """None where the point is not good."""
        self._newest = {}
        self._on_good = on_good

    def notified(self, point, value, good):
        """A notification may be old, if the client has stalled, but never older than the one before."""
        self.values[point] = value if good else None
        newest = self._newest.get(point, -math.inf)
        if span := self._judged(point, value, good, newest):
            if span.until < newest:
                self._wrong("a good value that went back in time", point, value)
            self._newest[point] = span.since
            if self._on_good:
                self._on_good(point, value)

    def recalled(self, point, value, good):
        """A value of the past, which may come in any order."""
        self._judged(point, value, good)

    def read(self, point, value, good, asked_at):
        span = self._judged(point, value, good)
        if span and span.until < asked_at - 3 * self.plant.period - SLACK:
            age = f"gone for {asked_at - span.until:.1f} s, at a period of {self.plant.period:.1f} s"
            self._wrong("a good value long out of date", point, f"{value}, {age}")

    def differences(self):
        return [point for point, value in self.values.items() if value != self.plant.value(point)]

    def _judged(self, point, value, good, after=math.inf):
        self.plant.record.counts[f"{self.who} values {'good' if good else 'not good'}"] += 1
        span = self.plant.held(point, value, after) if good and value is not None else None
        if good and not span:
            self._wrong("a good value that the register never held", point, value)
        return span

    def _wrong(self, kind, point, value):
        self.plant.record.wrong(kind, f"{self.who}: {name_of(point)} = {value}; it holds {self.plant.value(point)}")
