"""`fieldbridge history --aggregate`, on a meter that is read through the night in which summer time begins."""

import json
import time
from datetime import UTC, datetime

import pytest
from click.testing import CliRunner

from bridge.cli import fieldbridge
from bridge.core.aggregates import processing
from tests.history.disk import stored
from tests.history.rig import MODEL

METER = MODEL.replace("unit: °C", "unit: kWh")
HOUR = 3600
DAILY = ("--aggregate", "Consumption", "--every", "1d")


@pytest.fixture(autouse=True)
def _in_central_europe():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        patch.setattr(processing, "PAGE", 20)
        time.tzset()
        yield
    time.tzset()


def history(rig, *arguments, status=0):
    done = CliRunner().invoke(fieldbridge, ["history", str(rig.folder / "site.yaml"), *arguments, "--format", "json"])
    assert done.exit_code == status, (done.output, done.exception)
    return done.output if status else json.loads(done.stdout)


@pytest.fixture
async def meter(rig):
    """It counts 2 kWh an hour from noon on 27 March 2026, and the gateway stops at 13:00 on the 30th."""
    rig.now = datetime(2026, 3, 27, 11, tzinfo=UTC).timestamp()
    async with rig.running(model=METER):
        for hour in range(73):
            rig.put("a.Level", 1000.1 + 2 * hour, after=HOUR if hour else 0)
    return rig


def test_the_kwh_of_each_local_day_add_up_to_what_the_meter_counted(meter):
    rows = history(meter, "a", "Level", *DAILY)
    assert [(row["time"], row["text"], row["quality"], row["partial"]) for row in rows] == [
        ("2026-03-27T00:00:00.000+01:00", "24 kWh", "uncertain", True),
        ("2026-03-28T00:00:00.000+01:00", "48 kWh", "good", False),
        ("2026-03-29T00:00:00.000+01:00", "46 kWh", "good", False),
        ("2026-03-30T00:00:00.000+02:00", "26 kWh", "uncertain", True),
    ]
    assert sum(row["value"] for row in rows) == 144
    (whole,) = history(meter, "a", "Level", "--aggregate", "consumption", "--from", "2026-03-28", "--to", "2026-03-29")
    assert (whole["value"], whole["end"], whole["partial"]) == (94, "2026-03-30T00:00:00.000+02:00", False)


def test_nothing_is_known_since_the_gateway_stopped(meter):
    asked = ("--aggregate", "TimeAverage2", "--every", "1d", "--from", "2026-03-30", "--to", "2026-03-31")
    rows = history(meter, "a", "Level", *asked)
    assert [(row["quality"], round(row["percent_good"])) for row in rows] == [("uncertain", 54), ("no_data", 0)]


def test_it_follows_a_new_unit_and_keeps_a_device_that_has_left(meter):
    day = ("a", "Level", *DAILY, "--from", "2026-03-28", "--to", "2026-03-28")
    meter.write_site("{}", model=METER.replace("kWh", "Wh"))
    assert [(row["value"], row["unit"]) for row in history(meter, *day)] == [(pytest.approx(48_000), "Wh")]
    meter.write_site("{}", devices=["b"])
    assert [row["text"] for row in history(meter, *day)] == ["48 kWh"]


def test_a_file_of_release_1_has_aggregates(rig):
    rig.write_site("{}")
    stored(rig, 1)
    highest = max(row["value"] for row in history(rig, "a", "Level") if row["quality"] == "good")
    assert [row["value"] for row in history(rig, "a", "Level", "--aggregate", "Maximum")] == [highest]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--every", "1d"], "--every needs --aggregate"),
        (["--aggregate", "Total", "--every", "daily"], "--every takes a length such as"),
        (["--aggregate", "Total", "--alarms"], "--aggregate is for values"),
        (["a", "Label", "--aggregate", "Total"], "a.Label is of the type string, which has no Total"),
    ],
)
async def test_a_wrong_question_is_told_why(rig, arguments, message):
    async with rig.running():
        pass
    assert message in history(rig, *arguments, status=2)
