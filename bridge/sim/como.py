"""The Delphian GazTell COMO: a gas detector's loop current in one register."""

from collections.abc import Sequence

from bridge.sim.actions import Action, Number, within
from bridge.sim.device import ILLEGAL_ADDRESS, Device, require

FULL_SCALE_COUNTS = 4095
FULL_SCALE_MA = 21.9


class Como(Device):
    functions = frozenset({3})
    broadcasts = frozenset()
    answer_time = 0.1

    def __init__(
        self, address: int = 1, *, span: tuple[float, float] = (0, 100), unit: str = "%LEL", baud: int | None = None
    ) -> None:
        """`span` is the concentrations at 4 and 20 mA."""
        super().__init__(address, baud)
        self.span = span
        self.unit = unit
        self.clear_air()

    def set_current(self, milliamps: float) -> None:
        within("current", milliamps, 0, FULL_SCALE_MA)
        self.counts = round(milliamps / FULL_SCALE_MA * FULL_SCALE_COUNTS)

    def release_gas(self, concentration: float) -> None:
        at_4, at_20 = self.span
        self.set_current(min(max(4 + 16 * (concentration - at_4) / (at_20 - at_4), 0), FULL_SCALE_MA))

    def clear_air(self) -> None:
        self.set_current(4)

    def fail_head(self) -> None:
        self.set_current(0)

    def actions(self) -> list[Action]:
        concentration = Number("concentration", min(self.span), max(self.span), whole=False, unit=self.unit)
        current = Number("current", 0, FULL_SCALE_MA, whole=False, unit="mA")
        return [
            Action("gas", "Release gas", self.release_gas, [concentration]),
            Action("clear", "Clear the air", self.clear_air),
            Action("over-range", "Drive the head over its range", lambda: self.set_current(FULL_SCALE_MA)),
            Action("fail", "Fail the detector head", self.fail_head),
            Action("current", "Set the loop current", self.set_current, [current]),
            *super().actions(),
        ]

    def read(self, function: int, start: int, count: int) -> Sequence[int]:
        require((start, count) == (0, 1), ILLEGAL_ADDRESS)
        return [self.counts]
