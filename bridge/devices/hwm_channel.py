"""One channel of an HWM receiver: what its slot means, given what the site file says and what came before."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from bridge.core.clock import Clock
from bridge.core.keeping import Document
from bridge.core.reading import WITH_VALUE, Quality
from bridge.devices.hwm_maps import Slot
from bridge.devices.hwm_transmitters import TRANSMITTERS, Message, message_in

ROLLOVER = 2**24
NEAR = 2**20
"""A count that falls from this close to the top to this close to 0 has rolled over."""
JUST_RESET = 10_000
"""A count that falls to below this has started again from 0. A higher one was counted somewhere else."""
KEEP_WITHIN = 900.0
"""Seconds. The count on disk serves only to recognise a fall, and one that is a little behind does that as well."""
AGE_WRAPS_AT = 2**16
NO_CODE = (0x00, 0xFF)


class Total:
    """The pulses of one channel, whatever has happened to its transmitter's count."""

    def __init__(self, kept: Document, key: str) -> None:
        self._kept, self._key = kept, key

    def pulses(self, transmitter: int, count: int) -> int:
        before = self._kept.data.get(self._key)
        carried: int = before["carried"] if before else 0
        if before and transmitter != before["transmitter"]:
            carried += before["count"] - count
        elif before and count < before["count"]:
            if before["count"] >= ROLLOVER - NEAR and count < NEAR:
                carried += ROLLOVER
            else:
                carried += before["count"] - (0 if count < JUST_RESET else count)
        now = {"transmitter": transmitter, "count": count, "carried": carried}
        if now != before:
            self._kept.data[self._key] = now
            # Whether a fall after a power cut is a rollover hangs on whether the count on disk is near the top.
            routine = before and now == {**before, "count": count} and count // NEAR == before["count"] // NEAR
            self._kept.changed(within=KEEP_WITHIN if routine else 1.0)
        return carried + count


class Channel:
    def __init__(self, options: Mapping[str, Any], max_age: float, total: Total | None, clock: Clock) -> None:
        self._options, self._max_age, self._total, self._clock = options, max_age, total, clock
        self._last: tuple[tuple[int, int, bytes], float] | None = None
        """The last message, and when the receiver heard it."""

    def readings(self, slot: Slot) -> tuple[Message, Quality]:
        """The points that have something to show, and the quality of all the others."""
        if slot.foreign:
            return {}, Quality.MISCONFIGURED
        results: Message = {"TransmitterId": (slot.transmitter, Quality.GOOD)}
        if self._options.get("transmitter", slot.transmitter) != slot.transmitter:
            return results, Quality.MISCONFIGURED
        code = slot.extras.code if slot.extras and not slot.blank else 0
        if code not in (*NO_CODE, TRANSMITTERS[self._options["type"]].code):
            return results, Quality.MISCONFIGURED
        message = message_in(slot, self._options)
        if message is None:
            # Never heard at all is silent too, if the receiver has been counting the time.
            if slot.extras and slot.transmitter and self._max_age < slot.extras.age < AGE_WRAPS_AT - 1:
                results["Silent"] = True, Quality.GOOD
            return results, Quality.NO_DATA
        if self._total:
            pulses = self._total.pulses(slot.transmitter, int.from_bytes(slot.data[:3]))
            message["Total"] = float(pulses * Decimal(str(self._options["scale"]))), Quality.GOOD
        if slot.extras:
            age = self._age(slot, slot.extras.age)
            results |= {"Age": (age, Quality.GOOD), "Silent": (age > self._max_age, Quality.GOOD)}
            if age > self._max_age:
                message = {
                    name: (value, Quality.STALE if q in WITH_VALUE else q) for name, (value, q) in message.items()
                }
        return message | results, Quality.NO_DATA

    def _age(self, slot: Slot, age: int) -> int:
        """The manual does not say what Tx Time does after 18 hours. If it starts again, that is no new message."""
        now, message = self._clock.monotonic(), slot[:3]
        if self._last and self._last[0] == message:
            missing = now - self._last[1] - age
            laps = round(missing / AGE_WRAPS_AT)
            if laps > 0 and abs(missing - laps * AGE_WRAPS_AT) < 30:
                age += laps * AGE_WRAPS_AT
        self._last = message, now - age
        return age
