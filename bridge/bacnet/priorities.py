"""The priority array of a commandable point. Pure."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from bridge.core.model import PointDef, PointType
from bridge.core.reading import Value
from bridge.core.refusal import Refusal
from bridge.core.values import checked

LEVELS = 16


@dataclass(frozen=True, slots=True)
class PriorityArray:
    slots: tuple[Value | None, ...] = (None,) * LEVELS
    written_default: Value | None = None
    found: Value | None = None
    """What the device held before the first command. It serves as the default unless a client has written one."""

    @property
    def default(self) -> Value | None:
        return self.found if self.written_default is None else self.written_default

    @property
    def in_command(self) -> int | None:
        return next((priority for priority, value in enumerate(self.slots, 1) if value is not None), None)

    def commanded(self, priority: int, value: Value | None, held: Value | None) -> "tuple[PriorityArray, Value | None]":
        """The array after a write (None relinquishes), and what the device must then be sent, if anything."""
        before = self.in_command
        slots = (*self.slots[: priority - 1], value, *self.slots[priority:])
        after = replace(self, slots=slots, found=held if before is None else self.found)
        if after.in_command is None:
            return replace(after, found=None), None if before is None else self.default
        decides = priority == after.in_command or priority == before
        return after, slots[after.in_command - 1] if decides else None

    def with_default(self, value: Value) -> "tuple[PriorityArray, Value | None]":
        return replace(self, written_default=value), value if self.in_command is None else None

    def kept(self) -> list[Any]:
        values = (*self.slots, self.written_default, self.found)
        return [value.isoformat() if isinstance(value, datetime) else value for value in values]

    @classmethod
    def restored(cls, kept: list[Any] | None, spec: PointDef) -> "PriorityArray":
        if kept is None:
            return cls()
        *slots, written_default, found = (_restored(value, spec) for value in kept)
        return cls(tuple(slots), written_default, found)


def _restored(value: Any, spec: PointDef) -> Value | None:
    """A value that no longer fits the model is dropped."""
    try:
        dated = spec.type is PointType.DATETIME and isinstance(value, str)
        return None if value is None else checked(spec, datetime.fromisoformat(value) if dated else value)
    except (Refusal, ValueError):
        return None
