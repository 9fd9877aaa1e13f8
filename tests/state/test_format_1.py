"""What the first release stored opens whole. Never edit format-1/: a new format gets a folder of its own.

The history's sample is tests/history/format-1.sql.
"""

import re
import shutil
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from bridge.commission.register_list.import_record import read_record
from bridge.core.history import Sample
from bridge.core.reading import Quality
from bridge.devices.hwm.channel import Total
from bridge.devices.hwm.receiver import TOTALS_FORMAT
from bridge.opcua.security import certificate_files
from bridge.opcua.security.own_certificate import own_certificate
from bridge.opcua.security.trust_list import TrustList
from bridge.schema.site.opcua import OpcUaSettings
from bridge.state.folder import StateFolder, StateView
from tests.bacnet.bench import FAN, LEAK, START, STATE, TOLD, UNIT, VOLTAGE, listed, running, steps
from tests.bacnet.objects.test_trend_log import LOG, ListedHistory
from tests.bacnet.services.test_alarms import ack, processes
from tests.support.virtual_time import virtual

SAMPLE = Path(__file__).with_name("format-1")


@asynccontextmanager
async def restarted():
    keys = "trends: [Voltage], alarms: {Voltage: {high: 250}}"
    async with running(bacnet=TOLD, unit=keys, keeper=StateView(SAMPLE)) as bench:
        yield bench


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(SAMPLE, tmp_path / "state")


async def test_every_document_that_the_gateway_keeps_has_a_sample_that_opens(copy):
    source = "".join(path.read_text(encoding="utf-8") for path in (SAMPLE.parents[2] / "bridge").rglob("*.py"))
    names = set(re.findall(r'state_store\.open\("([^"]+)"', source))
    folder = StateFolder(copy)
    assert "bacnet" in names and {name for name in names if folder.open(name, 1).data} == names
    assert all(folder.records().table(name).rows for name in ("alarms", "bacnet-events", "bacnet-waiting"))
    assert folder.troubles == {}
    await folder.close()


@virtual
async def test_alarms_open_whole():
    async with restarted() as bench:
        high, over, leak = (bench.alarm(path).state for path in ("Voltage", "State", "Leak"))
    assert [(it.level, it.acknowledged, it.severity, it.value, it.message) for it in (high, over, leak)] == [
        ("high", True, 500, 260.0, "Voltage 260 V is above 250 V on unit"),
        (None, False, 800, 0, "Cleared: State alarm on unit"),
        (1, False, 700, True, "Leak on unit"),
    ]
    assert (high.acknowledged_by, high.comment, high.commented_by) == ("ann (OPC UA)", "on my way", "ann (OPC UA)")
    assert [round(time - START, 1) for time in (high.raised_at, high.acknowledged_at, over.cleared_at)] == [0.6, 6, 6]
    assert bench.core.alarms.next_sequence() > leak.sequence == leak.raised_sequence == 1750000011200004


@virtual
async def test_what_bacnet_had_told_and_had_yet_to_tell_opens_whole():
    async with restarted() as bench:
        (waiting,) = bench.ws.events()
        assert steps(bench.ws) == [(LEAK, "normal", "offnormal")] and waiting.messageText == "Leak on unit"
        for path, value in (("Voltage", 260.0), ("State", 0), ("Leak", True)):
            await bench.put(path, value)
        assert bench.ws.events() == []
        assert await listed(bench.ws) == {VOLTAGE: ("high-limit", 1), STATE: ("normal", 0), LEAK: ("offnormal", 0)}
        texts = await bench.ws.read(UNIT, STATE, "event-message-texts")
        assert list(texts) == ["State alarm on unit", "", "Cleared: State alarm on unit"]
        await bench.ws.ask(UNIT, ack(waiting))
        assert bench.alarm("Leak").state.acknowledged


@virtual
async def test_what_workstations_had_set_opens_whole():
    async with restarted() as bench:
        ws = bench.ws
        bench.core.history = ListedHistory([Sample(n, START - 100 + n, float(n), Quality.GOOD) for n in range(1, 9)])
        assert await processes(bench) == [7, 2]
        assert (await ws.read(UNIT, FAN, "priority-array", 12)).real == 60
        assert await ws.read(UNIT, FAN, "relinquish-default") == 15
        assert await ws.read(UNIT, VOLTAGE, "cov-increment") == 1.5
        assert await ws.read_many(UNIT, LOG, "enable", "record-count") == {"enable": False, "record-count": 6}
        assert bench.directory.context.section("revisions")["4005"][1] >= 15404436


def test_totals_open_whole():
    total = Total(StateView(SAMPLE).open("totals", TOTALS_FORMAT), "meters.Channels.1")
    assert total.pulses(4711, 12) == 2**24 + 12


def sample_key():
    """The sample certificate's, made from primes that anyone can guess so that the repository holds no private key."""
    p, q, e = (3 << 1022) + 1037, (7 << 1021) + 309, 65537
    d = rsa.rsa_recover_private_exponent(e, p, q)
    key = rsa.RSAPrivateNumbers(p, q, d, d % (p - 1), d % (q - 1), pow(q, -1, p), rsa.RSAPublicNumbers(e, p * q))
    return key.private_key().private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())


def test_the_certificate_and_the_trust_list_open_whole(copy):
    (copy / "pki/own/private").mkdir(exist_ok=True)
    (copy / "pki/own/private/fieldbridge.pem").write_bytes(sample_key())
    own = own_certificate(OpcUaSettings(), "sample", copy, copy, datetime(2027, 1, 1, tzinfo=UTC))
    assert certificate_files.der(own.certificate) == (SAMPLE / "pki/own/certs/fieldbridge.der").read_bytes()
    assert own.uri == "urn:gateway.example:fieldbridge:sample"
    filed = [TrustList(copy).filed(shelf) for shelf in ("trusted", "rejected")]
    assert [certificate_files.common_name(entry.certificate) for (entry,) in filed] == ["known", "stranger"]


def test_the_record_of_an_import_opens_whole():
    record = read_record(SAMPLE / "meter.yaml")
    points = {name: (point.instance, point.binding["address"], point.retired) for name, point in record.points.items()}
    assert points == {"Voltage": (1, "0", False), "Current": (2, "1", True)} and record.highest_instance == 2
    assert record.points["Voltage"].point["unit"] == "V"
