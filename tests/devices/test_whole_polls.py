"""No result is worked out from half of a poll, and an alarm on a result has its inputs read first."""

import asyncio
import random
import struct
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from itertools import pairwise

import pytest

from bridge.buses import Field
from bridge.core.clock import Clock
from bridge.core.live import Core
from bridge.core.reading import Quality
from bridge.field import PollClass
from bridge.sim.isobase import IsoBase
from bridge.sim.line import Line
from bridge.site_plan import plan_devices
from tests.devices.bench import OPERATOR, Registers, Wire
from tests.support.sites import point_of, site_of
from tests.support.virtual_time import now, virtual

MODEL = """
name: far
points:
  A: {type: int, access: write}
  B: {type: int}
  C: {type: int}
  Limit: {type: int}
modbus:
  points:
    A: {table: holding, address: 0, poll: measurement}
    B: {table: holding, address: 1000, offset: -1000}
    C: {table: holding, address: 2000, offset: -2000}
    Limit: {table: holding, address: 3000, offset: -3000, poll: setting}
"""
SITE = """
buses: {line: {port: bench, baud: 19200, format: 8N1, timeout: 0.3}}
devices:
  it: {model: far.yaml, bus: line, address: 5}
"""
SPREAD = (
    'Spread: {type: int, formula: "max({it.[ABC]}) - min({it.[ABC]})"}, Sum: {type: int, formula: "sum({it.[ABC]})"}'
)
LIVE = (0, 1000, 2000)


class Running:
    """The core and the field of a gateway, with one device whose poll takes three requests."""

    def __init__(self, folder):
        self.folder = folder
        self.device = Registers(holding={address: address + 1 for address in (*LIVE, 3000)})
        """No two replies are alike, so the line needs no reads of its own to tell them apart."""
        self._stepped = -1
        self.wire = Wire(self.device, "modbus-rtu")
        self.core = Core("site", (), (), clock=Clock(now, now))
        self.field = Field(self.core, self._watch, self.wire)
        self.site = None
        self.heard = []
        self.core.store.subscribe(self.heard.extend)

    @staticmethod
    def _watch(name, work):
        task = asyncio.create_task(work)

        async def end():
            assert not task.done(), task.exception()
            task.cancel()
            await asyncio.wait([task])

        return end

    async def apply(self, points, devices=SITE):
        site = site_of(self.folder, devices + (points and f"  plant: {{calculated: {{{points}}}}}\n"), far=MODEL)
        plan = plan_devices(self.site, site)
        await self.field.release(site, plan.rewired)
        self.core.apply(plan.change, site.devices, site.rules, formulas=site.formulas)
        site.devices = dict(self.core.devices)
        self.site = site
        self.field.attach(site, plan.change)
        self.field.start()

    def set_all(self, value):
        self.device.holding.update({address: address + value for address in LIVE})

    def step_at_each_poll(self, pdu):
        if address_of(pdu) == 0 and now() > self._stepped + 0.8:
            self._stepped = now()
            self.set_all(self.device.holding[0] + 1)

    def course(self, name):
        readings = (reading for point, reading in self.heard if point.id == f"plant.{name}")
        return [reading.value if reading.quality is Quality.GOOD else reading.quality for reading in readings]


@asynccontextmanager
async def running(folder, points=SPREAD):
    rig = Running(folder)
    await rig.apply(points)
    await asyncio.sleep(2.5)
    yield rig
    await rig.field.stop()


def address_of(pdu):
    return struct.unpack_from(">H", pdu, 1)[0]


@pytest.mark.parametrize("before", LIVE)
@virtual
async def test_a_change_between_two_requests_of_a_poll_is_never_seen_by_halves(tmp_path, before):
    async with running(tmp_path) as rig:
        rig.wire.tamper = lambda pdu: rig.set_all(5) if address_of(pdu) == before else None
        await asyncio.sleep(0.7)
        assert (rig.course("Spread"), rig.course("Sum")) == ([0], [3, 15])


@pytest.mark.parametrize("dropped", [None, *LIVE])
@virtual
async def test_values_that_change_at_every_poll_stay_together_through_a_timeout_at_no_lasting_cost(tmp_path, dropped):
    async with running(tmp_path) as rig:
        losses = [dropped]

        def step(pdu):
            rig.step_at_each_poll(pdu)
            if rig.device.holding[0] > 3 and address_of(pdu) in losses:
                losses.clear()
                return b""
            return None

        rig.wire.tamper = step
        await asyncio.sleep(10)
        rig.wire.pdus.clear()
        await asyncio.sleep(10)
        assert rig.course("Spread") == [0] and len(rig.course("Sum")) >= 19
        assert len(rig.wire.reads) == 30


@virtual
async def test_a_request_that_fails_for_good_does_not_hold_back_a_result_that_needs_no_more(tmp_path):
    async with running(tmp_path, 'High: {type: bool, formula: "any({it.[ABC]} > 3)", alarm: on}') as rig:
        rig.wire.tamper = lambda pdu: bytes([0x83, 4]) if address_of(pdu) == 1000 else None
        await asyncio.sleep(10)
        rig.device.holding[2000] = 2004
        await asyncio.sleep(1.2)
        assert rig.course("High") == [False, Quality.STALE, True]


@virtual
async def test_a_result_does_not_wait_for_the_settings_and_follows_a_write(tmp_path):
    async with running(tmp_path, 'Margin: {type: int, formula: "{it.Limit} - {it.A} - {it.B}"}') as rig:
        rig.wire.pdus.clear()
        await rig.core.writes.write(point_of(rig.core, "it.A"), 10, OPERATOR)
        await asyncio.sleep(0.1)
        assert rig.course("Margin") == [-1, -10]
        assert (3, 3000, 1) not in rig.wire.reads


@virtual
async def test_a_reload_moves_the_inputs_of_an_alarm_into_the_alarm_class_and_out_again(tmp_path):
    chain = 'Inner: {type: int, formula: "{it.Limit}"}, Outer: {type: int, formula: "{plant.Inner} + {it.B}"%s}'

    def urgent():
        return {item.source.address for item in adapter.image.wants() if item.pace is PollClass.ALARM}

    async with running(tmp_path, chain % "") as rig:
        adapter = rig.field.adapters["it"]
        assert urgent() == set()
        await rig.apply(chain % ", alarm: {high: 5}")
        assert urgent() == {1000, 3000}
        await asyncio.sleep(1)
        rig.device.holding[3000] = 3009
        await asyncio.sleep(1.2)
        assert rig.core.alarms.of(point_of(rig.core, "plant.Outer")).state.active
        assert rig.course("Outer") == [2, 10]
        await rig.apply("")
        assert urgent() == set() and rig.field.adapters["it"] is adapter
        assert rig.core.formulas is None and rig.core.store.after_listeners is None


@pytest.mark.parametrize("before", LIVE)
@virtual
async def test_a_formula_that_a_reload_adds_in_the_middle_of_a_poll_waits_for_a_whole_one(tmp_path, before):
    async with running(tmp_path, "") as rig:
        in_flight = asyncio.Event()

        def step(pdu):
            rig.step_at_each_poll(pdu)
            if address_of(pdu) == before:
                in_flight.set()

        rig.wire.tamper = step
        await in_flight.wait()
        await rig.apply(SPREAD)
        await asyncio.sleep(5)
        assert rig.course("Spread") == [0]


@virtual
async def test_values_that_wait_for_a_qualifier_also_count_as_one_poll(tmp_path):
    monitor = IsoBase(5, hubs=8, inputs_per_hub=16, local_time=datetime(2026, 1, 1, tzinfo=UTC))
    (set_current,) = (action.run for action in monitor.actions() if action.name == "current")
    rig = Running(tmp_path)
    rig.wire.far_end = Line([monitor], "modbus-rtu", baud=19200, format="8N1")
    devices = SITE.replace("far.yaml", "isobase, poll: 2, options: {hubs: 8}")
    await rig.apply('Sum: {type: float, formula: "sum({it.Inputs.*.Current})"}', devices)
    await asyncio.sleep(7)
    for current in range(10, 15):
        for number in (1, 60, 128):
            set_current(number, current)
        await asyncio.sleep(4)
        rig.core.formulas.catch_up()
    await rig.field.stop()
    assert [later - earlier for earlier, later in pairwise(rig.course("Sum")[1:])] == [3] * 4


@virtual
async def test_early_alarm_reads_of_a_value_that_always_changes_do_not_bring_the_other_inputs_more_often(tmp_path):
    async with running(tmp_path) as rig:
        await rig.apply(SPREAD, SITE.replace("address: 5", "address: 5, alarms: {A: {high: 60000}}"))
        await asyncio.sleep(3)
        rig.wire.pdus.clear()
        await asyncio.sleep(2)
        assert [address for _, address, _ in rig.wire.reads].count(0) >= 10
        rig.wire.tamper = lambda pdu: rig.set_all(rig.device.holding[0] + 1) if address_of(pdu) == 0 else None
        rig.wire.pdus.clear()
        await asyncio.sleep(10)
        assert 10 <= [address for _, address, _ in rig.wire.reads].count(2000) <= 11


@pytest.mark.parametrize(("seed", "period", "failing"), [(1, 1, 0.25), (2, 1, 0.25), (3, 2, 0.45), (4, 2, 0.45)])
@virtual
async def test_a_result_is_no_older_than_a_good_point_can_be_when_requests_fail_by_turns(
    tmp_path, seed, period, failing
):
    """A value goes stale after three periods and a timeout. The period is stretched only after each reply."""
    chance = random.Random(seed)

    def count_tenths_and_fail(pdu):
        rig.set_all(int((now() - began) * 10) + 10)
        return bytes([0x83, 6]) if chance.random() < failing else None

    async with running(tmp_path, 'Tenths: {type: int, formula: "min({it.[ABC]})"}') as rig:
        began = now()
        rig.wire.tamper = count_tenths_and_fail
        adapter = rig.core.writes.drivers["it"]
        ages = []
        for _ in range(1000):
            await asyncio.sleep(0.25)
            for slot in rig.field.bus("line").slots_of(adapter):
                slot.longest_period = max(slot.longest_period, period)
            rig.core.work_out_formulas()
            value, quality, _ = rig.core.store.read(point_of(rig.core, "plant.Tenths"))
            if quality is Quality.GOOD and value >= 10:
                ages.append(now() - began - (value - 10) / 10)
        assert len(ages) > 500
        assert max(ages) <= 3 * period + 0.3 + 0.1 + 0.05  # The register counts in tenths; a reply takes time.


@pytest.mark.parametrize("change", ["a new adapter", "a new plan"])
@virtual
async def test_a_result_goes_stale_in_time_if_the_first_poll_after_a_change_is_never_whole(tmp_path, change):
    points = SPREAD + ', OnlyA: {type: int, formula: "{it.A}"}'
    async with running(tmp_path, points) as rig:
        adapter = rig.core.writes.drivers["it"]
        last_poll = min(slot.confirmed for slot in rig.field.bus("line").slots_of(adapter) if slot.period == 1)
        rig.set_all(5)
        failing = {1000}

        def fail_by_turns(pdu):
            if address_of(pdu) == 1000 and change == "a new plan" and now() > last_poll + 2.5:
                failing.clear()
                failing.add(2000)
            return bytes([0x83, 6]) if address_of(pdu) in failing else None

        rig.wire.tamper = fail_by_turns
        if change == "a new adapter":
            await rig.apply(points, SITE.replace("address: 5", "address: 5, exclude: [Limit]"))
            assert rig.core.writes.drivers["it"] is not adapter
        else:
            adapter.replan()
        await asyncio.sleep(last_poll + 3.35 - now())
        rig.core.work_out_formulas()
        assert rig.core.store.read(point_of(rig.core, "plant.OnlyA"))[:2] != (1, Quality.GOOD)
