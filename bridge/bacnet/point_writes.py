"""What a write means for a point or a command: a value for the device, a priority, or a test while out of service."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import isfinite

from loguru import logger

from bridge.bacnet import forms, tags
from bridge.bacnet.common import Common
from bridge.bacnet.complaints import Complaints
from bridge.bacnet.failures import Code, Failure
from bridge.bacnet.numbers import Prop, Reliability
from bridge.bacnet.points import CommandObject, Override, PointObject
from bridge.bacnet.priorities import LEVELS, PriorityArray
from bridge.bacnet.requests import Write
from bridge.bacnet.tags import Tag
from bridge.core.device import Command, Point
from bridge.core.reading import Value
from bridge.core.refusal import Caller, Reason, Refusal
from bridge.core.values import checked
from bridge.core.writes import authorise

_RELIABILITIES = range(25)


class PointWrites:
    def __init__(self, common: Common, complaints: Complaints, changed: Callable[[PointObject], None]) -> None:
        self.out_of_service: set[PointObject] = set()
        self._common, self._core, self._complaints, self._changed = common, common.core, complaints, changed
        self._turns: defaultdict[PointObject, asyncio.Lock] = defaultdict(asyncio.Lock)

    @contextmanager
    def _noting(self, part: Point | Command, value: Sequence[Tag], caller: Caller) -> Iterator[None]:
        """Puts a refusal that comes before the core's write path into the same log."""
        try:
            yield
        except Refusal as refusal:
            self._core.writes.note_refusal(part, forms.in_log(value), caller, refusal)
            raise
        except Failure as failure:
            reason = Reason.OUT_OF_RANGE if failure.code is Code.VALUE_OUT_OF_RANGE else Reason.WRONG_TYPE
            self._core.writes.note_refusal(part, forms.in_log(value), caller, Refusal(reason, str(failure)))
            raise

    async def run(self, it: CommandObject, write: Write, caller: Caller, deadline: float) -> None:
        with self._noting(it.command, write.value, caller):
            authorise(caller)
            active = not forms.is_null(write.value) and forms.whole(write.value, tags.ENUMERATED, range(2))
        if active:
            await self._core.writes.call(it.command, [], caller, deadline)

    async def write(self, it: PointObject, write: Write, caller: Caller, deadline: float) -> None:
        """Of Present_Value or Relinquish_Default."""
        point, spec = it.point, it.point.spec
        with self._noting(point, write.value, caller):
            if not spec.writable and not it.override:
                raise Refusal(Reason.READ_ONLY, f"{point.path} is read-only")
            authorise(caller)
            value = None
            if write.target.prop == Prop.RELINQUISH_DEFAULT or not forms.is_null(write.value):
                zone = self._common.zone_of(point.device)
                value = checked(spec, forms.decoded(it.type, spec, write.value, zone))
        if it.override:
            if spec.commandable:
                it.override.priorities, value = _after(it, write, value)
            if value is not None:
                it.override.value = value
            _log(it, caller, f"{forms.in_log(write.value)!r} while out of service")
            self._changed(it)
        elif spec.commandable:
            await self._command(it, write, value, caller, deadline)
        elif value is not None:
            await self._core.writes.write(point, value, caller, deadline)

    async def _command(self, it: PointObject, write: Write, value: Value | None, caller: Caller, by: float) -> None:
        """The array changes only once the device has followed."""
        turn = self._turns[it]
        with self._noting(it.point, write.value, caller):
            try:
                async with asyncio.timeout_at(by):
                    await turn.acquire()
            except TimeoutError:
                raise Refusal(Reason.BUSY, f"{it.point.path} is still being written") from None
        try:
            if it.override:
                with self._noting(it.point, write.value, caller):
                    raise Refusal(Reason.BUSY, f"{it.point.path} has just been taken out of service")
            priorities, wanted = _after(it, write, value)
            if wanted is not None:
                await self._core.writes.write(it.point, wanted, caller, by)
            self._common.section("priorities")[it.point.id] = priorities.kept()
        finally:
            turn.release()
        place = "as its default" if write.target.prop == Prop.RELINQUISH_DEFAULT else f"at {write.priority or LEVELS}"
        _log(it, caller, f"{value!r} {place} in the priority array")
        self._changed(it)
        await self._common.keep(by)

    def set_out_of_service(self, it: PointObject, out: bool) -> None:
        if out == (it.override is not None):
            return
        if out:
            priorities = it.priorities() if it.point.spec.commandable else None
            it.override = Override(it.value, it.reliability(), it.alarm and replace(it.alarm), priorities)
            self.out_of_service.add(it)
        else:
            it.override = None
            self.out_of_service.discard(it)
        count, message = len(self.out_of_service), None
        if count:
            first = next(iter(self.out_of_service)).point.id
            which = first if count == 1 else f"{first} and {count - 1} more"
            message = f"a workstation has taken {which} out of service: BACnet shows neither true value nor alarm"
        self._complaints.trouble("out of service", message)
        self._changed(it)

    def set_reliability(self, it: PointObject, value: Sequence[Tag]) -> None:
        if it.override is None:
            raise Failure(Code.WRITE_ACCESS_DENIED)
        it.override.reliability = forms.whole(value, tags.ENUMERATED, _RELIABILITIES)
        self._changed(it)

    async def set_increment(self, it: PointObject, increment: float) -> None:
        if not isfinite(increment) or increment < 0:
            raise Failure(Code.VALUE_OUT_OF_RANGE)
        self._common.section("increments")[it.point.id] = increment
        self._changed(it)
        await self._common.keep()


def _after(it: PointObject, write: Write, value: Value | None) -> tuple[PriorityArray, Value | None]:
    if write.target.prop == Prop.RELINQUISH_DEFAULT and value is not None:
        return it.priorities().with_default(value)
    held = it.value if it.reliability() == Reliability.NO_FAULT_DETECTED else None
    return it.priorities().commanded(write.priority or LEVELS, value, held)


def _log(it: PointObject, caller: Caller, what: str) -> None:
    logger.bind(audit=True).info("{!r} by {}: {} {}: done", caller.who, caller.via, it.point.id, what)
