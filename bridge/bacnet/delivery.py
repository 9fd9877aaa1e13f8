"""Gets event notifications to their recipients: in order, each at its own pace, and for as long as it takes."""

import asyncio
from collections import deque
from collections.abc import Iterable, Iterator

from bridge.bacnet import requests, tags, times
from bridge.bacnet.calls import Call, Calls
from bridge.bacnet.common import FORMAT
from bridge.bacnet.complaints import Complaints
from bridge.bacnet.destination import Destination, Recipient
from bridge.bacnet.directory import Directory
from bridge.bacnet.discovery import Discovery
from bridge.bacnet.notifications import Notice
from bridge.bacnet.numbers import ANY_INSTANCE, Communication, Confirmed, ObjectType, Pdu, Unconfirmed, key_of
from bridge.bacnet.peers import ALL_NETWORKS, BROADCAST, Peer, address_of
from bridge.bacnet.points import PointObject
from bridge.bacnet.recipients import NotificationClass
from bridge.bacnet.reporting import alarm_of, band_of, transition_to
from bridge.bacnet.router import Router
from bridge.core.status import Client

MAX_WAITING = 10_000
"""For one recipient. Beyond it the oldest is dropped; GetEventInformation still has every alarm."""
MAX_KEPT = 200
"""Of those, the newest so many outlive a restart."""
_UNCONFIRMED = bytes((Pdu.UNCONFIRMED, Unconfirmed.UNCONFIRMED_EVENT_NOTIFICATION))
_BURST, _PAUSE = 20, 0.02
_LOOKS = 30
"""How often, within one APDU timeout, to see whether a recipient has been found."""


def _class_of(it: PointObject) -> NotificationClass:
    found = it.device.objects[key_of(ObjectType.NOTIFICATION_CLASS, band_of(alarm_of(it).rule).instance)]
    assert isinstance(found, NotificationClass)
    return found


def _in_words(recipient: Recipient) -> str:
    device, network, mac = recipient
    if device is not None:
        return f"device {device & ANY_INSTANCE}"
    return str(Peer(address_of(mac))) if mac and not network else f"{network}:{mac.hex() or '*'}"


class Delivery:
    def __init__(
        self, directory: Directory, router: Router, calls: Calls, discovery: Discovery, complaints: Complaints
    ) -> None:
        self._common, self._router, self._calls = directory.common, router, calls
        self._discovery, self._complaints = discovery, complaints
        self._waiting: dict[Recipient, deque[tuple[Notice, Destination]]] = {}
        self._tasks: dict[Recipient, asyncio.Task[None]] = {}
        self._silent: set[Recipient] = set()
        self._kept = self._common.core.keeper.open("bacnet-waiting", FORMAT)
        if kept := self._kept.data.get("notices"):
            alarmed = {(it.point.id, it.device.key, it.key): it for it in directory.by_point if it and it.alarm}
            for *place, time, state, body, entry in kept:
                if it := alarmed.get(tuple(place)):
                    (destination,) = requests.destinations(bytes.fromhex(entry))
                    self._silent.add(destination.recipient)
                    self._queue(Notice(it, time, state, bytes.fromhex(body)), destination)

    def send(self, notice: Notice) -> None:
        if notice.it.device.communication is not Communication.ENABLE:
            return
        moment = times.local(notice.time, self._common.zone)
        for destination in _class_of(notice.it).destinations:
            if destination.wants(transition_to(notice.state), moment):
                self._queue(notice, destination)

    def _queue(self, notice: Notice, destination: Destination) -> None:
        recipient = destination.recipient
        if recipient not in self._tasks:
            self._waiting[recipient] = deque(maxlen=MAX_WAITING)
            self._tasks[recipient] = asyncio.create_task(self._work(recipient))
        self._waiting[recipient].append((notice, destination))

    def tick(self) -> None:
        """What goes out promptly never touches the disk."""
        self._keep(recipient for recipient in self._waiting if recipient in self._silent)

    def _keep(self, recipients: Iterable[Recipient]) -> None:
        notices = [
            [it.point.id, it.device.key, it.key, time, int(state), body.hex(), destination.encoded.hex()]
            for recipient in recipients
            for (it, time, state, body), destination in list(self._waiting[recipient])[-MAX_KEPT:]
        ]
        if notices != self._kept.data.get("notices", []):
            self._kept.data["notices"] = notices
            self._kept.changed()

    async def _work(self, recipient: Recipient) -> None:
        waiting, name, count = self._waiting[recipient], _in_words(recipient), 0
        try:
            while waiting:
                notice, destination = first = waiting[0]
                while self._is_due(notice, destination) and not await self._deliver(notice, destination):
                    self._silent.add(recipient)
                    message = f"the alarm recipient {name} does not answer; its notifications are waiting"
                    self._complaints.trouble(f"recipient {name}", message)
                self._complaints.trouble(f"recipient {name}", None)
                if waiting[0] is first:  # Or it has been pushed out meanwhile.
                    waiting.popleft()
                count += 1
                if not destination.confirmed and count % _BURST == 0:
                    await asyncio.sleep(_PAUSE)
        except Exception:
            self._complaints.bug(name)
        del self._tasks[recipient], self._waiting[recipient]
        if recipient in self._silent:
            self._silent.remove(recipient)
            self.tick()

    @staticmethod
    def _is_due(notice: Notice, destination: Destination) -> bool:
        """A silenced device's notification cannot go, and must not hold up those of the other devices."""
        if notice.it.device.communication is not Communication.ENABLE:
            return False
        return any(entry.recipient == destination.recipient for entry in _class_of(notice.it).destinations)

    async def _deliver(self, notice: Notice, destination: Destination) -> bool:
        peer = await self._find(destination)
        if peer is None:
            return False
        body, device = tags.unsigned(destination.process, 0) + notice.body, notice.it.device
        priority = 3 - _class_of(notice.it).band.priority // 64
        if not destination.confirmed:
            if device.communication is Communication.ENABLE:
                self._router.send(device, peer, _UNCONFIRMED + body, priority)
            return True
        answered: asyncio.Future[bytes | None] = asyncio.get_running_loop().create_future()

        def done(answer: bytes | None) -> None:
            if not answered.done():
                answered.set_result(answer)

        self._calls.make(device, peer, Call(Confirmed.CONFIRMED_EVENT_NOTIFICATION, body, done, priority))
        answer = await answered
        if answer is None:
            self._ask_for(destination)  # It may have moved.
            return False
        # A refusal is not tried again, since it would hold up all that follows for good. But it must not go unseen.
        name = _in_words(destination.recipient)
        message = f"the alarm recipient {name} refused its last notification. Check its process identifier"
        self._complaints.trouble(f"refusal by {name}", None if answer[0] == Pdu.SIMPLE_ACK else message)
        return True

    async def _find(self, destination: Destination) -> Peer | None:
        if peer := self._known(destination):
            return peer
        self._ask_for(destination)
        settings = self._common.settings
        for _ in range(_LOOKS):
            await asyncio.sleep(settings.apdu_timeout / _LOOKS)
            if peer := self._known(destination):
                return peer
        if len(destination.mac) == 6 and not self._common.port.number:
            # No router has that network, so it is this one, by a number that the workstation knows and we do not.
            return Peer(address_of(destination.mac))
        await asyncio.sleep(settings.apdu_timeout * settings.apdu_retries)
        return None

    def _known(self, destination: Destination) -> Peer | None:
        device, network, mac = destination.recipient
        if device is not None:
            return self._discovery.whereabouts(device)
        if network in (0, self._common.port.number) and len(mac) in (0, 6):
            return Peer(address_of(mac) if mac else BROADCAST)
        router = BROADCAST if network == ALL_NETWORKS else self._router.routes.get(network)
        return Peer(router, network, mac) if router else None

    def _ask_for(self, destination: Destination) -> None:
        if destination.device is not None:
            self._discovery.look_for(destination.device & ANY_INSTANCE, destination.device & ANY_INSTANCE)
        elif destination.network:
            self._router.look_for(destination.network)

    def clients(self) -> Iterator[Client]:
        for recipient, waiting in self._waiting.items():
            yield Client("BACnet", _in_words(recipient), f"alarm recipient ({len(waiting)} waiting)", "", 0)

    def close(self) -> None:
        self._keep(self._waiting)
        for task in self._tasks.values():
            task.cancel()
