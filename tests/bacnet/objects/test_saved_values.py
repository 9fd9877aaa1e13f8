"""What bacnet.json keeps, across a change of the model and of the format. Never edit the samples."""

import json
import shutil
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from loguru import logger

from bridge.core.persistence import MemoryStateStore
from bridge.state.folder import StateFolder, StateView
from tests.bacnet.bench import FAN, MODE, MODEL, UNIT, VOLTAGE, running
from tests.bacnet.services.test_out_of_service import OUT, UNSENT, slots
from tests.bacnet.services.writing import values
from tests.support.virtual_time import virtual

SAMPLES = Path(__file__).parents[2] / "state"
DEFAULT = "relinquish-default"
CONVERTED = "BACnet converted values"
DROPPED = "BACnet dropped values"


def fan(keys):
    return MODEL.replace('type: float, unit: "%", range: [0, 100]', keys)


CELSIUS = fan("type: float, unit: °C")
FAHRENHEIT = fan("type: float, unit: °F")


async def commanded_in_celsius():
    keeper = MemoryStateStore()
    async with running(model=CELSIUS, keeper=keeper) as bench:
        await bench.put("Fan", 20.0)
        await bench.ws.write(UNIT, FAN, 23, priority=10)
        await bench.ws.write(UNIT, FAN, 30, priority=8)
        await bench.ws.write(UNIT, FAN, 0.5, "cov-increment")
    return keeper


@virtual
async def test_values_in_another_unit_are_shown_converted_and_never_sent():
    async with running(model=FAHRENHEIT, keeper=await commanded_in_celsius()) as bench:
        troubles = bench.core.status.troubles
        assert await slots(bench) == pytest.approx({8: 86, 10: 73.4})
        assert await bench.ws.read(UNIT, FAN, DEFAULT) == 68
        assert await bench.ws.read(UNIT, FAN, "cov-increment") == pytest.approx(0.9)
        assert "unit.Fan (priority 8, priority 10, Relinquish_Default)" in troubles[CONVERTED]
        await bench.ws.write(UNIT, FAN, None, priority=8)
        assert values(bench) == []
        assert await slots(bench) == {}
        assert "unit.Fan (priority 10, Relinquish_Default)" in troubles[DROPPED]
        assert CONVERTED not in troubles
        await bench.ws.write(UNIT, FAN, 70, priority=10)
        await bench.ws.write(UNIT, FAN, 60, DEFAULT)
        assert values(bench) == [70]
        assert not troubles


@virtual
async def test_a_converted_override_holds_its_place_and_stays_unsendable_through_further_restarts():
    keeper = await commanded_in_celsius()
    async with running(model=FAHRENHEIT, keeper=keeper) as bench:
        await bench.ws.write(UNIT, FAN, 65, priority=12)
        assert values(bench) == []
    async with running(model=FAHRENHEIT, keeper=keeper) as bench:
        assert await slots(bench) == pytest.approx({8: 86, 10: 73.4, 12: 65})
        for priority in (8, 12):
            await bench.ws.write(UNIT, FAN, None, priority=priority)
        assert values(bench) == [65]


@virtual
async def test_a_written_default_and_a_command_that_waits_for_the_return_are_not_sent_converted_either():
    keeper = MemoryStateStore()
    async with running(model=CELSIUS, keeper=keeper) as bench:
        await bench.ws.write(UNIT, FAN, 10, DEFAULT)
        await bench.ws.write(UNIT, FAN, True, OUT)
        await bench.ws.write(UNIT, FAN, 23, priority=8)
    async with running(model=FAHRENHEIT, keeper=keeper) as bench:
        assert await bench.ws.read(UNIT, FAN, DEFAULT) == 50
        await bench.ws.write(UNIT, FAN, False, OUT)
        assert values(bench) == []
        assert "unit.Fan (priority 8, Relinquish_Default)" in bench.core.status.troubles[DROPPED]


@pytest.mark.parametrize("keys", ["type: float, unit: V", "type: float", "type: int, unit: °F, range: [0, 60]"])
@virtual
async def test_values_that_cannot_be_converted_are_dropped_with_a_warning_until_the_model_is_put_back(keys):
    keeper = await commanded_in_celsius()
    async with running(model=fan(keys), keeper=keeper) as bench:
        assert await slots(bench) == {}
        assert "priority 8, priority 10, Relinquish_Default)" in bench.core.status.troubles[DROPPED]
    async with running(model=CELSIUS, keeper=keeper) as bench:
        assert not bench.core.status.troubles
        for priority in (8, 10):
            await bench.ws.write(UNIT, FAN, None, priority=priority)
        assert values(bench) == [23, 20]


@virtual
async def test_an_increment_that_cannot_be_converted_gives_way_to_the_models():
    async with running(model=fan("type: float, unit: V, increment: 2"), keeper=await commanded_in_celsius()) as bench:
        assert await bench.ws.read(UNIT, FAN, "cov-increment") == 2
        assert "COV_Increment" in bench.core.status.troubles[DROPPED]
        await bench.ws.write(UNIT, FAN, 3, "cov-increment")
        assert "COV_Increment" not in bench.core.status.troubles[DROPPED]


@pytest.mark.parametrize(
    ("states", "shown", "sent"),
    [
        ("{0: Off, 4: Auto, 1: Heat, 2: Cool}", 3, [1]),
        ("{0: Off, 4: Auto, 1: Cool, 2: Heat}", 4, []),
        ("{0: Off, 4: Auto, 1: Cool}", None, []),
    ],
)
@virtual
async def test_a_saved_state_is_sent_only_while_its_number_has_its_name(states, shown, sent):
    keeper = MemoryStateStore()
    before = "{0: Off, 4: Auto, 1: Heat}"
    model = MODEL.replace(before, f"{before}, commandable: true")
    async with running(model=model, keeper=keeper) as bench:
        await bench.ws.write(UNIT, MODE, 3, priority=10)
        await bench.ws.write(UNIT, MODE, 1, priority=8)
    async with running(model=model.replace(before, states), keeper=keeper) as bench:
        assert (await bench.ws.read(UNIT, MODE, "priority-array", 10)).unsigned == shown
        await bench.ws.write(UNIT, MODE, None, priority=8)
        assert values(bench) == sent


@asynccontextmanager
async def on_disk(path, **keywords):
    folder = StateFolder(path)
    try:
        async with running(keeper=folder, **keywords) as bench:
            yield bench
    finally:
        await folder.close()


@pytest.fixture
def released(tmp_path):
    """A folder with the bacnet.json that release 1 wrote."""
    shutil.copy(SAMPLES / "format-1/bacnet.json", tmp_path)
    return tmp_path


@pytest.mark.parametrize("killed", [False, True])
async def test_format_1_is_migrated_at_the_start_and_its_values_are_still_sent(released, killed):
    file = released / "bacnet.json"
    before = json.loads(file.read_text())["data"]
    if killed:
        file.with_suffix(".json.new").write_text('{"format": 2, "crc32": 1, "data": {"prio')
    async with on_disk(released):
        pass
    after = json.loads(file.read_text())
    assert after["format"] == 2
    assert not {"priorities", "increments"} & set(after["data"])
    assert all(after["data"][section] == before[section] for section in ("recipients", "logs"))
    async with on_disk(released) as bench:
        assert await slots(bench) == {12: 60}
        assert await bench.ws.read(UNIT, VOLTAGE, "cov-increment") == 1.5
        await bench.ws.write(UNIT, FAN, None, priority=12)
        assert values(bench) == [15]
        assert not bench.core.status.troubles


async def test_the_migration_warns_once_of_the_unit_that_it_assumes(released):
    warnings = []
    sink = logger.add(lambda message: warnings.append(message.record["message"]), level="WARNING")
    try:
        for _ in range(2):
            async with on_disk(released, model=FAHRENHEIT):
                pass
    finally:
        logger.remove(sink)
    (warning,) = [text for text in warnings if "without their units" in text]
    assert "as they are: unit.Fan (°F). If you changed a unit" in warning


async def test_the_migration_fixes_what_the_values_mean(released):
    async with on_disk(released):
        pass
    async with on_disk(released, model=FAHRENHEIT.replace("unit: V", "unit: mV")) as bench:
        assert await slots(bench) == {}
        assert await bench.ws.read(UNIT, VOLTAGE, "cov-increment") == 1500


async def test_the_migration_guesses_no_meaning_for_a_point_that_the_site_does_not_have(released):
    async with on_disk(released, unit="exclude: [Fan, Voltage]"):
        pass
    async with on_disk(released) as bench:
        assert await slots(bench) == {}
        assert "unit.Fan (priority 12, Relinquish_Default)" in bench.core.status.troubles[DROPPED]
        assert "unit.Voltage (COV_Increment)" in bench.core.status.troubles[DROPPED]


@virtual
async def test_the_sample_of_format_2_opens_whole(tmp_path):
    """It has 30 °C at priority 8 and 20 °C as found. Then, in °F: 65 at 12, and out of service 90 at 6."""
    (tmp_path / "bacnet.json").write_bytes((SAMPLES / "format-2/bacnet.json").read_bytes())
    async with running(model=FAHRENHEIT, keeper=StateView(tmp_path)) as bench:
        assert await slots(bench) == {6: 90, 8: 86, 12: 65}
        assert await bench.ws.read(UNIT, FAN, DEFAULT) == 68
        assert await bench.ws.read(UNIT, FAN, "cov-increment") == pytest.approx(0.9)
        assert set(bench.core.status.troubles) == {CONVERTED, UNSENT}
        await bench.ws.write(UNIT, FAN, False, OUT)
        await bench.ws.write(UNIT, FAN, None, priority=6)
        assert values(bench) == [90, 65]
