"""A small BACnet client for tests in this process. bacpypes3 encodes its requests and decodes the answers.

    async with workstation("127.0.0.1:47808", network=4000, gateway=4000) as ws:
        await ws.read(4005, "binary-input,601", "present-value")

Devices are named by instance. An Error, Reject or Abort raises Refused, with a text such as "reject: invalid-tag".
"""

import asyncio
import contextlib
import itertools
import struct
from typing import NamedTuple

from bacpypes3 import apdu
from bacpypes3.basetypes import ErrorClass, ErrorCode, PropertyIdentifier
from bacpypes3.constructeddata import Any, Array, Sequence
from bacpypes3.pdu import PDUData
from bacpypes3.primitivedata import Atomic, Null, ObjectIdentifier, TagList, Unsigned
from bacpypes3.vendor import get_vendor_info

EVERYWHERE, VIRTUAL_NETWORK = "everywhere", "virtual network"


class Refused(Exception):
    def __init__(self, answer):
        self.answer = answer
        if answer[0] >> 4 == 5:
            kind, code = [tag.tag_data[0] for tag in TagList.decode(PDUData(answer[3:])) if tag.tag_number == 9][:2]
            super().__init__(f"{ErrorClass(kind)}: {ErrorCode(code)}")
        else:
            reason = apdu.RejectReason if answer[0] >> 4 == 6 else apdu.AbortReason
            super().__init__(f"{'reject' if answer[0] >> 4 == 6 else 'abort'}: {reason(answer[2])}")


class Heard(NamedTuple):
    device: int
    request: object
    confirmed: bool


def encoded(request):
    return bytes(Sequence.encode(request).encode().pduData)


def decoded(kind, body):
    rest = TagList.decode(PDUData(body))
    found = Sequence.decode(rest, class_=kind)
    assert not len(rest), f"left over in {body.hex()}"
    return found


def type_of(object_id, prop):
    return get_vendor_info(0).get_object_class(ObjectIdentifier(object_id)[0]).get_property_type(str(prop))


def value_of(value, object_id, prop, index=None):
    """In the datatype that the standard gives the property."""
    kind = type_of(object_id, prop)
    if index is not None and issubclass(kind, Array):
        kind = kind._subtype if index else Unsigned
    return value.cast_out(kind)


def frame(npdu, function=0x0A):
    return struct.pack(">BBH", 0x81, function, len(npdu) + 4) + npdu


class Workstation:
    def __init__(self, transmit, network, gateway):
        self.transmit, self.network, self.gateway = transmit, network, gateway
        self.datagrams = []
        self.heard = []
        """Requests from the gateway: I-Ams and notifications."""
        self.answering = True
        """Whether it confirms them."""
        self.timeout = 20
        self.limits = 0x02, 0x05
        """The first two bytes of its requests: it takes any number of segments of 1476 bytes."""
        self._ids = itertools.cycle(range(256))
        self._waiting = {}

    def npdu(self, device, content, control=0):
        if device == EVERYWHERE:
            return bytes((1, 0x20 | control, 255, 255, 0, 255)) + content
        if device == self.gateway:
            return bytes((1, control)) + content
        mac = b"" if device == VIRTUAL_NETWORK else device.to_bytes(6)
        return struct.pack(">BBHB", 1, 0x20 | control, self.network, len(mac)) + mac + b"\xff" + content

    def send(self, device, content, control=0):
        self.transmit(frame(self.npdu(device, content, control)))

    def tell(self, device, request):
        self.send(device, bytes((0x10, request.service_choice)) + encoded(request))

    def receive(self, datagram):
        self.datagrams.append(datagram)
        npdu = datagram[10 if datagram[1] == 4 else 4 :]
        if datagram[1] not in (4, 9, 10, 11) or npdu[1] & 0x80:
            return
        at, device = 5 + npdu[4] if npdu[1] & 0x20 else 2, self.gateway
        if npdu[1] & 0x08:
            device, at = int.from_bytes(npdu[at + 3 : at + 9]), at + 9
        content = npdu[at + bool(npdu[1] & 0x20) :]
        if content[0] == 0x10:
            self.heard.append(Heard(device, decoded(apdu.unconfirmed_request_types[content[1]], content[2:]), False))
        elif content[0] >> 4 == 0:
            self.heard.append(Heard(device, decoded(apdu.confirmed_request_types[content[3]], content[4:]), True))
            if self.answering:
                self.send(device, bytes((0x20, content[2], content[3])))
        elif queue := self._waiting.get((device, content[1])):
            queue.put_nowait(content)

    async def ask_raw(self, device, service, body, invoke=None):
        """The answer's APDU, with its segments joined."""
        invoke = next(self._ids) if invoke is None else invoke
        queue = self._waiting[device, invoke] = asyncio.Queue()
        self.send(device, bytes((*self.limits, invoke, service)) + body, 0x04)
        parts = []
        async with asyncio.timeout(self.timeout):
            while (answer := await queue.get())[0] & 0xF8 == 0x38:
                if answer[2] == len(parts) % 256:
                    parts.append(answer[5:])
                    self.send(device, bytes((0x40, invoke, answer[2], 1)))
                    if not answer[0] & 0x04:
                        return bytes((0x30, invoke, service)) + b"".join(parts)
        return answer

    async def ask(self, device, request, invoke=None):
        answer = await self.ask_raw(device, request.service_choice, encoded(request), invoke)
        if answer[0] >> 4 not in (2, 3):
            raise Refused(answer)
        return decoded(apdu.complex_ack_types[answer[2]], answer[3:]) if answer[0] >> 4 == 3 else None

    async def read(self, device, object_id, prop="present-value", index=None):
        request = apdu.ReadPropertyRequest(
            objectIdentifier=object_id, propertyIdentifier=prop, propertyArrayIndex=index
        )
        return value_of((await self.ask(device, request)).propertyValue, object_id, PropertyIdentifier(prop), index)

    async def read_many(self, device, object_id, *props):
        """By property name. One that fails gives its error code."""
        spec = apdu.ReadAccessSpecification(objectIdentifier=object_id, listOfPropertyReferences=list(props))
        (result,) = (
            await self.ask(device, apdu.ReadPropertyMultipleRequest(listOfReadAccessSpecs=[spec]))
        ).listOfReadAccessResults
        return {
            str(one.propertyIdentifier): str(one.readResult.propertyAccessError.errorCode)
            if one.readResult.propertyValue is None
            else value_of(one.readResult.propertyValue, object_id, one.propertyIdentifier)
            for one in result.listOfResults
        }

    async def write(self, device, object_id, value, prop="present-value", priority=None, invoke=None):
        """None is NULL. A bacpypes3 value goes as it is, and any other in the property's own datatype."""
        request = apdu.WritePropertyRequest(objectIdentifier=object_id, propertyIdentifier=prop, priority=priority)
        request.propertyValue = typed(object_id, prop, value)
        await self.ask(device, request, invoke)

    async def subscribe(self, device, object_id, confirmed=False, lifetime=None, process=1):
        """`confirmed=None` cancels."""
        request = apdu.SubscribeCOVRequest(
            subscriberProcessIdentifier=process,
            monitoredObjectIdentifier=object_id,
            issueConfirmedNotifications=confirmed,
            lifetime=lifetime,
        )
        await self.ask(device, request)

    def changes(self, object_id=None):
        """(value, status flags) of each COV notification so far."""
        return [
            tuple(_plain(value_of(one.value, it, one.propertyIdentifier)) for one in heard.request.listOfValues)
            for heard in self.heard
            if (it := getattr(heard.request, "monitoredObjectIdentifier", None))
            and (object_id is None or it == ObjectIdentifier(object_id))
        ]

    def events(self):
        return [heard.request for heard in self.heard if hasattr(heard.request, "eventObjectIdentifier")]


def typed(object_id, prop, value):
    if value is None:
        return Null(())
    return value if isinstance(value, Atomic | Sequence | Any) else type_of(object_id, prop)(value)


def _plain(value):
    return list(value) if isinstance(value, list) else value


@contextlib.asynccontextmanager
async def workstation(address, network, gateway, host="127.0.0.1"):
    """On a real socket of its own on loopback. `address` is the server's "host:port"."""
    server, _, port = address.partition(":")

    class Protocol(asyncio.DatagramProtocol):
        def datagram_received(self, data, addr):
            client.receive(data)

    transport, _ = await asyncio.get_running_loop().create_datagram_endpoint(Protocol, local_addr=(host, 0))
    client = Workstation(lambda datagram: transport.sendto(datagram, (server, int(port))), network, gateway)
    try:
        yield client
    finally:
        transport.close()
