"""The adapter that runs any model's Modbus binding."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from bridge.core.device import Command, Device, Point
from bridge.core.model import PointType, ValueDef
from bridge.core.reading import Quality, Value
from bridge.core.refusal import Reason, Refusal
from bridge.core.values import in_words
from bridge.core.writes import Row
from bridge.devices.adapter import Adapter, OptionMistake, Setup, read_if_there
from bridge.devices.codec import Codec, DoesNotFit, printable
from bridge.devices.confirming import Check, not_confirmed
from bridge.devices.placement import Placement, key_of, limits_of, placement_of
from bridge.field import BusError, Corrupt, NoAnswer, Pace, Refused, Source, Span, Table, Turn, Want
from bridge.schema.binding import ModbusBinding, Step, usable_scale

_PACES = {"alarm": Pace.ALARM, "measurement": Pace.MEASUREMENT, "setting": Pace.SETTING}


class ModbusAdapter(Adapter):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.binding = setup.binding
        self.answer_time = self.binding.answer_time
        self.limits = limits_of(self.binding)
        self.bind()

    def bind(self) -> None:
        """Tell the image what each point hangs on."""
        for point in self.own_points():
            if placement := self.placement(point):
                self.follow(point, placement)

    def placement(self, point: Point) -> Placement | None:
        binding = self.binding.points.get(key_of(point))
        return placement_of(point, binding, point.spec) if binding else None

    def follow(self, point: Point, placement: Placement) -> None:
        wants = [Want(span, self.pace(point, placement)) for span in placement.spans]
        if placement.scale_span:
            self.image.derive([point], wants, lambda data, scale: [placement.decode(data, scale)])
        elif codec := placement.codec():
            self.image.show(point, wants[0], codec.decode)

    @staticmethod
    def pace(point: Point, placement: Placement) -> Pace:
        if placement.binding.poll:
            return _PACES[placement.binding.poll]
        return Pace.ALARM if point.spec.alarm else Pace.MEASUREMENT

    def register_of(self, part: Point | Command) -> str:
        if part.path in [name for _, _, name in self.binding.device_id.filled()]:
            return "function 43"
        if isinstance(part, Point):
            return "" if part.is_link else str(self.placement(part) or "")
        return "; ".join(
            f"{placement} = {step.argument or format(step.value, '.12g')}" for step, placement in self._steps(part)
        )

    @classmethod
    def option_mistakes(cls, device: Device, binding: ModbusBinding) -> Iterable[OptionMistake]:
        steps = (step for steps in binding.commands.values() for step in steps)
        scales = {register.scale_option for register in (*binding.points.values(), *steps)}
        places: list[tuple[tuple[str | int, ...], Mapping[str, Any]]] = [((), device.options)]
        for at, options in places:
            for name, value in options.items():
                if isinstance(value, Mapping):
                    places += [((name, number), own) for number, own in value.items()]
                elif name in scales and not usable_scale(value):
                    yield (*at, name), f"{name} is a scale, and cannot be {value:g}"

    async def meet(self, turn: Turn) -> None:
        points = {number: self.device.points.get(name) for number, _, name in self.binding.device_id.filled()}
        if any(points.values()):
            said, otherwise = await self._identification(turn)
            self.publish(
                (point, (printable(said[number]), Quality.GOOD) if number in said else (None, otherwise))
                for number, point in points.items()
            )

    async def _identification(self, turn: Turn) -> tuple[dict[int, str], Quality]:
        """What the device says, and the quality of what it does not."""
        for last_try in (False, True):
            try:
                return await turn.identify(), Quality.NO_DATA
            except (NoAnswer, Corrupt, Refused) as failure:
                if isinstance(failure, Refused) and failure.lasting:
                    return {}, Quality.MISCONFIGURED
                # Some converters drop function 43. That must not keep a device that is there from being polled.
                wants = self.image.wants()
                if not wants:
                    raise
                if not last_try:
                    source = min(wants, key=lambda want: self._record_around(want.source).count).source
                    await read_if_there(turn, self._record_around(source))
        return {}, Quality.NO_DATA

    def _record_around(self, span: Source) -> Span:
        assert isinstance(span, Span)
        return next((record for record in self.limits.records if record.covers(span)), span)

    async def write(self, point: Point, value: Value, deadline: float) -> None:
        placement = self.placement(point)
        if placement is None:
            return await super().write(point, value, deadline)
        _try_for_size(placement, value)
        async with self.turn(deadline) as turn:
            await self.admit(turn, point, value)
            span, data, check = await self._prepared(turn, placement, value)
            doubt = await self._send(turn, span, data)
            if placement.binding.verify:
                await self.confirm(check, doubt, span)
            else:
                await self.look_after(turn, span)
                if doubt:
                    raise not_confirmed(doubt)
        return None

    async def admit(self, turn: Turn, point: Point, value: Value) -> None:
        """Raise a Refusal if the value does not go with what else the device holds."""

    async def call(self, command: Command, arguments: Sequence[Value], deadline: float) -> Sequence[Row]:
        steps = self._steps(command)
        if not steps:
            return await super().call(command, arguments, deadline)
        given = {spec.name: value for spec, value in zip(command.spec.arguments, arguments, strict=True)}
        values = [given[step.argument] if step.argument else step.value or 0 for step, _ in steps]
        for (step, placement), value in zip(steps, values, strict=True):
            _try_for_size(placement, value, list(given).index(step.argument) if step.argument else None)
        async with self.turn(deadline) as turn:
            try:
                await self._run(turn, steps, values)
            finally:
                # Nothing says what else a command changes, unless all that it does is to set registers.
                if not all(step.holds for step, _ in steps):
                    self.reread()
        return ()

    async def _run(self, turn: Turn, steps: Sequence[tuple[Step, Placement]], values: Sequence[Value]) -> None:
        written: list[Span] = []
        try:
            for (step, placement), value in zip(steps, values, strict=True):
                span, data, check = await self._prepared(turn, placement, value)
                doubt = await self._send(turn, span, data)
                written.append(span)
                if doubt and not step.holds:
                    raise not_confirmed(doubt)
                if doubt:
                    await self.confirm(check, doubt, span)
        except (BusError, Refusal) as failure:
            self.reread(written)
            if not written or getattr(failure, "reason", None) is Reason.NOT_CONFIRMED:
                raise
            done = f"only {len(written)} of its {len(steps)} writes were made"
            raise Refusal(Reason.NOT_CONFIRMED, f"{done}: {failure}") from None
        await self.look_after(turn, *written)

    def _steps(self, command: Command) -> list[tuple[Step, Placement]]:
        specs = {spec.name: spec for spec in command.spec.arguments}
        constant = ValueDef(name=command.spec.name, type=PointType.FLOAT)
        return [
            (step, placement_of(command, step, specs[step.argument] if step.argument else constant))
            for step in self.binding.commands.get(key_of(command), ())
        ]

    async def _prepared(self, turn: Turn, placement: Placement, value: Value) -> tuple[Span, bytes, Check]:
        """What to write, merged with what shares its registers or its record, and how to tell that it is there."""
        codec = placement.codec(await self.look(turn, placement.scale_span) if placement.scale_span else None)
        if codec is None:
            raise Refusal(Reason.DEVICE_REFUSED, f"{placement.scale_span} holds no scale for {placement.spec.name}")
        span = self._record_around(placement.span)
        place = span.locate(placement.span)
        if codec.shared or span != placement.span:
            data = bytearray(await self.look(turn, span))
            if codec.is_blank(bytes(data[place])):
                why = f"{placement.span} holds its invalid marker, so the bits beside {placement.spec.name} are unknown"
                raise Refusal(Reason.DEVICE_REFUSED, why)
            data[place] = _encoded(codec, placement.spec, value, bytes(data[place]))
        else:
            data = bytearray(_encoded(codec, placement.spec, value))
        wanted, _ = codec.decode(bytes(data[place]))

        async def check() -> str | None:
            found, _ = codec.decode((await self.look(turn, span))[place])
            if found == wanted:
                return None
            return f"it reads back as {'an invalid value' if found is None else in_words(placement.spec, found)}"

        return span, bytes(data), check

    async def _send(self, turn: Turn, span: Span, data: bytes) -> BusError | None:
        multiple = self.binding.coil_function == 15 if span.table is Table.COIL else self.binding.write_function == 16
        return await self.send(turn, span, data, multiple=multiple)


def _try_for_size(placement: Placement, value: Value, argument: int | None = None) -> None:
    """Without waiting for the line, unless the scale has to be read first."""
    if not placement.scale_span and (codec := placement.codec()):
        _encoded(codec, placement.spec, value, argument=argument)


def _encoded(
    codec: Codec, spec: ValueDef, value: Value, before: bytes | None = None, argument: int | None = None
) -> bytes:
    try:
        return codec.encode(value, before)
    except DoesNotFit as misfit:
        raise Refusal(Reason.OUT_OF_RANGE, f"{spec.name} {misfit}", argument) from None
