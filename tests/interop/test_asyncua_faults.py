"""Why the server has its own services: each of these faults, on a stock asyncua server on loopback.

The same cases come out right in tests/opcua. A test that fails here after an upgrade names code that might go.
"""

import contextlib

import pytest
import pytest_asyncio
from asyncua import Client, Server, ua
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
from asyncua.ua import uaerrors as errors

from tests.support.opcua import Watch, ask, description, identity, log_in, nid, open_channel, rsa_key, value, write
from tests.support.ports import free_port

pytestmark = pytest.mark.asyncio(loop_scope="module")
OWN, KNOWN, STRANGER = identity("server", key=rsa_key("server")), identity("known"), identity("stranger")
LEVEL = "ns=1;s=Level"
HOUR = 3_600_000


class Stock:
    """Encrypted only, and with a trust list. Its address space takes seconds to load, so the tests share it."""

    @contextlib.asynccontextmanager
    async def serving(self):
        self.server, self.url, self._clients = Server(), f"opc.tcp://127.0.0.1:{free_port()}", []
        await self.server.init()
        self.server.set_endpoint(self.url)
        self.server.set_security_policy([ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt])
        self.server.set_certificate_validator(trusting_only_the_known)
        await self.server.load_certificate(OWN.der, "der")
        await self.server.load_private_key(OWN.key_pem, format="pem")
        self.level = await self.server.nodes.objects.add_variable(nid(LEVEL), "1:Level", 0.0)
        await self.level.set_writable()
        async with self.server:
            yield self
            for client in self._clients:
                client.disconnect_socket()

    def client(self, who=None):
        client = Client(self.url, timeout=30, watchdog_intervall=3600)
        self._clients.append(client)
        if who:
            mode = ua.MessageSecurityMode.SignAndEncrypt
            client.security_policy = SecurityPolicyBasic256Sha256(OWN.certificate, who.certificate, who.key, mode)
            client.uaclient.set_security(client.security_policy)
        return client

    async def told(self, levels, subscription=(), **item):
        """The values in each message, when the level goes from 0 through these before anything is published."""
        await self.level.write_value(0.0)
        watch = await Watch.on(await log_in(self.client(KNOWN)), interval=HOUR, **dict(subscription))
        (await watch.monitor(LEVEL, **item)).StatusCode.check()
        for level in levels:
            await self.level.write_value(level)
        # Asked for directly, so that no test waits for a publishing cycle.
        published = self.server.iserver.subscription_service.subscriptions[watch.id]._pop_publish_result()
        return [each.Value.Value.Value for each in published.NotificationMessage.NotificationData[0].MonitoredItems]


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def stock():
    async with Stock().serving() as serving:
        yield serving


async def trusting_only_the_known(certificate, _):
    if certificate != KNOWN.certificate:
        raise errors.BadCertificateUntrusted


async def session_without_certificate(client):
    await open_channel(client)
    return await client.uaclient.create_session(ua.CreateSessionParameters(ClientNonce=bytes(32)))


async def test_an_encrypted_only_server_activates_an_unencrypted_session(stock):
    client = stock.client()
    await session_without_certificate(client)
    await ask(client, "ActivateSession", UserIdentityToken=ua.AnonymousIdentityToken("anonymous"))
    assert await write(client, LEVEL, 1.0) == "Good"


async def test_an_untrusted_client_gets_in_by_leaving_its_certificate_out(stock):
    with pytest.raises(errors.BadCertificateUntrusted):
        await log_in(stock.client(STRANGER))
    client = stock.client(STRANGER)
    created = await session_without_certificate(client)
    proof = client.security_policy.asymmetric_cryptography.signature(OWN.der + created.ServerNonce)
    anonymous = ua.AnonymousIdentityToken("anonymous")
    await ask(client, "ActivateSession", ClientSignature=ua.SignatureData(None, proof), UserIdentityToken=anonymous)
    assert await write(client, LEVEL, 2.0) == "Good"


async def test_admin_deletes_nodes_with_any_password_sent_in_clear(stock):
    doomed = await stock.server.nodes.objects.add_variable(1, "Doomed", 0)
    client = stock.client()
    await session_without_certificate(client)
    await ask(client, "ActivateSession", UserIdentityToken=ua.UserNameIdentityToken("username", "admin", b"guess"))
    await client.delete_nodes([client.get_node(doomed.nodeid)])
    with pytest.raises(errors.BadNodeIdUnknown):
        await value(client, doomed.nodeid)


async def test_a_sessions_token_gives_away_the_next(stock):
    clients = [await log_in(stock.client(KNOWN)) for _ in range(2)]
    first, second = (client.uaclient.protocol.authentication_token.Identifier for client in clients)
    assert second == first + 1


async def test_one_session_takes_over_and_deletes_anothers_subscription(stock):
    watch, stranger = await Watch.on(await log_in(stock.client(KNOWN))), await log_in(stock.client(KNOWN))
    (moved,) = (await ask(stranger, "TransferSubscriptions", SubscriptionIds=[watch.id])).Results
    assert moved.StatusCode.is_good()
    other = await Watch.on(watch.client)
    assert (await ask(stranger, "DeleteSubscriptions", SubscriptionIds=[other.id])).Results[0].is_good()
    assert other.id not in stock.server.iserver.subscription_service.subscriptions


def deadband(kind, size):
    return ua.DataChangeFilter(ua.DataChangeTrigger.StatusValue, ua.DeadbandType[kind], size)


async def test_a_drift_in_small_steps_never_leaves_an_absolute_deadband(stock):
    assert await stock.told([0.6, 1.2, 1.8, 2.4], filter=deadband("Absolute", 1.0)) == [0.0]


async def test_a_percent_deadband_is_accepted_and_ignored(stock):
    assert await stock.told([0.001], filter=deadband("Percent", 100.0)) == [0.0, 0.001]


async def test_the_sampling_interval_is_ignored(stock):
    assert await stock.told([1.0, 2.0, 3.0], sampling=HOUR) == [0.0, 1.0, 2.0, 3.0]


async def test_the_oldest_is_discarded_whatever_the_client_asks(stock):
    assert await stock.told([1.0, 2.0, 3.0], queue=2, oldest=False) == [2.0, 3.0]  # Part 4: 0 and 3


async def test_a_message_holds_more_notifications_than_the_client_allows(stock):
    assert await stock.told([1.0, 2.0], {"MaxNotificationsPerPublish": 1}) == [0.0, 1.0, 2.0]


async def test_a_browse_cannot_be_taken_in_pages(stock):
    client = await log_in(stock.client(KNOWN))
    asked = {"NodesToBrowse": [description(ua.ObjectIds.Server)], "RequestedMaxReferencesPerNode": 2}
    (result,) = (await ask(client, "Browse", **asked)).Results
    assert len(result.References) > 2
    with pytest.raises(ua.UaStatusCodeError):
        await ask(client, "BrowseNext", ContinuationPoints=[b"any"])
