"""Tells which model a device is by what it answers. It only reads."""

import struct
from collections.abc import Iterable
from typing import Any, NamedTuple

from bridge.devices.catalogue import ADAPTERS
from bridge.field import BusError, PortGone, Refused, Span, Table, Turn
from bridge.schema.binding import Clue, ModbusBinding
from bridge.schema.line import Protocol
from bridge.schema.model_file import ModelFile

CERTAINTIES = ("certain", "likely", "possible")


class Match(NamedTuple):
    model: str
    certainty: str
    """One of CERTAINTIES."""
    evidence: str
    options: dict[str, Any]
    """What was found, as the site file wants it."""


async def recognise(turn: Turn, model_files: Iterable[ModelFile], protocol: str) -> list[Match]:
    """The models that fit, best first."""
    matches = []
    for model in model_files:
        try:
            if match := await _match(turn, model, Protocol(protocol)):
                matches.append(match)
        except PortGone:
            raise
        except BusError:
            continue  # A device of this model would have answered.
    return sorted(matches, key=lambda match: CERTAINTIES.index(match.certainty))


async def _match(turn: Turn, model: ModelFile, protocol: Protocol) -> Match | None:
    binding, spoken = model.binding_for(protocol), model.line.protocols
    if binding is None or (spoken and protocol not in (*spoken, Protocol.MODBUS_TCP)):
        return None
    clues = binding.identify if isinstance(binding, ModbusBinding) else None
    if clues == ():
        return None
    for clue in clues or ():
        if not await _holds(turn, clue):
            return None
    found = await ADAPTERS[binding.adapter].recognise(turn, protocol)
    if found is None:
        return None
    named = any(clue.vendor or clue.product for clue in clues or ())
    fitting = ("its name fits" if named else "its registers fit") if clues else ""
    evidence = "; ".join(filter(None, (fitting, found.evidence)))
    return Match(model.name, "certain" if named else found.certainty, evidence, found.options)


async def _holds(turn: Turn, clue: Clue) -> bool:
    if clue.table is None or clue.address is None:
        said = await turn.identify()
        return all(
            (part or "").lower() in said.get(n, "").lower() for n, part in enumerate((clue.vendor, clue.product))
        )
    span = Span(Table(clue.table), clue.address, clue.count)
    try:
        data = await turn.read(span)
    except Refused as refusal:
        return clue.refused and refusal.lasting
    numbers = data if span.table.holds_bits else struct.unpack(f">{span.count}H", data)
    low, high = clue.between or (0, 0xFFFF)
    expected = not clue.equals or numbers[0] in [number & 0xFFFF for number in clue.equals]
    return not clue.refused and expected and all(low <= number <= high for number in numbers)
