"""node-opcua as a historian: aggregates of Part 13's Historian 3, the HA Configuration, and recorded events."""

import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from tests.core.aggregates.annex_a import DEPARTURES, HISTORIANS, IN_5_SECONDS, IN_16_SECONDS
from tests.core.aggregates.test_aggregates import parsed, samples_of
from tests.interop.bacpy import eventually
from tests.interop.curl import curl
from tests.interop.opcua_client import SERVER, NodeError, full
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site

MODEL = """
name: probe
manufacturer: Example
points:
  Energy: {type: float, unit: kWh}
  Leak: {type: bool, alarm: {severity: 950}}
modbus:
  points:
    Energy: {table: input, address: 0, format: float32}
    Leak: {table: discrete, address: 0}
"""
SITE = """
state_dir: state
users:
  anna: {{password_hash: "{hash}", role: operator}}
opcua: {{endpoint: "{url}", security: none}}
web: {{listen: "127.0.0.1:{web}"}}
buses:
  line: {{port: "tcp://127.0.0.1:{line}", protocol: modbus-tcp, timeout: 10}}
devices:
  room: {{model: probe.yaml, bus: line, address: 6, poll: 0.1}}
"""
NOON = datetime(2020, 1, 1, 12, tzinfo=UTC)
ENERGY = "room.Energy"
CODES = {"G": 0, "U": 0x40A40000, "B": 0x80000000, "-": 0x809B0000, "u": 0x40900000}
OFFLINE = 0x80310000
BITS = {"c": 0x401, "i": 0x402, "p": 0x404, "m": 0x410}
HALF = {"treatUncertainAsBad": True, "percentDataBad": 50, "percentDataGood": 50}
AGGREGATE_FUNCTIONS, DEFAULT_STEPPED, EVENT_TYPES, PROFILES = "i=11201", "i=32644", "i=32755", "i=2269"

FORMAT_1 = Path(__file__).parents[1] / "history" / "format-1.sql"
pytestmark = pytest.mark.timeout(400)


def at(second):
    return (NOON + timedelta(seconds=second)).isoformat()


def record_historian_3(path):
    """Its last value holds until 12:01:40, when the gateway stopped."""
    path.parent.mkdir()
    with closing(sqlite3.connect(path)) as db, db:
        db.executescript(FORMAT_1.read_text(encoding="utf-8").partition("INSERT")[0] + "COMMIT")
        db.execute("INSERT INTO blocks VALUES (0, -1e300, 1e300, 0)")
        db.execute("INSERT INTO points VALUES (1, ?)", (ENERGY,))
        db.execute("INSERT INTO run VALUES (?, 0)", (NOON.timestamp() + 100,))
        for number, second, value, quality, _ in samples_of(HISTORIANS[3][0]):
            row = (number, NOON.timestamp() + second, {"good": 0, "offline": 2, "stale": 5}[quality], value)
            db.execute("INSERT INTO recent VALUES (1, ?, ?, ?, 0, ?)", row)


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    folder = tmp_path_factory.mktemp("historian")
    url, web = f"opc.tcp://127.0.0.1:{free_port()}", free_port()
    write_site(folder, MODEL, "probe.yaml")
    site = write_site(folder, SITE.format(hash=cheap_hash("secret"), url=url, web=web, line=free_port()))
    record_historian_3(folder / "state" / "history.sqlite")
    with Running("simulate", site) as devices, Running("run", site):
        yield site, url, f"http://127.0.0.1:{web}", devices


@pytest.fixture
def client(plant, node):
    with closing(node.connect(plant[1], user="anna", password="secret")) as connection:
        yield connection


def processed(client, aggregate, start, end, seconds, **more):
    span = {"start": at(start), "end": at(end), "interval": seconds * 1000}
    return client.ask("processed", node=full(ENERGY), aggregate=aggregate, **span, **more)


def test_each_aggregate_gives_the_results_of_part_13(client):
    checked = set()
    for length, end, tables in ((5, 90, IN_5_SECONDS), (16, 80, IN_16_SECONDS)):
        for name, wanted in ((name, rows) for (name, *historians), rows in tables.items() if 3 in historians):
            found = processed(client, name, 0, end, length, configuration=HALF)
            assert len(found) == end // length
            for place, (each, row) in enumerate(zip(found, wanted.split(), strict=False)):
                value, grade, bits, second = parsed(DEPARTURES.get((name, 3, place * length), row))
                code = OFFLINE if (name, grade) == ("End", "B") else CODES[grade]
                for bit in bits:
                    code |= BITS[bit]
                assert (each["value"], each["code"]) == (value, code), (name, row)
                stamp = datetime.fromisoformat(each["source"]).isoformat()
                assert stamp == at(place * length if second is None else second), (name, row)
            checked.add(name)
    assert checked == {each["name"].rpartition(":")[2] for each in client.browse(AGGREGATE_FUNCTIONS)}
    assert len(checked) == 17


def test_backward_in_pages_at_times_and_across_the_stop(client):
    assert [each["value"] for each in processed(client, "TimeAverage2", 30, 20, 5)] == [22, 10]
    many = processed(client, "Interpolative", 2, 14, 0.001)
    assert len(many) == 12_000 and {each["value"] for each in many} == {10}
    around_the_stop = processed(client, "Total", 90, 130, 20)
    assert [(each["value"], each["code"]) for each in around_the_stop] == [
        (900, CODES["U"] | 0x405),
        (None, CODES["-"]),
    ]
    with pytest.raises(NodeError, match="BadAggregateNotSupported"):
        processed(client, "VarianceSample", 0, 90, 5)
    for simple, in_bad_data in ((False, (30, CODES["U"] | 0x402)), (True, (None, CODES["-"]))):
        found = client.ask("at_times", node=full(ENERGY), times=list(map(at, (45, 25, 26, 500))), simple=simple)
        assert [(each["value"], each["code"]) for each in found] == [
            in_bad_data,
            (20, 0),
            (20, 0x402),
            (None, CODES["-"]),
        ]


def test_the_command_and_the_api_agree_with_opc_ua(plant, client):
    site, _, web, _ = plant
    since, until = (at(second).replace("+00:00", "Z") for second in (20, 100))

    def both(name):
        asked = ("--aggregate", name, "--every", "20s", "--from", since, "--to", until, "--format", "json")
        printed = json.loads(fieldbridge("history", site, "room", "Energy", *asked).stdout)
        query = f"point={ENERGY}&aggregate={name}&every=20s&since={since}&until={until}"
        served = json.loads(curl(f"{web}/api/aggregates?{query}")[1])["intervals"]
        assert [(row["value"], row["quality"]) for row in printed] == [(row["value"], row["quality"]) for row in served]
        return [row["value"] for row in printed]

    assert both("TimeAverage2") == pytest.approx(
        [each["value"] for each in processed(client, "TimeAverage2", 20, 100, 20)]
    )
    assert both("Consumption") == [20, 20, 10, 30]


def test_a_recorded_event_equals_the_live_one_in_every_field_of_the_filter(plant, client):
    site, _, _, devices = plant
    began = datetime.now(UTC)
    (declared,) = client.ask("translate", node=full("room"), path=".HistoricalEventFilter")
    fields = client.ask("filter_fields", node=declared)
    assert {"Comment", "ClientUserId", "ConditionId", "LastSeverity", "ShelvingState.UnshelveTime"} <= set(fields)
    client.subscribe_events("room", fields=fields)
    devices.say("room set Leak true")
    client.comment(client.wait_event({"ActiveState.Id": True}), "On my way")
    client.acknowledge(client.wait_event(Comment="On my way"), "Mopping")
    client.wait_event({"AckedState.Id": True})
    devices.say("room set Leak false")
    cleared = client.wait_event({"ActiveState.Id": False})
    assert cleared["Comment"] == "Mopping" and "anna" in cleared["ClientUserId"]
    assert fieldbridge("shelve", site, "room.Leak", "--for", "2h", "--reason", "New cable").returncode == 0
    client.wait_event(SuppressedOrShelved=True)
    assert client.event_history("room", began, began + timedelta(hours=1), fields) == client.events


def test_the_history_describes_itself_and_follows_a_reload(plant, client):
    site = plant[0]
    plain = site.read_text(encoding="utf-8")

    def configuration():
        found = client.browse(ENERGY, reference="HasHistoricalConfiguration")
        parts = client.walk(found[0]["node"]) if found else []
        return {each["name"].rpartition(":")[2]: client.read(each["node"])["value"] for each in parts}

    def reload(text):
        site.write_text(text, encoding="utf-8")
        assert fieldbridge("reload", site).returncode == 0

    def has_facets():
        return any("AggregateHistorical" in each for each in client.read(PROFILES)["value"])

    assert configuration().items() >= {"Stepped": True, "TreatUncertainAsBad": True, "PercentDataGood": 100}.items()
    assert client.read(DEFAULT_STEPPED)["value"] is True and has_facets()
    assert "i=10637" in [each["node"].removeprefix("ns=0;") for each in client.browse(EVENT_TYPES)]
    assert client.ask("translate", node=SERVER, path=".HistoricalEventFilter")
    reload(f"{plain}history: {{deadband: 0.5, interval: 60}}\n")
    assert configuration().items() >= {"Stepped": True, "ExceptionDeviation": 0.5, "MinTimeInterval": 60_000}.items()
    client.subscribe_events(fields=("EventType",), of_type="GeneralModelChangeEventType")
    reload(f"{plain}history: off\n")
    client.wait_event()
    assert (configuration(), client.browse(AGGREGATE_FUNCTIONS), has_facets()) == ({}, [], False)
    reload(plain)
    eventually(configuration)
