"""What a bus will carry, worked out without touching it."""

from collections.abc import Iterable
from dataclasses import dataclass

from bridge.field.framings import FRAMINGS, wire_time
from bridge.field.planner import Tariff, plan, thinking_time
from bridge.field.schedule import CAPACITY, Lane, Slot, asked_period, share_out
from bridge.field.settings import LineSettings
from bridge.field.station import Pace, Read, Station


@dataclass(frozen=True)
class Prediction:
    load: float
    """The share of the wire that is asked for. It may be above 1."""
    stretch: dict[Pace, float]
    """How many times longer than asked the most stretched period of each class will be."""
    alarm_delays: dict[str, float]
    """By device, the most seconds from an alarm in it to the gateway's knowing, while every device answers."""

    @property
    def overloaded(self) -> bool:
        return self.load > CAPACITY

    @property
    def alarm_delay(self) -> float | None:
        return max(self.alarm_delays.values(), default=None)


def new_slot(read: Read, lane: Lane, settings: LineSettings, station: Station) -> Slot:
    request = FRAMINGS[settings.protocol].read(read.source)
    period = asked_period(read.pace, station.poll)
    return Slot(read, request, lane, period, period, wire_time(settings, request) + thinking_time(settings, station))


def predict(settings: LineSettings, stations: Iterable[Station]) -> Prediction:
    lanes = {}
    for station in stations:
        lane = lanes[station.name] = Lane()
        reads = plan(station.wants(), station.limits, Tariff.of(settings, station))
        lane.slots = [new_slot(read, lane, settings, station) for read in reads]
    load = share_out(list(lanes.values()))
    slots = [slot for lane in lanes.values() for slot in lane.slots]
    longest = max((slot.cost for slot in slots), default=0.0)
    sweeps = sum(lane.alarm_sweep for lane in lanes.values())
    shares = {
        lane: sum(slot.cost / slot.period for slot in lane.slots if slot.read.pace == Pace.ALARM)
        for lane in lanes.values()
    }
    in_alarms, delays = sum(shares.values()), {}
    for name, lane in lanes.items():
        if periods := [slot.period for slot in lane.slots if slot.read.pace == Pace.ALARM]:
            # The alarm comes just after a read. The next one then waits for the read in hand, and for other alarms,
            # which go on falling due meanwhile.
            behind_alarms = sweeps / (1 - in_alarms + shares[lane])
            delays[name] = max(periods) + longest + min(max(periods), behind_alarms)
    stretch = {pace: max((s.period / s.asked for s in slots if s.read.pace == pace), default=1.0) for pace in Pace}
    return Prediction(load, stretch, delays)
