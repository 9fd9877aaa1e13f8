"""Alarm reads that come more often than `poll`, on a virtual clock."""

import asyncio
from itertools import pairwise

import pytest

from bridge.field import PollClass, predict
from tests.field.rig import Cable, Device, Watcher, holding, line, lost, running, wants
from tests.support.virtual_time import now, virtual


def detector(unit, **more):
    return Watcher(unit, wants([0], PollClass.ALARM) + wants([500]), **more)


def meter(unit, blocks, poll_class=PollClass.MEASUREMENT):
    """Each block takes 0.12 s at 19200 baud."""
    return Watcher(unit, wants([1000 * block + at for block in range(blocks) for at in range(100)], poll_class))


def gaps(station, address, since=10):
    return [later - earlier for earlier, later in pairwise(station.times(address, since))]


def period(station, address, since=10):
    return sum(gaps(station, address, since)) / len(gaps(station, address, since))


def bus_with(*stations, early=True, **settings):
    cable = Cable(*(Device(station.address, think=0.01) for station in stations))
    return running(cable, *stations, early_alarm_reads=early, **settings)


@pytest.mark.parametrize(
    ("device", "bus", "expected"),
    [
        ({}, {}, 0.2),
        ({}, {"protocol": "modbus-tcp", "baud": 19200}, 0.2),
        ({}, {"protocol": "modbus-tcp"}, 1),
        ({}, {"early": False}, 1),
        ({"pause": 0.01}, {}, 1),
        ({"poll": 2}, {}, 2),
        ({"poll": 0.1}, {}, 0.1),
    ],
)
@virtual
async def test_alarms_are_read_early_only_where_the_settings_allow_it(device, bus, expected):
    station = detector(1, **device)
    async with bus_with(station, **bus):
        await asyncio.sleep(20)
    assert (period(station, 0), period(station, 500)) == pytest.approx((expected, station.poll), rel=0.02)


@virtual
async def test_many_devices_on_a_fast_line_add_ten_requests_a_second():
    stations = [detector(unit) for unit in range(1, 13)]
    async with bus_with(*stations, baud=115200):
        await asyncio.sleep(16)
    assert sum(1 / period(station, 0) - 1 for station in stations) == pytest.approx(10, rel=0.05)


@pytest.mark.parametrize("blocks", [2, 5, 6])
@virtual
async def test_polls_keep_their_periods_and_the_load_is_as_predicted(blocks):
    stations = [detector(1), detector(2), meter(3, blocks)]
    predicted = predict(line(early_alarm_reads=True), stations)
    async with bus_with(*stations) as bus:
        await asyncio.sleep(30)
    assert bus.status.stretch == 1
    assert [period(stations[0], 500), period(stations[2], 0)] == pytest.approx([1, 1], rel=0.02)
    assert bus.status.load == pytest.approx(predicted.load + predicted.early_load, abs=0.06)
    assert max(gaps(stations[0], 0)) <= predicted.alarm_delays["device-1"]


@virtual
async def test_on_an_overloaded_line_only_reads_that_are_slowed_already_pay():
    periods = {}
    for early in (False, True):
        small, middling, large = detector(1), meter(2, 2, PollClass.ALARM), meter(3, 8, PollClass.ALARM)
        async with bus_with(small, middling, large, meter(4, 5), early=early):
            await asyncio.sleep(40)
        periods[early] = period(middling, 0), period(large, 0)
    assert max(gaps(small, 0)) < 0.36
    assert periods[True][0] == pytest.approx(1, rel=0.03)
    assert periods[False][1] < periods[True][1] <= 1.5 * periods[False][1]


@virtual
async def test_early_reads_give_their_time_to_writes_that_fill_the_line():
    station = detector(1)
    async with bus_with(station) as bus:
        while now() < 20:
            async with bus.turn(station) as turn:
                await turn.read(holding(1000, 100))
    assert period(station, 0, since=14) == pytest.approx(1, rel=0.1)


@virtual
async def test_a_failed_poll_suspends_early_reads_and_makes_nothing_stale():
    station, device = detector(1), Device(1)
    async with running(Cable(device), station, early_alarm_reads=True):
        await asyncio.sleep(5.1)
        device.faults.append(lost)
        await asyncio.sleep(10)
        assert period(station, 0, since=8) == pytest.approx(1, rel=0.02)
        await asyncio.sleep(5)
    assert period(station, 0, since=18) == pytest.approx(0.2, rel=0.02)
    assert "stale" not in station.ever(0)


@pytest.mark.parametrize("early", [True, False])
@virtual
async def test_settings_that_are_overdue_together_delay_no_alarm_beyond_the_prediction(early):
    def blocks(first, count, poll_class):
        return wants([1000 * block + at for block in range(first, first + count) for at in range(100)], poll_class)

    large = blocks(0, 2, PollClass.ALARM) + blocks(2, 8, PollClass.MEASUREMENT) + blocks(10, 14, PollClass.SETTING)
    radio = wants(range(0, 30_000, 1000), PollClass.ALARM)
    stations = [Watcher(unit, items, poll=0.5) for unit, items in ((2, large), (3, large), (4, radio))]
    stations.append(detector(1, poll=0.5))
    predicted = predict(line(early_alarm_reads=early), stations).alarm_delays
    async with bus_with(*stations, early=early) as bus:
        while now() < 300:  # Writes take the time that the plan leaves free.
            await asyncio.sleep(0.5)
            async with bus.turn(stations[0]) as turn:
                await turn.read(holding(30_000, 40))
    assert all(len(station.times(21000, 10)) >= 2 for station in stations[:2])
    found = {station.name: max(gaps(station, 0)) for station in stations}
    assert all(found[name] <= predicted[name] for name in found), (found, predicted)
