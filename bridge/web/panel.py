"""The demo's panel, which works the simulators. A gateway that was not handed any has no such route."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass

from aiohttp import web


@dataclass(frozen=True)
class Field:
    """An argument: a number if it has bounds, or else text."""

    name: str
    low: float | None = None
    high: float | None = None
    whole: bool = False
    unit: str = ""


@dataclass(frozen=True)
class Button:
    name: str
    title: str
    fields: Sequence[Field]


@dataclass(frozen=True)
class Panel:
    buttons: Mapping[str, Sequence[Button]]
    """By device."""
    act: Callable[..., None]
    """Takes a device, a button's name and its arguments. Raises a ValueError that says what is wrong."""

    async def listing(self, _: web.Request) -> web.Response:
        return web.json_response([[device, list(map(asdict, each))] for device, each in self.buttons.items()])

    async def press(self, request: web.Request) -> web.Response:
        own = f"{request.scheme}://{request.host}"
        # No other origin can send JSON without asking first, and nothing here answers that question.
        if request.headers.get("Origin", own) != own or request.content_type != "application/json":
            raise web.HTTPForbidden(text="the simulators take only JSON, and only from the demo's own page")
        try:
            match await request.json():
                case {"device": str(device), "action": str(action), "arguments": list(arguments)}:
                    self.act(device, action, *map(str, arguments))
                case _:
                    raise ValueError('send {"device": "...", "action": "...", "arguments": [...]}')
        except (ValueError, LookupError, RecursionError) as error:
            raise web.HTTPBadRequest(text=str(error)) from None
        return web.json_response({"done": True})
