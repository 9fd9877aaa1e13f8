"""Which replies of one device could be mistaken for which.

On a serial line a reply does not name its request: the late answer about register 0 looks just like the answer about
register 10. So every request whose reply may still come is remembered. A device answers in order, so one reply that
can belong to nothing but the latest request proves that none of the others is still under way.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator

from bridge.field.request import EXCEPTION, Request

MOST_REMEMBERED = 4096


class Doubt:
    def __init__(self) -> None:
        self.last_miss = -math.inf
        self._owed: dict[Request, bool] = {}
        """Requests whose reply may still come, and whether the device has been written to since."""
        self._last: tuple[Request | None, bytes] = (None, b"")
        """The latest reply, of which a second copy may come, and its request if that is known."""
        self._known: dict[Request, bytes] = {}
        self._answerable: dict[tuple[bytes, ...], Request] = {}
        self._let_down: Counter[Request] = Counter()

    @property
    def in_step(self) -> bool:
        return not self._owed

    def missed(self, request: Request, now: float) -> None:
        self.last_miss = now
        self._owe(request)

    def written(self) -> None:
        """What was read before a write says nothing of what holds after it."""
        self._known.clear()
        self._owed = dict.fromkeys(self._owed, True)

    def forget(self) -> None:
        self._owed.clear()
        self._last = (None, b"")

    def clouds(self, request: Request) -> bool:
        """Whether a reply to this request could be in doubt. A write asks first, since it cannot be repeated."""
        return request.fits(self._last[1]) or any(owed.pdu[0] == request.pdu[0] for owed in self._owed)

    def accepts(self, request: Request, reply: bytes, fresh: bool) -> bool:
        """Whether the reply may stand as the answer to the request."""
        last_request, last_reply = self._last
        rivals = [(owed, outdated) for owed, outdated in self._owed.items() if owed.fits(reply)]
        if not rivals and reply != last_reply:
            self._owed.clear()
            accepted = True
        else:
            self._owe(request)
            same_question = not request.changes and all(rival == (request, False) for rival in rivals)
            accepted = same_question and (reply != last_reply or last_request == request)
            # Whoever's it is, a reply that repeats the last sure answer puts nothing false in its place.
            accepted = accepted or (not fresh and self._known.get(request) == reply)
        self._last = (request if accepted else None, reply)
        if accepted and request.source is not None and not request.changes and not reply[0] & EXCEPTION:
            if len(self._known) >= MOST_REMEMBERED:
                self._known.clear()
            self._known[request] = reply
            self._answerable[request.heads] = request
        return accepted

    def tests(self, stand_ins: Iterable[Request]) -> Iterator[Request]:
        """Reads whose replies would look like no other that may come: first those that the device has answered."""
        proven = sorted(self._answerable.values(), key=lambda request: request.longest)
        for test in (*proven, *(request for request in stand_ins if self._let_down[request] < 2)):
            if not self._last[1].startswith(test.heads) and all(owed.heads != test.heads for owed in self._owed):
                yield test

    def let_down_by(self, test: Request) -> None:
        if len(self._let_down) >= MOST_REMEMBERED:
            self._let_down.clear()
        self._let_down[test] += 1

    def _owe(self, request: Request) -> None:
        self._owed.setdefault(request, False)
        if len(self._owed) > MOST_REMEMBERED:
            del self._owed[next(iter(self._owed))]
