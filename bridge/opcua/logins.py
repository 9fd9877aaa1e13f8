"""Who a session's user is. A password arrives encrypted, is checked off the loop, and is never logged."""

import asyncio
import hmac
from collections.abc import Callable
from dataclasses import dataclass, field

from asyncua import ua
from asyncua.crypto import uacrypto
from asyncua.crypto.security_policies import SecurityPolicyAes256Sha256RsaPss
from loguru import logger

from bridge.opcua.certificate import OwnCertificate
from bridge.opcua.channel import Channel
from bridge.opcua.endpoints import Mode, password_policy
from bridge.opcua.values import Fault, Status
from bridge.schema.opcua import ANONYMOUS, OpcUaSettings
from bridge.schema.passwords import verify_password

FIRST_DELAY, LONGEST_DELAY = 0.25, 30.0
FORGET_AFTER = 900.0
REMEMBERED = 10_000
_LONGEST_SECRET = 2048
_LONGEST_NAME = 1000


@dataclass(frozen=True, slots=True)
class User:
    name: str
    may_write: bool


@dataclass(slots=True)
class _Attempts:
    failures: int = 0
    not_before: float = 0.0
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)


def delay_after(failures: int) -> float:
    return min(FIRST_DELAY * 2.0 ** min(failures - 1, 16), LONGEST_DELAY)


class Logins:
    def __init__(self, settings: OpcUaSettings, own: OwnCertificate) -> None:
        self._settings = settings
        self._own = own
        self._attempts: dict[tuple[str, str], _Attempts] = {}
        # Each hash takes 16 MB and a core.
        self._hashing = asyncio.Lock()

    async def user(self, token: object, channel: Channel, nonce: bytes) -> User:
        if token is None or isinstance(token, ua.AnonymousIdentityToken):
            if self._settings.anonymous == "deny":
                raise Fault(Status.BadIdentityTokenRejected)
            return User(ANONYMOUS, self._settings.anonymous == "write")
        if not isinstance(token, ua.UserNameIdentityToken):
            raise Fault(Status.BadIdentityTokenInvalid)
        if not token.EncryptionAlgorithm and channel.policy.Mode != Mode.SignAndEncrypt:
            logger.bind(audit=True).warning("OPC UA refused a password that {} sent in clear", channel.peer)
            raise Fault(Status.BadIdentityTokenInvalid)
        if len(token.Password or b"") > _LONGEST_SECRET or len(token.UserName or "") > _LONGEST_NAME:
            raise Fault(Status.BadIdentityTokenInvalid)
        return await self._tried(token, channel, nonce)

    async def _tried(self, token: ua.UserNameIdentityToken, channel: Channel, nonce: bytes) -> User:
        loop, name = asyncio.get_running_loop(), token.UserName or ""
        known = self._settings.users.get(name)
        attempts = self._attempts_of(channel.peer, name, loop.time())
        # The right password waits as well, and attempts in parallel queue, or a guesser need not wait at all.
        async with attempts.turn:
            await asyncio.sleep(attempts.not_before - loop.time())
            # Counted first, so that hanging up before the answer saves nothing.
            attempts.failures += 1
            attempts.not_before = loop.time() + delay_after(attempts.failures)
            async with self._hashing:
                stored = known.password_hash if known else None
                right = await asyncio.to_thread(self._verified, token, channel, nonce, stored)
            if right and known:
                attempts.failures, attempts.not_before = 0, 0.0
                return User(name, known.access == "write")
            delay = delay_after(attempts.failures)
            attempts.not_before = loop.time() + delay
        # An unknown name stays out of the log: it is often a password typed in the wrong field.
        who = repr(name) if known else "an unknown user"
        logger.bind(audit=True).warning(
            "OPC UA login of {} from {} failed; the next waits {} s", who, channel.peer, delay
        )
        raise Fault(Status.BadUserAccessDenied)

    def _attempts_of(self, peer: str, name: str, now: float) -> _Attempts:
        attempts = self._attempts.pop((peer, name), None) or _Attempts()
        if now > attempts.not_before + FORGET_AFTER:
            attempts.failures = 0
        if len(self._attempts) >= REMEMBERED:
            del self._attempts[next(iter(self._attempts))]
        self._attempts[peer, name] = attempts
        return attempts

    def _verified(self, token: ua.UserNameIdentityToken, channel: Channel, nonce: bytes, stored: str | None) -> bool:
        """A token that does not decrypt is a wrong password like any other, and takes as long."""
        password = self._decrypted(token, channel, nonce) if token.EncryptionAlgorithm else token.Password or b""
        right = verify_password((password or b"").decode(errors="replace"), stored)
        return right and password is not None

    def _decrypted(self, token: ua.UserNameIdentityToken, channel: Channel, nonce: bytes) -> bytes | None:
        pss = password_policy(type(channel.policy)) is SecurityPolicyAes256Sha256RsaPss
        decrypt: Callable[..., bytes] = uacrypto.decrypt_rsa_oaep_sha256 if pss else uacrypto.decrypt_rsa_oaep
        secret, block = token.Password or b"", self._own.key.key_size // 8
        try:
            plain = b"".join(decrypt(self._own.key, secret[at : at + block]) for at in range(0, len(secret), block))
        except ValueError:
            return None
        content = plain[4 : 4 + int.from_bytes(plain[:4], "little")]
        # The nonce is this session's latest, so a recorded token is of no use.
        return content[: -len(nonce)] if hmac.compare_digest(content[-len(nonce) :], nonce) else None
