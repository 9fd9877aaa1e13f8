"""Where a model's points live on a wire."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from bridge.schema.source import KeyPath
from bridge.schema.strict import AnyCase, Float, Int, Many, Section

if TYPE_CHECKING:
    from bridge.schema.model_file import ModelFile


class Binding(Section):
    """What the model loader asks of every binding. A key is `Leak`, or within a group `Sensors.Leak`."""

    adapter: str | None = None
    derived: Many[str] = ()
    """The points and commands that the adapter supplies."""
    read_only: Many[str] = ()
    """The writable points that this wire can only read."""

    def supplies(self) -> dict[str, KeyPath]:
        """The key of each point and command that exists on this wire, with its place within the binding."""
        return {key: ("derived", place) for place, key in enumerate(self.derived)}

    def bounds(self, key: str) -> tuple[int, int] | None:
        """Every whole number that an int point can come to hold, where the binding knows."""
        return None

    def problems(self, model: "ModelFile") -> Iterator[tuple[KeyPath, str]]:
        """Mistakes, each with its place within the binding. Unknown and unbound keys are the loader's to report."""
        yield from ()


class Register(Section):
    table: Annotated[Literal["holding", "input", "coil", "discrete"], AnyCase]
    address: Annotated[Int, Field(ge=0, le=65535)]
    format: Annotated[str, AnyCase] = "uint16"
    word_order: Annotated[Literal["big", "little"], AnyCase] = "big"
    scale: Float = 1.0
    invalid: Many[Int] = ()
    bit: Annotated[Int, Field(ge=0, le=63)] | None = None


class ModbusBinding(Binding):
    points: dict[str, Register] = {}

    def supplies(self) -> dict[str, KeyPath]:
        return super().supplies() | {key: ("points", key) for key in self.points}


class DeeterLeakBinding(Binding):
    pass


class Example(Section):
    registers: dict[str, Any] = {}
