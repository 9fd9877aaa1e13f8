"""Why the server has its own router, transactions and segmentation: each of these faults, on stock bacpypes3.

The same cases come out right in tests/bacnet. A test that fails here after an upgrade names code that might go.
"""

import asyncio

import pytest
from bacpypes3.apdu import ReadPropertyRequest, WritePropertyMultipleError
from bacpypes3.app import Application
from bacpypes3.comm import Server
from bacpypes3.errors import UnknownRoute
from bacpypes3.local.analog import AnalogValueObject
from bacpypes3.local.device import DeviceObject
from bacpypes3.pdu import PDU, LocalStation

from tests.support.virtual_time import virtual

OWN, CLIENT = LocalStation(1), LocalStation(2)
READ_DESCRIPTION = "0c 0c00800001 191c"
WRITE_20 = "0005010f 0c00800001 1955 3e 4441a00000 3f"


class Wire(Server):
    def __init__(self):
        super().__init__()
        self.sent = []

    async def indication(self, pdu):
        self.sent.append(bytes(pdu.pduData))

    async def give(self, npdu):
        await self.response(PDU(bytes.fromhex(npdu), source=CLIENT, destination=OWN))
        await asyncio.sleep(0.1)

    async def ask(self, apdu):
        """The APDUs that come back at once."""
        before = len(self.sent)
        await self.give(f"0104 {apdu}")
        return [npdu[2:] for npdu in self.sent[before:]]


def stock(kind=Application):
    device = DeviceObject(objectIdentifier="device,4000", objectName="stock", segmentationSupported="segmented-both")
    point = AnalogValueObject(
        objectIdentifier="analog-value,1", objectName="Setpoint", presentValue=0.0, description="x" * 1000
    )
    app, wire = kind.from_object_list([device, point]), Wire()
    app.nsap.bind(wire, net=1, address=OWN)
    return app, wire


def writing(seconds):
    class Writing(Application):
        runs = 0

        async def do_WritePropertyRequest(self, apdu):
            self.runs += 1
            await asyncio.sleep(seconds)
            await super().do_WritePropertyRequest(apdu)

    return stock(Writing)


@virtual
async def test_a_segment_is_five_bytes_longer_than_the_client_takes():
    _, wire = stock()
    (segment,) = await wire.ask(f"020301 {READ_DESCRIPTION}")  # 3 stands for 480 bytes.
    assert segment[0] == 0x3C and len(segment) == 485


@virtual
async def test_a_lost_first_segment_is_never_sent_again():
    _, wire = stock()
    failures = []
    asyncio.get_running_loop().set_exception_handler(lambda _, context: failures.append(context["exception"]))
    await wire.ask(f"020301 {READ_DESCRIPTION}")
    await asyncio.sleep(60)
    assert len(wire.sent) == 1 and isinstance(failures[0], AssertionError)


@virtual
async def test_a_write_whose_answer_was_lost_runs_again():
    app, wire = writing(0)
    assert [await wire.ask(WRITE_20) for _ in range(2)] == [[b"\x20\x01\x0f"]] * 2
    assert app.runs == 2


@virtual
async def test_a_slow_write_gets_no_answer_and_its_retry_runs_too():
    app, wire = writing(3.2)
    await wire.ask(WRITE_20)
    await asyncio.sleep(10)
    assert wire.sent == []
    await wire.ask(WRITE_20)
    assert app.runs == 2


@virtual
async def test_a_write_of_several_that_fails_gets_no_answer_or_one_without_its_place():
    _, wire = stock()
    assert await wire.ask("00050110 0c00800001 1e 0955 2e 4441a00000 2f 1f") == [b"\x20\x01\x10"]
    no_such_property, no_such_object = "0c00800001 1e 094c 2e 2101 2f 1f", "0c00800009 1e 0955 2e 4441a00000 2f 1f"
    with pytest.raises(WritePropertyMultipleError):  # It goes down to the socket's reader, and not to the client.
        await wire.ask(f"00050210 {no_such_property}")
    await asyncio.sleep(60)
    assert len(wire.sent) == 1
    assert await wire.ask(f"00050310 {no_such_object}") == [bytes.fromhex("500310 9101 911f")]


@virtual
async def test_a_malformed_request_gets_no_reject():
    _, wire = stock()
    await wire.ask("0005010c 0c00800001")
    await asyncio.sleep(60)
    assert wire.sent == []


@virtual
async def test_the_257th_open_request_looks_for_an_invoke_id_without_end():
    class GoingRoundError(Exception):
        pass

    class Counting(Application):
        turns = 0

        def __setattr__(self, name, value):
            if name == "next_invoke_id":
                self.__dict__["turns"] = self.turns + 1
                if self.turns > 10_000:
                    raise GoingRoundError
            super().__setattr__(name, value)

    app, _ = stock(Counting)

    def ask():
        app.request(ReadPropertyRequest(objectIdentifier="device,9", propertyIdentifier=77, destination=CLIENT))

    for _ in range(256):
        ask()
    with pytest.raises(GoingRoundError):
        ask()


@virtual
async def test_a_router_does_not_announce_itself_and_rejects_nothing():
    app, wire = stock()
    app.nsap.bind(Wire(), net=77, address=OWN)
    await asyncio.sleep(60)
    assert wire.sent == []
    await wire.give("0180 00 004d")
    assert wire.sent.pop() == bytes.fromhex("0180 01 004d"), "asked, it does say that it routes to network 77"
    with pytest.raises(UnknownRoute):
        await wire.give(f"0124 0063 01 07 ff 000501 {READ_DESCRIPTION}")
    assert not [npdu for npdu in wire.sent if npdu[1] & 0x80 and npdu[2] == 3]
