"""Who gets in. Among these is a test for each way into asyncua's own server."""

import asyncio

import pytest
from asyncua import ua
from asyncua.crypto import security_policies as policies
from asyncua.ua import uaerrors as errors

from bridge.opcua import limits
from bridge.opcua.session import user_identity
from tests.support.opcua import (
    OPERATOR,
    USERS,
    VIEWER,
    Plant,
    Watch,
    ask,
    identity,
    nid,
    open_channel,
    rsa_key,
    value,
    write,
)
from tests.support.waiting import until

KNOWN = identity("known")
ALL_POLICIES = (
    policies.SecurityPolicyBasic256Sha256,
    policies.SecurityPolicyAes128Sha256RsaOaep,
    policies.SecurityPolicyAes256Sha256RsaPss,
)


@pytest.fixture
async def secure(tmp_path):
    """Security as it is out of the box, with two users and one trusted client."""
    async with Plant(tmp_path, USERS) as plant:
        plant.trust.accept(KNOWN.certificate)
        yield plant


@pytest.fixture
async def plain_text(tmp_path):
    async with Plant(tmp_path, f"security: none, anonymous: deny, {USERS}") as plant:
        yield plant


async def unactivated(plant, *arguments, **keywords):
    client = await plant.client(*arguments, **keywords)
    await open_channel(client)
    await client.create_session()
    return client


def token_of(client):
    return client.uaclient.protocol.authentication_token


@pytest.mark.parametrize("policy", ALL_POLICIES)
async def test_each_policy_carries_a_login_and_a_write(secure, policy):
    client = await secure.connect(OPERATOR, KNOWN, policy)
    assert await write(client, "unit.Count", 1) == "Good"
    assert (secure.core.writes.recent[0].who, secure.core.writes.recent[0].via) == ("operator", "OPC UA")
    await client.open_secure_channel(renew=True)
    assert await value(client, "unit.Count") == 1
    assert [(each.protocol, each.address, each.user) for each in secure.core.status.clients()] == [
        ("OPC UA", "127.0.0.1", "operator")
    ]


async def test_an_unencrypted_channel_serves_for_discovery_only(secure):
    client = await secure.client()
    await open_channel(client)
    endpoints = await client.get_endpoints()
    assert {(each.SecurityPolicyUri, each.SecurityMode.name) for each in endpoints} == {
        (p.URI, "SignAndEncrypt") for p in ALL_POLICIES
    }
    assert [server.ApplicationUri for server in await client.find_servers()] == ["urn:test:server"]
    with pytest.raises(errors.BadSecurityPolicyRejected):
        await client.create_session()
    with pytest.raises(errors.BadSessionIdInvalid):
        await value(client, "unit.Count")


@pytest.mark.parametrize(
    ("offer", "refusal"),
    [
        ({"mode": "Sign"}, errors.BadSecurityModeRejected),
        ({"policy": policies.SecurityPolicyBasic256}, errors.BadSecurityPolicyRejected),
    ],
)
async def test_weaker_security_than_is_offered_is_refused(secure, offer, refusal):
    with pytest.raises(refusal):
        await secure.connect(who=KNOWN, **offer)


async def test_an_unknown_client_lands_in_rejected_and_gets_in_once_accepted(secure, log):
    stranger = identity("stranger")
    for _ in range(2):
        with pytest.raises(errors.BadSecurityChecksFailed):
            await open_channel(await secure.client(who=stranger))
    assert [entry.certificate for entry in secure.trust.filed("rejected")] == [stranger.certificate]
    assert len([line for line in log if "'stranger' is not trusted yet" in line]) == 1
    secure.trust.accept(stranger.certificate)
    assert await value(await secure.connect(who=stranger), "unit.Link.Errors") == 0


async def test_a_client_that_loses_trust_loses_its_connection(secure):
    await secure.connect(who=KNOWN)
    await secure.server.review()
    assert secure.core.status.clients()
    secure.trust.withdraw(KNOWN.certificate)
    await secure.server.review()
    assert not secure.core.status.clients()


async def test_a_trusted_certificate_is_of_no_use_without_its_key(secure):
    borrowed = identity("known", key=rsa_key("server"))
    borrowed.certificate = KNOWN.certificate
    with pytest.raises(errors.BadSecurityChecksFailed):
        await secure.connect(who=borrowed)


async def test_a_session_needs_the_channels_certificate_its_uri_and_a_nonce(secure, log):
    client = await secure.client(who=KNOWN)
    await open_channel(client)
    right = {
        "ClientCertificate": KNOWN.der,
        "ClientNonce": bytes(32),
        "ClientDescription": ua.ApplicationDescription(KNOWN.uri),
    }
    for wrong, refusal in [
        ({"ClientCertificate": None}, errors.BadSecurityChecksFailed),
        ({"ClientCertificate": identity("another").der}, errors.BadSecurityChecksFailed),
        ({"ClientDescription": ua.ApplicationDescription("urn:another")}, errors.BadCertificateUriInvalid),
        ({"ClientNonce": bytes(8)}, errors.BadNonceInvalid),
    ]:
        with pytest.raises(refusal):
            await ask(client, "CreateSession", **right | wrong)
    assert (await ask(client, "CreateSession", **right)).ServerSignature.Signature
    assert any(f"URI is 'urn:another', but its certificate names '{KNOWN.uri}'" in line for line in log)


async def test_a_session_does_nothing_until_it_is_activated_with_a_signature(secure):
    client = await unactivated(secure, who=KNOWN)
    with pytest.raises(errors.BadApplicationSignatureInvalid):
        await ask(client, "ActivateSession", UserIdentityToken=ua.AnonymousIdentityToken())
    with pytest.raises(errors.BadSessionNotActivated):
        await value(client, "unit.Count")


async def test_a_token_is_random_and_of_no_use_on_another_clients_channel(secure):
    other = identity("other")
    secure.trust.accept(other.certificate)
    owner = await secure.connect(OPERATOR, KNOWN)
    second = await secure.connect(who=other)
    one = token_of(owner).Identifier
    two = token_of(second).Identifier
    assert len(one) == 32
    assert sum(a != b for a, b in zip(one, two, strict=True)) > 16
    second.uaclient.protocol.authentication_token = token_of(owner)
    for attempt in (write(second, "unit.Count", 1), second.activate_session(), ask(second, "CloseSession")):
        with pytest.raises(errors.BadSecureChannelIdInvalid):
            await attempt
    assert await write(owner, "unit.Count", 1) == "Good"


async def test_a_session_moves_to_a_new_channel_for_its_own_user_and_loses_nothing(secure):
    old = await secure.connect(OPERATOR, KNOWN)
    watch = await Watch.on(old)
    await watch.monitor("unit.Count")
    new = watch.client = await secure.client(who=KNOWN)
    await open_channel(new)
    new.uaclient.protocol.authentication_token = token_of(old)
    new._server_nonce = old._server_nonce
    new._policy_ids = old._policy_ids
    old.disconnect_socket()
    secure.put("unit.Count", 1)
    for user, refusal in [(VIEWER, errors.BadIdentityChangeNotSupported), ((), errors.BadIdentityChangeNotSupported)]:
        with pytest.raises(refusal):
            await ask_activation(new, *user)
    await ask_activation(new, *OPERATOR)
    assert await watch.values() == [None, 1]


async def ask_activation(client, *user):
    """asyncua's own activate_session insists on a session that it made itself."""
    token = ua.UserNameIdentityToken(None, user[0], user[1].encode()) if user else ua.AnonymousIdentityToken()
    challenge = client.security_policy.peer_certificate + client._server_nonce
    signature = ua.SignatureData(None, client.security_policy.asymmetric_cryptography.signature(challenge))
    await ask(client, "ActivateSession", UserIdentityToken=token, ClientSignature=signature)


async def test_each_user_sees_and_has_its_own_rights(secure):
    for user, level, result in [
        (OPERATOR, 3, "Good"),
        (VIEWER, 1, "BadUserAccessDenied"),
        (None, 1, "BadUserAccessDenied"),
    ]:
        client = await secure.connect(user, KNOWN)
        assert await value(client, "unit.Count", "UserAccessLevel") == level
        assert await value(client, "unit.Reset", "UserExecutable") == (level == 3)
        assert await write(client, "unit.Count", 1) == result


async def test_nobody_manages_nodes_registers_servers_or_rewrites_history(secure):
    client = await secure.connect(OPERATOR, KNOWN)
    for service in (
        "AddNodes",
        "DeleteNodes",
        "AddReferences",
        "DeleteReferences",
        "RegisterServer",
        "RegisterServer2",
        "HistoryUpdate",
    ):
        with pytest.raises(errors.BadServiceUnsupported):
            await ask(client, service)
    assert await value(client, "unit", "NodeId") == nid("unit")


async def test_wrong_users_are_refused_alike_and_no_password_reaches_the_log(plain_text, log):
    for user in [("admin", "hunter2"), ("operator", "hunter2"), ("hunter2", "x"), ("viewer", "")]:
        with pytest.raises(errors.BadUserAccessDenied if user[1] else errors.BadIdentityTokenInvalid):
            await plain_text.connect(user)
    with pytest.raises(errors.BadIdentityTokenRejected):
        await ask(await unactivated(plain_text), "ActivateSession")
    await plain_text.connect(VIEWER)
    assert any("login of 'operator' from 127.0.0.1 failed" in line for line in log)
    assert not any("hunter2" in line or VIEWER[1] in line for line in log)


async def test_a_password_in_clear_is_refused_even_if_right(plain_text):
    client = await unactivated(plain_text)
    assert [token.SecurityPolicyUri for token in client._policy_ids] == [policies.SecurityPolicyBasic256Sha256.URI]
    with pytest.raises(errors.BadIdentityTokenInvalid):
        await ask(
            client, "ActivateSession", UserIdentityToken=ua.UserNameIdentityToken(None, VIEWER[0], VIEWER[1].encode())
        )


async def test_a_recorded_password_token_does_not_work_again(plain_text):
    client = await unactivated(plain_text)
    secret, algorithm = client._encrypt_password(VIEWER[1], policies.SecurityPolicyBasic256Sha256.URI)
    token = ua.UserNameIdentityToken(None, VIEWER[0], secret, algorithm)
    await ask(client, "ActivateSession", UserIdentityToken=token)
    with pytest.raises(errors.BadUserAccessDenied):
        await ask(await unactivated(plain_text), "ActivateSession", UserIdentityToken=token)


def test_the_delay_doubles_up_to_half_a_minute():
    assert [user_identity.delay_after(failures) for failures in (1, 2, 3, 7, 8, 10**6)] == [0.25, 0.5, 1, 16, 30, 30]


async def test_after_a_failure_even_the_right_password_waits_and_other_users_do_not(plain_text, monkeypatch):
    asked = []
    monkeypatch.setattr(
        user_identity, "delay_after", lambda failures: asked.append(failures) or (3600 if failures > 2 else 0)
    )
    sessions = plain_text.server._sessions
    sessions._authenticator = user_identity.Authenticator(plain_text.site.opcua, plain_text.server._own)
    for _ in range(3):
        with pytest.raises(errors.BadUserAccessDenied):
            await plain_text.connect(("operator", "wrong"))
    assert sorted(set(asked)) == [1, 2, 3]
    client = await unactivated(plain_text)
    waiting = asyncio.create_task(client.activate_session(*OPERATOR))
    await plain_text.connect(VIEWER)
    assert not waiting.done()
    waiting.cancel()


async def test_a_silent_session_ends(plant, monkeypatch):
    monkeypatch.setattr(limits, "SESSION_TIMEOUT", (0.0, 0.0))
    client = await plant.client()
    await open_channel(client)
    created = await ask(client, "CreateSession")
    client.uaclient.protocol.authentication_token = created.AuthenticationToken

    async def ended():
        with pytest.raises(ua.UaStatusCodeError) as refused:
            await value(client, "unit.Count")
        return refused.type is errors.BadSessionIdInvalid

    await until(ended)


async def test_sessions_never_activated_give_way_and_then_the_limit_holds(plant, monkeypatch):
    monkeypatch.setattr(limits, "SESSIONS", 2)
    await unactivated(plant)
    await plant.connect()
    await plant.connect()
    with pytest.raises(errors.BadTooManySessions):
        await plant.connect()


async def test_endpoints_carry_the_address_that_the_client_used(plant, client):
    for used, answer in [
        ("opc.tcp://Gateway.example:14840", "opc.tcp://Gateway.example:14840"),
        ("opc.tcp://[2001:db8::1]:4840", "opc.tcp://[2001:db8::1]:4840"),
        ("opc.tcp://gateway", f"opc.tcp://gateway:{plant.port}"),
        ("opc.tcp://[", plant.url),
        (None, plant.url),
    ]:
        (endpoint,) = (await ask(client, "GetEndpoints", EndpointUrl=used)).Endpoints
        assert (endpoint.EndpointUrl, endpoint.Server.DiscoveryUrls) == (answer, [answer])
