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
        self._deadlines: dict[web.RequestHandler, float] = {}

    def accept(self, server: web.Server) -> asyncio.Protocol:
        """Past the limit, the connection nearest its deadline makes room, so that idle ones lock nobody out."""
        live = [each for each in self._deadlines if each.transport]
        for each in sorted(live, key=self._deadlines.__getitem__)[: max(0, len(live) + 1 - MOST)]:
            self._drop(each)
        connection = server()
        self._deadlines[connection] = self._monotonic() + TO_ASK
        return connection

    def middleware(self) -> Middleware:
        @web.middleware
        async def timed(request: web.Request, handler: Handler) -> web.StreamResponse:
            self._deadlines[request.protocol] = self._monotonic() + TO_FINISH
            return await handler(request)

        return timed

    def sweep(self) -> None:
        now = self._monotonic()
        for connection, deadline in list(self._deadlines.items()):
            # One that has never asked may still be in its TLS handshake, and so have no transport yet.
            if now >= deadline or (connection.transport is None and deadline > now + TO_ASK):
                self._drop(connection)

    def _drop(self, connection: web.RequestHandler) -> None:
        del self._deadlines[connection]
        if connection.transport:
            connection.transport.abort()
