"""WriteProperty, WritePropertyMultiple, AddListElement and RemoveListElement."""

import asyncio

from loguru import logger

from bridge.bacnet import forms, requests, tags, trends
from bridge.bacnet.destination import Destination
from bridge.bacnet.failures import CODE_OF_REFUSAL, Code, Failure
from bridge.bacnet.numbers import Prop
from bridge.bacnet.objects import BacnetObject, Shape
from bridge.bacnet.point_writes import PointWrites
from bridge.bacnet.points import CommandObject, PointObject
from bridge.bacnet.recipients import MAX_RECIPIENTS, NotificationClass
from bridge.bacnet.requests import Write
from bridge.bacnet.transactions import Request
from bridge.bacnet.trends import TrendLog
from bridge.core.refusal import Caller, Refusal
from bridge.core.writes import ANSWER_WITHIN


def audit(caller: Caller, what: str, result: str) -> None:
    """For the changes that stay within BACnet. The core logs those that are meant for a device."""
    level = "INFO" if result == "done" else "WARNING"
    logger.bind(audit=True).log(level, "{!r} by {}: {}: {}", caller.who, caller.via, what, result)


class Writes:
    def __init__(self, points: PointWrites) -> None:
        self._points = points

    async def write_property(self, request: Request) -> None:
        await self._write(request, await request.decoded(requests.write_property), _deadline())

    async def write_property_multiple(self, request: Request) -> None:
        """In order, up to the first that fails. All share one deadline, since the client waits no longer for many."""
        deadline = _deadline()
        for write in await request.decoded(requests.write_property_multiple):
            try:
                await self._write(request, write, deadline)
            except Failure as failure:
                raise Failure(failure.code, tags.within(1, tags.reference(*write.target))) from None

    async def _write(self, request: Request, write: Write, deadline: float) -> None:
        key, prop, at = write.target
        it, caller = request.device.object(key), request.caller
        it.find(prop, at)
        try:
            if isinstance(it, CommandObject) and prop == Prop.PRESENT_VALUE:
                await self._points.run(it, write, caller, deadline)
            elif isinstance(it, PointObject) and prop in (Prop.PRESENT_VALUE, Prop.RELINQUISH_DEFAULT):
                await self._points.write(it, write, caller, deadline)
            else:
                await self._configure(it, write, caller)
        except Refusal as refusal:
            raise Failure(CODE_OF_REFUSAL[refusal.reason]) from None

    async def _configure(self, it: BacnetObject, write: Write, caller: Caller) -> None:
        prop, value = write.target.prop, write.value
        what = f"{Prop(prop).name.title()} of {it} -> {forms.in_log(value)!r:.80}"
        try:
            match it, prop:
                case _ if not caller.may_write:
                    raise Failure(Code.WRITE_ACCESS_DENIED)
                case PointObject(), Prop.OUT_OF_SERVICE:
                    self._points.set_out_of_service(it, bool(forms.whole(value, tags.BOOLEAN, range(2))))
                case PointObject(), Prop.RELIABILITY:
                    self._points.set_reliability(it, value)
                case PointObject(), Prop.COV_INCREMENT:
                    await self._points.set_increment(it, forms.analog(it.type, value))
                case NotificationClass(), Prop.RECIPIENT_LIST:
                    await it.change(_merged([], requests.destinations(write.encoded), Code.NO_SPACE_TO_WRITE))
                case TrendLog(), _ if prop in trends.WRITABLE:
                    await it.write(prop, value)
                case _:
                    raise Failure(Code.WRITE_ACCESS_DENIED)
        except Failure as failure:
            audit(caller, what, str(failure))
            raise Failure(failure.code) from None
        audit(caller, what, "done")

    async def add_list_element(self, request: Request) -> None:
        await self._change_list(request, adding=True)

    async def remove_list_element(self, request: Request) -> None:
        await self._change_list(request, adding=False)

    @staticmethod
    async def _change_list(request: Request, *, adding: bool) -> None:
        write = await request.decoded(requests.list_elements)
        key, prop, at = write.target
        what = f"{'add to' if adding else 'remove from'} a list of device {request.device.instance}"
        try:
            it = request.device.object(key)
            if it.find(prop, at).shape is not Shape.LIST:
                raise Failure(Code.NOT_A_LIST)
            if not request.caller.may_write or not isinstance(it, NotificationClass):
                raise Failure(Code.WRITE_ACCESS_DENIED)
            given = requests.destinations(write.encoded)
            before = it.destinations
            await it.change(_merged(before, given, Code.NO_SPACE_TO_ADD) if adding else _without(before, given))
        except Failure as failure:
            audit(request.caller, what, str(failure))
            raise Failure(failure.code, failure.where or tags.unsigned(0, 1)) from None
        audit(request.caller, f"{'add to' if adding else 'remove from'} Recipient_List of {it}", "done")


def _deadline() -> float:
    return asyncio.get_running_loop().time() + ANSWER_WITHIN


def _merged(before: list[Destination], given: list[Destination], full: Code) -> list[Destination]:
    after = dict.fromkeys(before)
    for place, entry in enumerate(given, 1):
        after[entry] = None
        if not entry.usable or len(after) > MAX_RECIPIENTS:
            raise Failure(full if entry.usable else Code.VALUE_OUT_OF_RANGE, tags.unsigned(place, 1))
    return list(after)


def _without(before: list[Destination], given: list[Destination]) -> list[Destination]:
    for place, entry in enumerate(given, 1):
        if entry not in before:
            raise Failure(Code.LIST_ELEMENT_NOT_FOUND, tags.unsigned(place, 1))
    return [entry for entry in before if entry not in given]
