import codecs
import csv
import io
import json
import time

import pytest
from click.testing import CliRunner

from bridge.cli import fieldbridge
from bridge.history import export, maintenance
from tests.history.disk import stored
from tests.history.rig import ANN, MODEL
from tests.support.sites import site_of

SITE = """
    buses: {line: {port: "tcp://127.0.0.1:9"}}
    devices: {a: {model: unit.yaml, bus: line, address: 1}}
"""


@pytest.fixture(autouse=True)
def _an_hour_east_of_greenwich():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "CET-1")
        time.tzset()
        yield
    time.tzset()


@pytest.fixture
def history(rig):
    def run(*arguments, status=0):
        done = CliRunner().invoke(fieldbridge, ["history", str(rig.folder / "site.yaml"), *map(str, arguments)])
        assert done.exit_code == status, (done.output, done.exception)
        assert isinstance(done.exception, SystemExit | None)
        return done

    return run


@pytest.fixture
def _stored(rig):
    site_of(rig.folder, SITE, unit=MODEL)
    stored(rig, 1)


def cells(done):
    return list(csv.reader(io.StringIO(done.stdout_bytes.decode("utf-8-sig"))))


@pytest.mark.usefixtures("_stored")
class TestWithTheGatewayStopped:
    def test_values_are_printed_in_local_time_with_unit_and_quality(self, history):
        assert history("a", "Level").stdout.splitlines() == [
            "2026-05-28T21:26:41.000+01:00  a  Level  20.5 °C  good",
            "2026-05-28T21:26:42.000+01:00  a  Level  21 °C    over_range",
            "2026-05-28T21:26:43.000+01:00  a  Level  -        offline",
        ]

    def test_json_keeps_types_and_every_digit(self, history):
        rows = json.loads(history("--format", "JSON").stdout)
        assert [row["time"] for row in rows] == sorted(row["time"] for row in rows)
        values = {row["path"]: row["value"] for row in rows}
        assert values == {
            "Label": "Pump 1",
            "Level": None,
            "Count": 2**64 - 1,
            "Tripped": True,
            "Clock": "2026-05-28T21:26:00+01:00",
        }

    def test_device_that_has_left_the_site_can_still_be_read_and_a_gap_shows(self, history):
        rows = cells(history("gone", "--format", "csv"))
        assert [row[3:5] for row in rows] == [["value", "quality"], ["-3.5", "good"], ["", "gap"]]

    @pytest.mark.parametrize(
        ("arguments", "count"),
        [
            (["--from", "2026-05-28T21:26:42"], 2),
            (["--from", "2026-05-28 20:26:42Z", "--to", "2026-05-28T21:26:42.000+01:00"], 1),
            (["--from", "2026-05-28", "--to", "2026-05-28"], 3),
            (["--to", "2026-05-27"], 0),
            (["--from", "90s"], 0),
            (["--from", "5000w", "--to", "0s"], 3),
        ],
    )
    def test_range_is_kept_to(self, history, monkeypatch, arguments, count):
        monkeypatch.setattr(time, "time", lambda: 1_780_000_100.0)
        assert len(json.loads(history("a", "Lev*", "--format", "json", *arguments).stdout)) == count

    def test_alarms_and_writes_are_exported_with_no_cell_a_formula(self, history, rig, monkeypatch):
        monkeypatch.setattr(export, "PAGE", 2)
        assert history("--alarms", "--out", rig.folder / "alarms.csv").stdout == ""
        written = (rig.folder / "alarms.csv").read_bytes()
        assert written.startswith(codecs.BOM_UTF8)
        rows = list(csv.DictReader(io.StringIO(written.decode("utf-8-sig"))))
        assert [(row["kind"], row["comment"]) for row in rows] == [
            ("device", ""),
            ("raised", ""),
            ("acknowledged", "'=1+1"),
        ]
        assert len(history("a", "Tripped", "--alarms").stdout.splitlines()) == 2
        assert cells(history("--writes", "--format", "csv"))[1][1:8] == [
            "'@ann", "OPC UA", "a", "Level", "20.5", "21", "done",
        ]  # fmt: skip

    def test_nothing_in_the_state_folder_changes(self, history, rig):
        before = {path: path.read_bytes() for path in rig.path.parent.iterdir()}
        for kind in ([], ["--alarms"], ["--writes"]):
            assert history(*kind).stdout
        assert "would overwrite" in history("--out", rig.path, status=2).stderr
        assert {path: path.read_bytes() for path in rig.path.parent.iterdir()} == before

    @pytest.mark.parametrize(
        ("arguments", "told"),
        [
            (["b"], 'no device "b"'),
            (["a", "Levl"], 'did you mean "Level"?'),
            (["--from", "01/02/2026"], "--from takes a time such as"),
            (["--to", "9999-12-31"], "--to takes a time such as"),
            (["--from", "1h", "--to", "2h"], "is later than"),
            (["--alarms", "--writes"], "choose"),
            (["--audit", "--writes"], "choose"),
            (["--out", "."], "cannot be written"),
        ],
    )
    def test_mistake_is_named(self, history, arguments, told):
        assert told in history(*arguments, status=2).stderr

    def test_newer_damaged_or_missing_file_is_named_and_left_alone(self, history, rig):
        rig.sql("PRAGMA user_version = 3")
        assert "newer fieldbridge" in history(status=1).stderr
        rig.path.write_bytes(b"\xa5" * 5000)
        assert "is damaged" in history(status=1).stderr
        rig.path.unlink()
        assert "there is no history" in history(status=1).stderr
        assert list(rig.path.parent.iterdir()) == []


async def test_export_beside_a_running_gateway_misses_nothing_and_repeats_nothing(rig, history, monkeypatch):
    monkeypatch.setattr(maintenance, "MAX_BLOCK_ROWS", 10)

    async def record(values):
        for value in values:
            rig.put("a.Level", float(value))
            if value % 4 == 0:
                await rig.settle()

    async with rig.running():
        rig.put("a.Label", "\x1b[2J")
        await record(range(1, 29))
        walk = export.values(rig.path, ["a.Level"], 0, 1e10)
        first = next(walk)
        await record(range(29, 41))
        assert [sample.value for _, sample in [first, *walk]] == list(range(1, 41))
        assert "  \\x1b[2J  " in history("a", "Label").stdout


async def test_writes_are_listed_as_by_release_1_and_the_other_actions_only_in_the_audit_log(rig, history):
    async with rig.running():
        await rig.core.writes.write(rig.point("a.Level"), 21, ANN)
        rig.core.writes.audit.record(ANN, "park", "a")
    head, *rows = cells(history("--writes", "--format", "csv"))
    assert head == ["time", "who", "via", "device", "path", "old", "new", "result", "detail"]
    assert [row[4] for row in rows] == ["Level"]
    assert " ".join(history("--writes").stdout.split()[1:]) == "a Level waiting 21 done ann OPC UA read back 21 °C"
    assert [row["action"] for row in json.loads(history("--audit", "--format", "json").stdout)] == ["write", "park"]
