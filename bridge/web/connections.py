"""Bounds the connections, so that viewers cannot use up the file descriptors that the buses need."""

import asyncio
from collections.abc import Callable

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

MOST = 100
TO_ASK = 10.0
"""Seconds that a new connection has for its first request."""
TO_FINISH = 300.0
"""Seconds from the start of a request until the connection must have started another."""


class Connections:
    def __init__(self, monotonic: Callable[[], float]) -> None:
        self._monotonic = monotonic
        self._heard: dict[web.RequestHandler, tuple[float, float]] = {}
        """When each was last heard from, and how long it may then stay."""

    def accept(self, server: web.Server) -> asyncio.Protocol:
        """Past the limit, the connection that has been quiet longest makes room: idle ones lock nobody out."""
        live = _live(server)
        for connection in sorted(live, key=self._last_heard)[: max(0, len(live) + 1 - MOST)]:
            live[connection].abort()
        connection = server()
        self._last_heard(connection)
        return connection

    def middleware(self) -> Middleware:
        @web.middleware
        async def timed(request: web.Request, handler: Handler) -> web.StreamResponse:
            self._heard[request.protocol] = self._monotonic(), TO_FINISH
            return await handler(request)

        return timed

    def sweep(self, server: web.Server) -> None:
        live = _live(server)
        self._heard = {connection: self._last_heard(connection) for connection in live}
        for connection, (time, patience) in self._heard.items():
            if self._monotonic() >= time + patience:
                live[connection].abort()

    def _last_heard(self, connection: web.RequestHandler) -> tuple[float, float]:
        return self._heard.setdefault(connection, (self._monotonic(), TO_ASK))


def _live(server: web.Server) -> dict[web.RequestHandler, asyncio.Transport]:
    return {each: each.transport for each in server.connections if each.transport and not each.transport.is_closing()}
