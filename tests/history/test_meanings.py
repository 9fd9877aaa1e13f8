"""A model changes between two runs. What was recorded is served converted where that is exact, or as not good."""

import json
import sys
import threading

import pytest
from click.testing import CliRunner

from bridge.cli import fieldbridge
from bridge.core import meaning
from bridge.core.history import HistoryError
from bridge.core.reading import Quality
from tests.history.rig import DAY, FAHRENHEIT, MODEL
from tests.support.sites import site_of

BAR = MODEL.replace("°C", "bar")
NOT_GOOD = (None, Quality.MISCONFIGURED)


async def record(rig, model, name, *values, **keywords):
    async with rig.running(model=model, **keywords):
        for value in values:
            rig.put(name, value)


async def served(rig, model, name):
    """By time and by sequence number, which must agree. Without the gaps."""
    async with rig.running(model=model) as history:
        samples = await rig.samples(name)
        assert await history.values_by_sequence(rig.point(name), await history.sequences(rig.point(name))) == samples
    return [(sample.value, sample.quality) for sample in samples if not sample.gap]


def good(*values):
    return [(value, Quality.GOOD) for value in values]


def printed(rig, *arguments):
    done = CliRunner().invoke(fieldbridge, ["history", str(rig.folder / "site.yaml"), *arguments, "--format", "json"])
    assert done.exit_code == 0, (done.output, done.exception)
    rows = [row for row in json.loads(done.stdout) if row["quality"] != "gap"]
    return [(row["value"], row["unit"], row["quality"], row["text"]) for row in rows]


def change_model(rig, model):
    (rig.folder / "unit.yaml").write_text(model.replace("\n    ", "\n"), encoding="utf-8")


async def test_23_celsius_is_served_as_73_4_fahrenheit(rig):
    async with rig.running():
        rig.put("a.Level", 23.0)
        rig.put("a.Level", 100.0, Quality.OVER_RANGE)
        rig.put("a.Level", None, Quality.OFFLINE)
    expected = [(73.4, Quality.GOOD), (212.0, Quality.OVER_RANGE), (None, Quality.OFFLINE)]
    assert await served(rig, FAHRENHEIT, "a.Level") == expected


async def test_changes_there_and_back_lose_nothing(rig):
    await record(rig, MODEL, "a.Level", 0.1 + 0.2)
    await record(rig, FAHRENHEIT, "a.Level", 50.0)
    await record(rig, BAR, "a.Level", 2.0)
    await record(rig, FAHRENHEIT, "a.Level")
    await record(rig, MODEL, "a.Level", 100.0)
    assert await served(rig, BAR, "a.Level") == [NOT_GOOD, NOT_GOOD, *good(2.0), NOT_GOOD]
    assert await served(rig, FAHRENHEIT, "a.Level") == [*good(32.54, 50.0), NOT_GOOD, *good(212.0)]
    assert await served(rig, MODEL, "a.Level") == [*good(0.1 + 0.2, 10.0), NOT_GOOD, *good(100.0)]


@pytest.mark.parametrize(
    ("name", "values", "before", "after", "expected"),
    [
        ("a.Mode", [0, 1], "0: Off, 1: Heat", "0: Heat, 1: Off", good(1, 0)),
        ("a.Mode", [0, 1], "0: Off, 1: Heat", "0: Off, 1: Cool", [*good(0), NOT_GOOD]),
        ("a.Mode", [0, 1], "0: Off, 1: Heat", "0: Off, 1: Heat, 2: Cool", good(0, 1)),
        ("a.Mode", [1], "enum, states: {0: Off, 1: Heat}", "int", [NOT_GOOD]),
        ("a.Count", [1], "Count: {type: int", "Count: {type: int, unit: kWh", [NOT_GOOD]),
        ("a.Level", [1.0], "unit: °C", "unit: degC", good(1.0)),
    ],
)
async def test_state_is_known_by_its_name_and_a_number_by_its_unit(rig, name, values, before, after, expected):
    await record(rig, MODEL, name, *values)
    assert await served(rig, MODEL.replace(before, after), name) == expected


async def test_wet_is_never_served_as_dry_when_a_bools_states_are_swapped(rig):
    await record(rig, MODEL.replace("type: bool", "type: bool, states: {0: Dry, 1: Wet}"), "a.Tripped", True)
    swapped = MODEL.replace("type: bool", "type: bool, states: {0: Wet, 1: Dry}")
    assert await served(rig, swapped, "a.Tripped") == good(False)


async def test_whole_number_that_converts_to_a_fraction_or_out_of_its_type_is_not_good(rig):
    def counted_in(unit):
        return MODEL.replace("Signed: {type: int", f"Signed: {{type: int, unit: {unit}")

    await record(rig, counted_in("kWh"), "a.Signed", 3000, 1500, 2**62)
    assert await served(rig, counted_in("MWh"), "a.Signed") == [*good(3), NOT_GOOD, NOT_GOOD]
    assert await served(rig, counted_in("Wh"), "a.Signed") == [*good(3_000_000, 1_500_000), NOT_GOOD]


async def test_meaning_outlasts_a_kill_and_a_time_out_of_the_site(rig):
    await record(rig, MODEL, "b.Level", 0.0)
    async with rig.running(model=FAHRENHEIT) as history:
        rig.put("b.Level", 50.0)
        await history.flush()
        rig.put("b.Level", 51.0)
        rig = rig.killed()
    await record(rig, BAR, "a.Level", 1.0, devices=("a",))
    await record(rig, MODEL, "b.Level", 20.0)
    assert await served(rig, MODEL, "b.Level") == good(0.0, 10.0, 20.0)


async def test_meaning_is_stored_once_for_each_change_and_goes_with_its_last_sample(rig):
    spans = "SELECT count(*) FROM spans JOIN points ON point = id WHERE name = 'a.Level'"
    for model in (MODEL, MODEL, FAHRENHEIT, MODEL):
        await record(rig, model, "a.Level", *map(float, range(100)))
    assert rig.sql(spans) == [(3,)]
    async with rig.running("{max_age_days: 1}", model=FAHRENHEIT):
        rig.put("a.Level", 50.0)
        await rig.settle()
        for _ in range(2):
            rig.wait(2 * DAY)
            await rig.settle()
    assert rig.sql(spans) == [(1,)]
    assert await served(rig, MODEL, "a.Level") == good(10.0)


async def test_units_are_never_looked_up_on_the_loop(rig, monkeypatch):
    threads, conversion = set(), meaning.conversion
    monkeypatch.setattr(meaning, "conversion", lambda *units: threads.add(threading.get_ident()) or conversion(*units))
    await record(rig, MODEL, "a.Level", 23.0)
    assert await served(rig, MODEL, "a.Level") == good(23.0) and not threads
    await served(rig, FAHRENHEIT, "a.Level")
    assert threads and threading.get_ident() not in threads and "pint" in sys.modules


@pytest.mark.parametrize("damage", ["UPDATE meanings SET meaning = '[1'", "DELETE FROM meanings"])
async def test_garbled_meaning_is_damage(rig, damage):
    await record(rig, MODEL, "a.Level", 23.0)
    rig.sql(damage)
    done = CliRunner().invoke(fieldbridge, ["history", str(rig.folder / "site.yaml")])
    assert done.exit_code == 1 and "is damaged" in done.stderr
    async with rig.running():
        await rig.settle()
        assert list(rig.troubles) == ["history damaged"]


async def test_sample_that_no_span_covers_is_not_served(rig):
    await record(rig, MODEL, "a.Level", 23.0)
    rig.sql("UPDATE spans SET first = 2")
    async with rig.running(model=FAHRENHEIT):
        with pytest.raises(HistoryError, match="what a sample meant"):
            await rig.samples("a.Level")


async def test_command_converts_before_the_gateway_has_run_with_the_new_model(rig):
    await record(rig, MODEL, "a.Level", 23.0)
    await record(rig, BAR, "a.Level", 2.0)
    change_model(rig, FAHRENHEIT)
    assert printed(rig, "a", "Level") == [
        (73.4, "°F", "good", "73.4 °F"),
        (None, "°F", "misconfigured", "recorded as 2 bar"),
    ]


async def test_command_gives_a_point_that_has_left_the_site_as_it_was_recorded(rig):
    await record(rig, MODEL, "b.Level", 23.0)
    await record(rig, FAHRENHEIT, "b.Level", 50.0)
    await record(rig, MODEL, "b.Mode", 1)
    site_of(rig.folder, "name: empty")
    assert printed(rig, "b", "Level", "Mode") == [
        (23.0, "°C", "good", "23 °C"),
        (50.0, "°F", "good", "50 °F"),
        (1, "", "good", "Heat"),
    ]
