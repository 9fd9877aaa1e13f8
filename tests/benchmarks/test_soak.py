"""The soak's checks can fail."""

import itertools

import pytest

from benchmarks.soak.plant import TRIPPED, VALUES, Plant, Record, Unit
from benchmarks.soak.trend import growth
from benchmarks.soak.view import View


class Bench:
    def __init__(self):
        self.now = 0
        self.plant = Plant(2, Record(), lambda: self.now)
        self.view = View(self.plant, "client", [0])

    def run_for(self, seconds):
        for _ in range(seconds):
            self.now += 1
            self.plant.tick()

    @property
    def wrongs(self):
        return list(self.plant.record.wrongs.elements())


@pytest.fixture
def bench():
    return Bench()


def test_true_values_pass_even_after_their_serial_numbers_come_round(bench):
    for _ in range(1100):
        bench.run_for(1)
        for point in (0, 7, VALUES, TRIPPED):
            bench.view.notified(point, bench.plant.value(point), good=True)
            bench.view.read(point, bench.plant.value(point), True, bench.now)
    assert bench.wrongs == []
    assert bench.view.differences() == []


@pytest.mark.parametrize("value", [1024, 250 * 1024, 5, 0.5, None], ids=str)
def test_a_misplaced_or_invented_value_is_caught_only_if_it_is_good(bench, value):
    bench.view.notified(0, value, good=False)
    assert bench.wrongs == []
    assert bench.view.differences() == [0]
    bench.view.notified(0, value, good=True)
    assert bench.wrongs == ["a good value that the register never held"]


def test_a_frozen_value_is_caught(bench):
    bench.run_for(20)
    bench.view.read(0, 0, True, bench.now)
    assert bench.wrongs == ["a good value long out of date"]


def test_notifications_out_of_order_are_caught(bench):
    bench.run_for(5)
    bench.view.notified(0, 5, good=True)
    bench.view.notified(0, 3, good=True)
    assert bench.wrongs == ["a good value that went back in time"]


def test_writes_are_held_to_what_was_asked(bench):
    unit, value = Unit(bench.plant, 0, 1), bench.plant.ask(VALUES)
    write = bytes.fromhex("10 0000 0002 04") + value.to_bytes(4)
    unit.overhear(write)
    assert bench.wrongs == []
    bench.plant.answered("client", VALUES, value, done=True)
    unit.overhear(write)
    Unit(bench.plant, 1, 2).overhear(write)
    assert bench.wrongs == [
        "success for a write that the device never took",
        "a write sent twice",
        "a write that nobody asked for",
    ]


def test_a_leak_is_told_from_a_warm_up_with_noise():
    noise = itertools.cycle((2, -2, 0))
    assert abs(growth([(t, min(t, 300) + next(noise)) for t in range(900)])) < 0.5
    assert growth([(t, t / 45 + next(noise)) for t in range(900)]) == pytest.approx(10, abs=0.5)
