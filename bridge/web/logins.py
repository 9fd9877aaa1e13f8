"""HTTP Basic logins. A password is hashed once, off the loop, and guessing gets slower with each try."""

import asyncio
import base64
import hmac
import math
import secrets
from collections.abc import Callable, Mapping
from ipaddress import IPv6Network, ip_address
from typing import Any

from aiohttp import web
from loguru import logger

from bridge.schema.passwords import verify_password

FREE_TRIES = 3
LONGEST_DELAY = 300.0
FORGOTTEN_AFTER = 3600.0
MOST_REMEMBERED = 1000


class Logins:
    def __init__(
        self,
        hashes: Mapping[str, str],
        monotonic: Callable[[], float],
        verify: Callable[[str, str | None], bool] = verify_password,
    ) -> None:
        self._hashes, self._monotonic, self._verify = hashes, monotonic, verify
        self._key = secrets.token_bytes(32)
        self._verdicts: dict[bytes, bool] = {}
        """Wrong ones too: a scraper with an old password is one failure, not one every few seconds."""
        self._failures: dict[str, tuple[int, float]] = {}
        """By origin: how many, and when the last was."""
        self._hashing = asyncio.Lock()

    async def admits(self, authorization: str, address: str) -> bool:
        """Raises a 429 while `address` has to wait."""
        credentials = _credentials(authorization)
        if credentials is None:
            return False
        origin = _origin(address)
        # Before the remembered verdicts, which would otherwise test guesses for free.
        self._hold_back(origin)
        token = hmac.digest(self._key, credentials.encode(), "sha256")
        if token not in self._verdicts:
            async with self._hashing:
                self._hold_back(origin)
                if token not in self._verdicts:
                    _remember(self._verdicts, token, await self._judge(credentials, origin))
        return _remember(self._verdicts, token, self._verdicts[token]) is True

    async def _judge(self, credentials: str, origin: str) -> bool:
        name, _, password = credentials.partition(":")
        if await asyncio.to_thread(self._verify, password, self._hashes.get(name)):
            logger.info("{!r} logged in to the status page from {}", name, origin)
            return True
        now = self._monotonic()
        count, last = self._failures.get(origin, (0, now))
        _remember(self._failures, origin, (count + 1 if now < last + FORGOTTEN_AFTER else 1, now))
        # A name that is nobody's may be a password typed into the wrong field.
        who = repr(name) if name in self._hashes else "an unknown user"
        logger.warning("A login to the status page failed for {} from {}", who, origin)
        return False

    def _hold_back(self, origin: str) -> None:
        count, last = self._failures.get(origin, (0, 0.0))
        if count < FREE_TRIES:
            return
        wait = math.ceil(last + min(2 ** min(count - FREE_TRIES, 16), LONGEST_DELAY) - self._monotonic())
        if wait > 0:
            raise web.HTTPTooManyRequests(
                text=f"too many failed logins from your address: try again in {wait} s",
                headers={"Retry-After": str(wait)},
            )


def _credentials(authorization: str) -> str | None:
    scheme, _, encoded = authorization.partition(" ")
    try:
        data = base64.b64decode(encoded.strip(), validate=True)
    except ValueError:
        return None
    if scheme.lower() != "basic" or b":" not in data:
        return None
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _origin(address: str) -> str:
    """One IPv6 host can take any address of its network."""
    found = ip_address(address)
    return address if found.version == 4 else str(IPv6Network((int(found), 64), strict=False))


def _remember(memory: dict[Any, Any], key: object, value: object) -> object:
    memory.pop(key, None)
    memory[key] = value
    if len(memory) > MOST_REMEMBERED:
        del memory[next(iter(memory))]
    return value
