"""Each way in which a client gives up a login that waits for the throttle."""

import asyncio

import pytest
from asyncua import ua

from tests.support.opcua import MODEL, OPERATOR, USERS, Plant, ask, open_channel, value
from tests.support.passwords import cheap_hash
from tests.support.waiting import until


class HeldBack:
    """A server at which the operator has failed once, and whose clock for the throttle stands still."""

    def __init__(self, plant):
        self.plant = plant
        self.time = 0.0
        self.throttle = plant.server._sessions._authenticator._throttle
        self.throttle._monotonic = lambda: self.time

    @property
    def waiting(self):
        return self.throttle._waiting.total()

    async def attempt(self, password, client=None):
        if client is None:
            client = await self.plant.client()
            await open_channel(client)
            await client.create_session()
        return client, asyncio.create_task(client.activate_session("operator", password))


@pytest.fixture
async def held(tmp_path):
    async with Plant(tmp_path, f"security: none, {USERS}") as plant:
        held = HeldBack(plant)
        with pytest.raises(ua.uaerrors.BadUserAccessDenied):
            await plant.connect(("operator", "first"))
        yield held


@pytest.mark.parametrize("way", ["hangs up", "closes its session"])
async def test_an_attempt_that_is_given_up_takes_no_turn(held, way):
    client, stale = await held.attempt("second")
    await until(lambda: held.waiting == 1)
    if way == "hangs up":
        client.disconnect_socket()
    else:
        await ask(client, "CloseSession")
    await until(lambda: held.waiting == 0)
    stale.cancel()
    await asyncio.gather(stale, return_exceptions=True)
    held.time = 0.25
    await held.plant.connect(OPERATOR)


async def test_a_new_attempt_on_a_session_takes_the_place_of_the_old_one(held):
    client, stale = await held.attempt("second")
    await until(lambda: held.waiting == 1)
    _, right = await held.attempt(OPERATOR[1], client)
    with pytest.raises(ua.uaerrors.BadTimeout):
        await stale
    held.time = 0.25
    await right
    assert await value(client, "unit.Setpoint", "UserAccessLevel") & 2


async def test_an_attempt_ends_with_its_timeout_hint_and_not_with_its_sessions_timeout(held):
    _, stale = await held.attempt("second")
    await until(lambda: held.waiting == 1)
    sessions = held.plant.server._sessions
    sessions.expire(float("inf"))
    (session,) = sessions._by_token.values()
    session.activation.deadline = 0.0
    with pytest.raises(ua.uaerrors.BadTimeout):
        await stale


async def test_a_login_that_waits_fails_if_a_reload_changes_the_password(tmp_path):
    async with Plant(tmp_path, f"security: none, {USERS}", model=MODEL) as plant:
        held = HeldBack(plant)
        with pytest.raises(ua.uaerrors.BadUserAccessDenied):
            await plant.connect(("operator", "first"))
        _, waiting = await held.attempt(OPERATOR[1])
        await until(lambda: held.waiting == 1)
        await plant.reload(f"security: none, {USERS.replace(cheap_hash(OPERATOR[1]), cheap_hash('first'))}")
        held.time = 0.25
        with pytest.raises(ua.uaerrors.BadUserAccessDenied):
            await waiting
        await plant.connect(("operator", "first"))
