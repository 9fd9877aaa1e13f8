"""A client that uses one invoke ID for every request, as bacwp does, and a client that really retries."""

import asyncio
from contextlib import suppress

import pytest
from bacpypes3 import apdu
from bacpypes3.basetypes import Destination, PropertyValue, Recipient
from bacpypes3.constructeddata import ListOf

from bridge.core.history import Sample
from bridge.core.reading import Quality
from bridge.core.refusal import Caller, Reason, Refusal
from tests.bacnet.bench import (
    DOOR,
    FAN,
    LEAK,
    RESET,
    SETPOINT,
    START,
    TOLD,
    UNIT,
    VOLTAGE,
    WRITER,
    refusal,
    running,
    settle,
)
from tests.bacnet.objects.test_trend_log import LOG, ListedHistory
from tests.bacnet.services.test_alarms import CLASS, ack
from tests.bacnet.services.writing import control, restart, values
from tests.support.bacnet import EVERYWHERE, typed
from tests.support.sites import point_of, put
from tests.support.virtual_time import virtual

SECOND = (WRITER[0], 47809)
PV = "present-value"


def multiple(*writes):
    specs = [
        apdu.WriteAccessSpecification(
            objectIdentifier=it, listOfProperties=[PropertyValue(propertyIdentifier=prop, value=typed(it, prop, value))]
        )
        for it, prop, value in writes
    ]
    return apdu.WritePropertyMultipleRequest(listOfWriteAccessSpecs=specs)


@pytest.mark.parametrize("obj", [SETPOINT, FAN])
@virtual
async def test_a_value_that_another_client_has_changed_is_written_again(obj):
    async with running() as bench:
        await bench.ws.write(UNIT, obj, 18, invoke=1)
        await bench.station(SECOND).write(UNIT, obj, 25)
        await asyncio.sleep(2)
        for _ in range(2):
            await bench.ws.write(UNIT, obj, 18, invoke=1)
        assert values(bench) == [18, 25, 18]


@pytest.mark.parametrize(("value", "quality"), [(25.0, Quality.GOOD), (18.0, Quality.STALE), (None, Quality.OFFLINE)])
@virtual
async def test_a_value_that_the_device_has_changed_or_no_longer_shows_is_written_again(value, quality):
    async with running() as bench:
        await bench.ws.write(UNIT, SETPOINT, 18, invoke=1)
        await bench.put("Setpoint", value, quality)
        await bench.ws.write(UNIT, SETPOINT, 18, invoke=1)
        assert values(bench) == [18, 18]


@pytest.mark.parametrize(("allowed", "sent"), [(True, [18, 25, 18]), (False, [18])])
@virtual
async def test_a_write_by_another_protocol_counts_even_if_the_register_does_not_read_back(allowed, sent):
    async with running() as bench:

        async def write_without_read_back(point, value, deadline):
            bench.driver.sent.append((point.id, value))

        bench.driver.write = write_without_read_back
        await bench.put("Setpoint", 0.0)
        await bench.ws.write(UNIT, SETPOINT, 18, invoke=1)
        with suppress(Refusal):
            await bench.core.writes.write(point_of(bench.core, "unit.Setpoint"), 25, Caller("anna", "OPC UA", allowed))
        for _ in range(2):
            await bench.ws.write(UNIT, SETPOINT, 18, invoke=1)
        assert values(bench) == sent


@pytest.mark.parametrize("obj", [SETPOINT, FAN])
@pytest.mark.parametrize(("in_device", "writes"), [(18.0, 1), (25.0, 2), ("no register", 2), ("no reply", 2)])
@virtual
async def test_a_retry_reads_the_device_and_writes_again_unless_the_value_is_still_there(obj, in_device, writes):
    async with running() as bench:

        async def refresh_point(point, deadline):
            if in_device == "no reply":
                raise Refusal(Reason.BUSY, "no")
            if in_device == "no register":
                return False
            put(bench.core, point.id, in_device)
            return True

        bench.driver.refresh_point = refresh_point
        for _ in range(2):
            await bench.ws.ask(UNIT, multiple((RESET, PV, "active"), (obj, PV, 18)), invoke=1)
        assert values(bench) == [[], *[18] * writes]


@virtual
async def test_a_slot_that_was_relinquished_is_filled_again_though_the_device_never_moved():
    async with running() as bench:
        other = bench.station(SECOND)
        await other.write(UNIT, FAN, 70, priority=8)
        await bench.ws.write(UNIT, FAN, 30, priority=10, invoke=1)
        await other.write(UNIT, FAN, None, priority=10)
        await bench.ws.write(UNIT, FAN, 30, priority=10, invoke=1)
        assert (await other.read(UNIT, FAN, "priority-array", 10)).real == 30


@virtual
async def test_a_value_that_was_only_a_test_is_sent_once_the_object_is_back_in_service():
    async with running() as bench:
        other = bench.station(SECOND)
        await other.write(UNIT, SETPOINT, True, "out-of-service")
        await bench.ws.write(UNIT, SETPOINT, 18, invoke=1)
        await other.write(UNIT, SETPOINT, False, "out-of-service")
        await bench.ws.write(UNIT, SETPOINT, 18, invoke=1)
        assert values(bench) == [18]


@pytest.mark.parametrize(
    ("obj", "prop", "first", "second"),
    [
        (VOLTAGE, "cov-increment", 2, 3),
        (DOOR, "out-of-service", True, False),
        (FAN, "relinquish-default", 5, 6),
        (LOG, "enable", False, True),
    ],
)
@virtual
async def test_any_property_that_another_client_has_changed_is_written_again(obj, prop, first, second):
    async with running(unit="trends: [Voltage]") as bench:
        bench.core.history = ListedHistory([Sample(1, START, 230.0, Quality.GOOD)])
        await bench.put("Voltage", 230.0)
        await bench.ws.write(UNIT, obj, first, prop, invoke=1)
        await bench.station(SECOND).write(UNIT, obj, second, prop)
        await bench.ws.write(UNIT, obj, first, prop, invoke=1)
        assert await bench.ws.read(UNIT, obj, prop) == first


@pytest.mark.parametrize(
    ("obj", "value", "reason"),
    [
        *((SETPOINT, 18, reason) for reason in ("offline", "busy", "device_refused", "not_confirmed")),
        (RESET, "active", "offline"),
        (RESET, "active", "busy"),
    ],
)
@virtual
async def test_an_error_is_not_replayed_once_the_device_is_back(obj, value, reason):
    async with running() as bench:
        bench.driver.refusal = Refusal(Reason(reason), "no")
        await refusal(bench.ws.write(UNIT, obj, value, invoke=1))
        bench.driver.refusal = None
        for _ in range(2):
            await bench.ws.write(UNIT, obj, value, invoke=1)
        assert len(bench.driver.sent) == 2


@pytest.mark.parametrize("reason", [Reason.NOT_CONFIRMED, Reason.DEVICE_REFUSED])
@virtual
async def test_a_command_that_went_to_the_device_and_failed_is_not_sent_again_by_a_retry(reason):
    async with running() as bench:
        bench.driver.refusal = Refusal(reason, "no")
        first = await refusal(bench.ws.write(UNIT, RESET, "active", invoke=1))
        bench.driver.refusal = None
        assert await refusal(bench.ws.write(UNIT, RESET, "active", invoke=1)) == first
        assert len(bench.driver.sent) == 1


@virtual
async def test_a_command_that_runs_only_at_a_late_copy_is_still_safe_from_the_next():
    async with running() as bench:
        bench.driver.refusal = Refusal(Reason.OFFLINE, "no")
        for _ in range(6):
            await refusal(bench.ws.write(UNIT, RESET, "active", invoke=1))
            await asyncio.sleep(9)
        bench.driver.refusal = None
        bench.driver.sent.clear()
        for _ in range(3):
            await bench.ws.write(UNIT, RESET, "active", invoke=1)
            await asyncio.sleep(9)
        assert len(bench.driver.sent) == 1


@pytest.mark.parametrize(
    ("asker", "instance", "runs"), [(WRITER, None, 2), (WRITER, UNIT, 2), (WRITER, 9, 1), (SECOND, None, 1)]
)
@virtual
async def test_a_client_that_looks_for_our_devices_starts_anew(asker, instance, runs):
    async with running() as bench:
        await bench.ws.write(UNIT, RESET, "active", invoke=1)
        who_is = apdu.WhoIsRequest(deviceInstanceRangeLowLimit=instance, deviceInstanceRangeHighLimit=instance)
        (bench.ws if asker == WRITER else bench.station(asker)).tell(EVERYWHERE, who_is)
        await settle()
        await bench.ws.write(UNIT, RESET, "active", invoke=1)
        assert len(bench.driver.sent) == runs


@virtual
async def test_a_who_is_does_not_double_a_command_that_is_still_running():
    async with running() as bench:
        bench.driver.gate = asyncio.Event()
        first = asyncio.create_task(bench.ws.write(UNIT, RESET, "active", invoke=1))
        await settle()
        first.cancel()
        bench.ws.tell(EVERYWHERE, apdu.WhoIsRequest())
        second = asyncio.create_task(bench.ws.write(UNIT, RESET, "active", invoke=1))
        await settle()
        bench.driver.gate.set()
        await second
        assert len(bench.driver.sent) == 1


@virtual
async def test_the_success_of_an_abandoned_write_does_not_answer_the_next_under_its_invoke_id():
    async with running() as bench:
        first_gate = bench.driver.gate = asyncio.Event()
        first = asyncio.create_task(bench.ws.write(UNIT, SETPOINT, 18, invoke=1))
        await settle()
        first.cancel()
        bench.driver.gate = asyncio.Event()
        second = asyncio.create_task(bench.ws.write(UNIT, SETPOINT, 25, invoke=1))
        await settle()
        first_gate.set()
        await settle()
        bench.driver.refusal = Refusal(Reason.DEVICE_REFUSED, "no")
        bench.driver.gate.set()
        assert await refusal(second) == "services: service-request-denied"


@virtual
async def test_a_retry_of_many_writes_sends_a_changed_value_again_and_its_command_once():
    async with running() as bench:
        request = multiple((RESET, PV, "active"), (SETPOINT, PV, 18))
        for _ in range(2):
            await bench.ws.ask(UNIT, request, invoke=1)
        assert values(bench) == [[], 18]
        await bench.put("Setpoint", 25.0)
        await bench.ws.ask(UNIT, request, invoke=1)
        assert values(bench) == [[], 18, 18]


@virtual
async def test_a_retry_of_many_writes_goes_on_from_the_one_that_was_refused():
    async with running() as bench:
        request = multiple((SETPOINT, PV, 18), (RESET, PV, "active"), (VOLTAGE, PV, 5))
        assert await refusal(bench.ws.ask(UNIT, request, invoke=1)) == "property: write-access-denied"
        await bench.station(SECOND).write(UNIT, VOLTAGE, True, "out-of-service")
        await bench.ws.ask(UNIT, request, invoke=1)
        assert values(bench) == [18, []]
        assert await bench.ws.read(UNIT, VOLTAGE) == 5


@virtual
async def test_a_retry_of_many_writes_never_sends_their_test_value_to_the_device():
    async with running() as bench:
        await bench.put("Setpoint", 20.0)
        request = multiple((SETPOINT, "out-of-service", True), (SETPOINT, PV, 35), (SETPOINT, "out-of-service", False))
        await bench.ws.ask(UNIT, request, invoke=1)
        await bench.put("Setpoint", 21.0)
        await bench.ws.ask(UNIT, request, invoke=1)
        assert values(bench) == []


def list_change(kind):
    entry = Destination(
        validDays=[1] * 7,
        fromTime=(0, 0, 0, 0),
        toTime=(23, 59, 59, 99),
        recipient=Recipient(device="device,9001"),
        processIdentifier=3,
        issueConfirmedNotifications=False,
        transitions=[1, 1, 1],
    )
    request = kind(objectIdentifier=CLASS, propertyIdentifier="recipient-list")
    request.listOfElements = ListOf(Destination)([entry])
    return request


@virtual
async def test_a_list_is_changed_again_only_if_another_client_has_undone_the_change():
    add = list_change(apdu.AddListElementRequest)
    remove = list_change(apdu.RemoveListElementRequest)
    async with running() as bench:
        other = bench.station(SECOND)
        for mine, undoing, length in ((add, remove, 1), (remove, add, 0)):
            for _ in range(2):
                await bench.ws.ask(UNIT, mine, invoke=1)
            await other.ask(UNIT, undoing)
            await bench.ws.ask(UNIT, mine, invoke=1)
            assert len(await other.read(UNIT, CLASS, "recipient-list")) == length


@virtual
async def test_a_recipient_list_that_another_client_has_added_to_is_written_again():
    async with running() as bench:
        await bench.ws.write(UNIT, CLASS, [], "recipient-list", invoke=1)
        await bench.station(SECOND).ask(UNIT, list_change(apdu.AddListElementRequest))
        await bench.ws.write(UNIT, CLASS, [], "recipient-list", invoke=1)
        assert await bench.ws.read(UNIT, CLASS, "recipient-list") == []


@virtual
async def test_a_retry_empties_a_trend_log_once():
    async with running(unit="trends: [Voltage]") as bench:
        samples = [Sample(1, START, 230.0, Quality.GOOD)]
        bench.core.history = ListedHistory(samples)
        await bench.ws.write(UNIT, LOG, 0, "record-count", invoke=1)
        samples.append(Sample(2, START + 1, 231.0, Quality.GOOD))
        await bench.ws.write(UNIT, LOG, 0, "record-count", invoke=1)
        assert await bench.ws.read(UNIT, LOG, "record-count") == 2, "the status record and the new sample"


@virtual
async def test_an_acknowledgement_can_be_retried_but_is_no_success_for_the_next_alarm():
    async with running(bacnet=TOLD) as bench:
        await bench.link(True)
        await bench.put("Leak", True)
        (raised,) = [event for event in bench.ws.events() if str(event.eventObjectIdentifier) == LEAK]
        for _ in range(2):
            await bench.ws.ask(UNIT, ack(raised), invoke=1)
        await bench.put("Leak", False)
        await bench.put("Leak", True)
        assert await refusal(bench.ws.ask(UNIT, ack(raised), invoke=1)) == "services: invalid-time-stamp"
        assert not bench.alarm("Leak").state.acknowledged


@virtual
async def test_a_device_that_another_client_has_silenced_is_enabled_again():
    async with running(bacnet="password: secret") as bench:
        await bench.ws.ask(UNIT, control("enable"), invoke=1)
        await bench.station(SECOND).ask(UNIT, control("disable-initiation"))
        await bench.ws.ask(UNIT, control("enable"), invoke=1)
        assert not bench.core.status.troubles


@virtual
async def test_a_retry_reinitializes_once():
    async with running(bacnet="password: secret") as bench:
        await bench.ws.ask(UNIT, restart(), invoke=1)
        await bench.station(SECOND).subscribe(UNIT, DOOR)
        await bench.ws.ask(UNIT, restart(), invoke=1)
        assert len(await bench.ws.read(UNIT, f"device,{UNIT}", "active-cov-subscriptions")) == 1
