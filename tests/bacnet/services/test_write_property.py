"""WriteProperty and WritePropertyMultiple: what reaches the device, and what is refused."""

from datetime import UTC, datetime

import pytest
from bacpypes3 import apdu
from bacpypes3.basetypes import DateTime, PropertyValue
from bacpypes3.primitivedata import Boolean, CharacterString, Date, Enumerated, Real, Time, Unsigned

from bridge.core.refusal import Reason, Refusal
from tests.bacnet.bench import (
    CLOCK,
    FAN,
    GATEWAY,
    LABEL,
    LEAK,
    MODE,
    RESET,
    SETPOINT,
    STAGES,
    STRANGER,
    UNIT,
    VOLTAGE,
    WRITER,
    refusal,
    running,
    settle,
)
from tests.bacnet.services.writing import NOON
from tests.support.bacnet import Refused, frame
from tests.support.virtual_time import virtual


@pytest.mark.parametrize(
    ("obj", "value", "sent"),
    [
        (SETPOINT, 35.7, ("unit.Setpoint", 35.7)),
        (MODE, 2, ("unit.Mode", 4)),
        (STAGES, 3.0, ("unit.Stages", 3)),
        (LABEL, "Køl", ("unit.Label", "Køl")),
        (CLOCK, NOON, ("unit.Clock", datetime(2025, 1, 31, 11, tzinfo=UTC))),
        (RESET, "active", ("unit.Reset", [])),
    ],
)
@virtual
async def test_a_write_at_any_priority_reaches_the_device_and_a_null_does_not(obj, value, sent):
    async with running() as bench:
        await bench.ws.write(UNIT, obj, value, priority=8)
        await bench.ws.write(UNIT, obj, None, priority=8)
        assert bench.driver.sent == [sent]


@virtual
async def test_a_command_reads_inactive_and_writing_inactive_runs_nothing():
    async with running() as bench:
        await bench.ws.write(UNIT, RESET, "active")
        await bench.ws.write(UNIT, RESET, "inactive")
        assert (await bench.ws.read(UNIT, RESET), len(bench.driver.sent)) == (0, 1)


@pytest.mark.parametrize(
    ("obj", "value", "error"),
    [
        (SETPOINT, 35.8, "value-out-of-range"),
        (SETPOINT, float("nan"), "value-out-of-range"),
        (STAGES, 8.5, "value-out-of-range"),
        (MODE, 0, "value-out-of-range"),
        (MODE, 4, "value-out-of-range"),
        (LABEL, "much too long", "value-out-of-range"),
        (RESET, Enumerated(2), "value-out-of-range"),
        (CLOCK, DateTime(date=Date((255, 1, 31, 255)), time=Time((12, 0, 0, 0))), "value-out-of-range"),
        (SETPOINT, Unsigned(20), "invalid-data-type"),
        pytest.param(SETPOINT, CharacterString("20"), "invalid-data-type", id="text"),
        (MODE, Real(1), "invalid-data-type"),
        (RESET, Boolean(True), "invalid-data-type"),
        (VOLTAGE, 1.0, "write-access-denied"),
        (LEAK, "inactive", "write-access-denied"),
    ],
)
@virtual
async def test_a_wrong_write_gets_its_error_is_logged_and_sends_nothing(obj, value, error):
    async with running() as bench:
        assert await refusal(bench.ws.write(UNIT, obj, value)) == f"property: {error}"
        assert bench.driver.sent == []
        (record,) = bench.core.writes.recent
        assert (record.who, record.via) == ("192.0.2.10:47808", "BACnet") and record.result != "done"


@pytest.mark.parametrize(
    ("reason", "error"),
    [
        (Reason.BUSY, "device: device-busy"),
        (Reason.OFFLINE, "device: operational-problem"),
        (Reason.DEVICE_REFUSED, "services: service-request-denied"),
        (Reason.NOT_CONFIRMED, "communication: timeout"),
    ],
)
@virtual
async def test_a_write_that_the_device_does_not_confirm_is_an_error(reason, error):
    async with running() as bench:
        bench.driver.refusal = Refusal(reason, "no")
        assert await refusal(bench.ws.write(UNIT, SETPOINT, 20)) == error


@virtual
async def test_a_sender_that_is_not_allowed_changes_nothing():
    async with running(unit="trends: [Voltage]") as bench:
        stranger = bench.station(STRANGER)
        for it, value, prop in (
            (SETPOINT, 20, "present-value"),
            (RESET, "active", "present-value"),
            (FAN, None, "present-value"),
            (FAN, 5, "relinquish-default"),
            (LEAK, True, "out-of-service"),
            (VOLTAGE, 5, "cov-increment"),
            ("notification-class,2", [], "recipient-list"),
            ("trend-log,1", 0, "record-count"),
        ):
            assert await refusal(stranger.write(UNIT, it, value, prop)) == "property: write-access-denied"
        stranger.tell(GATEWAY, apdu.TimeSynchronizationRequest(time=NOON))
        await settle()
        assert bench.driver.sent == []


@pytest.mark.parametrize(
    ("claimed", "sender", "runs"), [("0a", STRANGER, 0), ("42", WRITER, 0), ("0a", (WRITER[0], 47809), 1)]
)
@virtual
async def test_a_forwarded_write_is_judged_by_its_real_sender_and_by_its_claim(claimed, sender, runs):
    async with running(single=True) as bench:
        await bench.inject(f"8104001b c00002{claimed}bac0 0104 0005010f 0c0140000b 1955 3e91013f", sender)
        assert len(bench.driver.sent) == runs and len(bench.core.writes.recent) == 1


@virtual
async def test_write_property_multiple_stops_at_the_first_failure_and_names_it():
    async with running() as bench:
        specs = [
            apdu.WriteAccessSpecification(
                objectIdentifier=it, listOfProperties=[PropertyValue(propertyIdentifier="present-value", value=value)]
            )
            for it, value in ((SETPOINT, Real(20)), (STAGES, Real(9)), (MODE, Unsigned(1)))
        ]
        with pytest.raises(Refused, match="value-out-of-range") as refused:
            await bench.ws.ask(UNIT, apdu.WritePropertyMultipleRequest(listOfWriteAccessSpecs=specs))
        assert refused.value.answer[3:].hex(" ") == "0e 91 02 91 25 0f 1e 0c 00 80 00 05 19 55 1f"
        await bench.ws.ask(UNIT, apdu.WritePropertyMultipleRequest(listOfWriteAccessSpecs=specs[2:]))
        assert bench.driver.sent == [("unit.Setpoint", 20), ("unit.Mode", 0)]


@pytest.mark.parametrize(
    ("function", "network", "runs"),
    [(0x0A, "0104", 1), (0x0B, "0104", 0), (0x0A, "0124 0009 00 ff", 0), (0x0A, "0124 ffff 00 ff", 0)],
)
@virtual
async def test_a_write_that_is_broadcast_is_not_run(function, network, runs):
    async with running(bacnet="network: 9", single=True) as bench:
        write = bytes.fromhex(f"{network} 0005010f 0c00800002 1955 3e 4441a00000 3f")
        assert len(await bench.inject(frame(write, function).hex())) == len(bench.driver.sent) == runs


@pytest.mark.parametrize(("written", "sent"), [(2.5, 3), (2.000004, 2), (3.4999, 3), (0.5, 1), (8.4, 8)])
@virtual
async def test_a_real_for_a_whole_number_is_rounded(written, sent):
    async with running() as bench:
        await bench.ws.write(UNIT, STAGES, written)
        assert bench.driver.sent == [("unit.Stages", sent)]
