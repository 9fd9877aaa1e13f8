"""The connection's limits, and what a client that misbehaves can cost."""

import asyncio
import itertools
import struct

import pytest
from asyncua import ua
from asyncua.ua import uaerrors as errors
from asyncua.ua.ua_binary import struct_to_binary, uatcp_to_binary

from bridge.core.errors import StartError
from bridge.opcua import limits
from bridge.opcua.server import OpcUaServer
from bridge.opcua.services import history_read
from bridge.opcua.transport.connections import Connections
from tests.support.opcua import Plant, Watch, ask, description, identity, log_in, nid, open_channel, value, wish
from tests.support.waiting import until

HELLO = uatcp_to_binary(b"HEL", ua.Hello())


async def connection(plant, data=HELLO, **options):
    reader, writer = await asyncio.open_connection("127.0.0.1", plant.port, **options)
    plant.cleanup.callback(writer.close)
    writer.write(data)
    return reader


async def error_of(reader):
    """The status in the Error message, after which the server hangs up."""
    data = await reader.read()
    return ua.StatusCode(struct.unpack_from("<I", data, data.index(b"ERRF") + 8)[0]).name


def chunk(kind, body):
    return kind + struct.pack("<I", 8 + len(body)) + body


@pytest.mark.parametrize(
    ("data", "status"),
    [
        (b"GET / HT", "BadTcpMessageTypeInvalid"),
        (b"HELF\xff\xff\xff\x7f", "BadTcpMessageTooLarge"),
        (b"HELF\0\0\0\0", "BadTcpMessageTooLarge"),
        (chunk(b"HELF", bytes(12)), "BadDecodingError"),
        (uatcp_to_binary(b"HEL", ua.Hello(ReceiveBufferSize=1)), "BadTcpNotEnoughResources"),
        (HELLO + HELLO, "BadTcpMessageTypeInvalid"),
        (HELLO + chunk(b"MSGF", bytes(16) + struct_to_binary(ua.GetEndpointsRequest())), "BadSecureChannelIdInvalid"),
        (HELLO + chunk(b"OPNF", bytes(4) + b"\xfe\xff\xff\xff" * 4), "BadDecodingError"),
    ],
)
async def test_what_is_not_the_protocol_gets_an_error_and_is_hung_up_on(plant, data, status):
    assert await error_of(await connection(plant, data)) == status


async def test_the_connection_past_the_limit_is_refused_while_the_others_are_served(plant, client):
    for _ in range(limits.CONNECTIONS - 1):
        assert await (await connection(plant)).readexactly(4) == b"ACKF"
    assert await error_of(await connection(plant, b"")) == "BadTcpServerTooBusy"
    assert await value(client, "unit.Link.Errors") == 0


async def test_one_address_cannot_keep_others_out_with_connections_that_never_log_in(plant, monkeypatch):
    monkeypatch.setattr(limits, "CONNECTIONS", 4)
    held = [await connection(plant, local_addr=("127.0.0.2", 0)) for _ in range(4)]
    client = await plant.client()
    await open_channel(client)
    assert await error_of(held[0]) == "BadTcpServerTooBusy"
    assert await error_of(await connection(plant, b"", local_addr=("127.0.0.2", 0))) == "BadTcpServerTooBusy"
    await client.create_session()
    await client.activate_session()
    assert await value(client, "unit.Link.Errors") == 0


async def test_large_answers_are_made_no_faster_than_their_client_takes_them(plant, client, monkeypatch):
    made = []

    async def large(*_):
        made.append(len(made))
        await asyncio.sleep(0)
        return bytes(2**21)

    monkeypatch.setattr(history_read, "_read", large)
    (channel,) = plant.server._connections.channels
    protocol = client.uaclient.protocol
    protocol.transport.pause_reading()
    asked = [protocol._send_request(ua.HistoryReadRequest(), 60) for _ in range(20)]
    await until(lambda: not channel.writable)
    await value(await plant.connect(), "unit.Link.Errors")
    assert channel._writer.transport.get_write_buffer_size() < limits.UNSENT_BYTES + 2**21 + 2**16
    assert len(made) < 20
    protocol.transport.resume_reading()
    assert len(await asyncio.gather(*asked)) == len(made) == 20


async def test_the_slow_requests_in_hand_are_limited_in_size_as_in_number(plant, client, monkeypatch):
    monkeypatch.setattr(limits, "SLOW_BYTES", 1000)
    (channel,) = plant.server._connections.channels
    large = {"NodesToRead": [ua.HistoryReadValueId(nid("x" * 2000))], "ReleaseContinuationPoints": False}
    async with channel.bulk_response_lock():
        first, second = (asyncio.create_task(ask(client, "HistoryRead", **large)) for _ in range(2))
        with pytest.raises(errors.BadServerTooBusy):
            await second
    assert (await first).Results[0].StatusCode.name == "BadNodeIdUnknown"


async def test_a_connection_that_opens_no_channel_is_closed(plant, monkeypatch):
    monkeypatch.setattr("bridge.opcua.transport.secure_channel.OPEN_TIMEOUT", 0)
    assert await error_of(await connection(plant, b"")) == "BadTimeout"


@pytest.mark.parametrize("mode", ["None", "Sign", "SignAndEncrypt"])
@pytest.mark.parametrize(("lifetime", "renewals", "used"), [(1, 1, 1), (1, 2, 2), (1, 3, 3), (3_600_000, 1, 0)])
async def test_a_silent_client_is_sent_the_old_token_until_it_expires_and_no_longer(
    tmp_path, monkeypatch, mode, lifetime, renewals, used
):
    """Part 4, OpenSecureChannel. A client that only waits for a notification never shows that it has the new one."""
    monkeypatch.setattr(limits, "CHANNEL_LIFETIME", (lifetime / 1000,) * 2)
    monkeypatch.setattr("bridge.opcua.transport.secure_channel.OPEN_TIMEOUT", 3600)
    monkeypatch.setattr("asyncua.Client._start_renew_loop", lambda _: None)
    async with Plant(tmp_path, "security: [none, sign, sign-and-encrypt]") as plant:
        who = None if mode == "None" else identity("client")
        if who:
            plant.trust.accept(who.certificate)
        client = await log_in(await plant.client(who=who, mode=mode))
        watch = await Watch.on(client, keep_alive=10_000)
        await watch.monitor("unit.Tripped")
        await watch.publish()
        waiting = asyncio.create_task(watch.publish())
        await until(lambda: any(each.publish_queue.has_request for each in plant.server._sessions._by_token.values()))

        secure = client.uaclient.protocol._connection
        tokens = [secure.security_token.TokenId]
        seen = []
        check = secure._check_sym_header
        monkeypatch.setattr(secure, "_check_sym_header", lambda header: (seen.append(header.TokenId), check(header)))
        for _ in range(renewals):
            await client.open_secure_channel(renew=True)
            client.uaclient.revolve_security_token()
            tokens.append(secure.security_token.TokenId)
        await asyncio.sleep(0.002)  # A lifetime of 1 ms is now over.
        plant.put("unit.Tripped", True)
        (change,) = (await waiting).NotificationMessage.NotificationData[0].MonitoredItems
        assert (change.Value.Value.Value, seen, len(set(tokens))) == (True, [tokens[used]], 1 + renewals)
        assert await value(client, "unit.Tripped") is True
        assert seen[-1] == tokens[-1]


async def test_the_message_size_is_stated_and_before_a_login_it_is_small(plant, log):
    client = await plant.client()
    await open_channel(client)
    assert client.uaclient.protocol._connection._limits.max_message_size == 16 * 2**20
    with pytest.raises((errors.BadRequestTooLarge, ConnectionError)):
        await ask(client, "GetEndpoints", LocaleIds=["x" * 60_000] * 3)
    assert any("a message holds at most 131,072 bytes" in line for line in log)


async def test_a_message_past_16_mb_is_refused(client, log):
    client.uaclient.protocol._connection._limits.max_message_size = 0
    with pytest.raises((errors.BadRequestTooLarge, ConnectionError)):
        await ask(client, "GetEndpoints", LocaleIds=["x" * 60_000] * 290)
    assert any("a message holds at most 16,777,216 bytes" in line for line in log)


async def test_a_request_may_hold_ten_thousand_operations_and_no_more(client):
    assert len((await ask(client, "DeleteSubscriptions", SubscriptionIds=[1] * 10_000)).Results) == 10_000
    with pytest.raises(errors.BadTooManyOperations):
        await ask(client, "DeleteSubscriptions", SubscriptionIds=[1] * 10_001)


async def test_a_response_larger_than_the_client_takes_is_a_fault(plant):
    client = await plant.client()
    client.max_messagesize = 20_000
    await open_channel(client)
    await client.create_session()
    await client.activate_session()
    with pytest.raises(errors.BadResponseTooLarge):
        await ask(client, "Browse", NodesToBrowse=[description("unit")] * 50)
    assert await value(client, "unit.Link.Errors") == 0


async def test_a_long_request_lets_other_clients_be_served(plant, client):
    other = await plant.connect()
    asked = [description("unit", NodeClassMask=ua.NodeClass.View)] * 1000
    browsing = asyncio.create_task(ask(client, "Browse", NodesToBrowse=asked))
    answers = 0
    while not browsing.done():
        await value(other, "unit.Link.Errors")
        answers += 1
    assert len(browsing.result().Results) == 1000
    assert answers >= 5


async def test_a_client_that_stops_reading_costs_bounded_memory_and_ends_with_the_last_value(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "BACKLOG_BYTES", 2**20)
    async with Plant(tmp_path) as plant:
        stalled = await Watch.on(await plant.connect(), keep_alive=50_000)
        other = await Watch.on(await plant.connect())
        await stalled.ask(
            "CreateMonitoredItems", ItemsToCreate=[wish("unit.Model", n, queue=10_000) for n in range(10)]
        )
        await other.monitor("unit.Count")
        transport = stalled.client.uaclient.protocol.transport
        transport.pause_reading()
        waiting = [asyncio.create_task(stalled.publish()) for _ in range(limits.PUBLISH_REQUESTS)]
        channel = next(iter(plant.server._connections.channels))
        subscription = plant.server._subscriptions._all[stalled.id]
        turns = itertools.count()

        def flood():
            for _ in range(10):
                plant.put("unit.Model", f"{next(turns):10000}")
            return not channel.writable

        await until(flood)
        for _ in range(50):
            flood()
        plant.put("unit.Model", "last")
        plant.put("unit.Count", 1)
        assert await other.values() == [None, 1]
        queued = sum(len(entry) for item in subscription.items.values() for entry in item.queue)
        assert queued < 2**20 and channel._writer.transport.get_write_buffer_size() < 2 * 2**20
        transport.resume_reading()
        newest = {}
        while list(newest.values()) != ["last"] * 10:
            for data in (await waiting.pop(0)).NotificationMessage.NotificationData:
                newest |= {each.ClientHandle: each.Value.Value.Value for each in data.MonitoredItems}
        for task in waiting:
            task.cancel()


async def test_a_write_that_waits_its_turn_is_not_sent_once_its_client_has_gone(plant, client):
    plant.driver.gate = asyncio.Event()
    writes = [ua.WriteValue(nid(name), 13, Value=ua.DataValue(1)) for name in ("unit.Count", "unit.Mode")]
    writing = asyncio.create_task(ask(client, "Write", NodesToWrite=writes))
    await until(lambda: plant.driver.sent)
    writing.cancel()
    client.disconnect_socket()
    await until(lambda: not plant.core.status.clients())
    plant.driver.gate.set()
    await plant.core.writes.close()
    assert [(record.path, record.result) for record in plant.core.writes.recent] == [("Count", "done")]


async def test_subscribers_are_told_of_a_stop(plant, client):
    watch = await Watch.on(client, interval=3_600_000)
    waiting = asyncio.create_task(watch.publish())
    await asyncio.create_task(value(client, "unit.Link.Errors"))  # As a task, it is sent after the Publish.
    await plant.server.stop()
    assert (await waiting).NotificationMessage.NotificationData[0].Status.name == "BadShutdown"


async def test_a_taken_port_says_how_to_choose_another(plant):
    second = OpcUaServer(plant.core, plant.site.opcua, plant.site.state_dir, plant.site.folder)
    with pytest.raises(StartError, match=rf"{plant.port}: the port is taken.*opcua\.endpoint"):
        await second.start()
    await second.stop()


async def test_refusals_are_logged_once_a_minute_each_and_a_hundred_in_all(log):
    now = [0.0]
    connections = Connections(None, None, lambda: now[0])
    for _ in range(3):
        connections.log_refusal("a client", "the same cause")
    assert len([line for line in log if "the same cause" in line]) == 1
    for number in range(300):
        connections.log_refusal("a scanner", f"cause {number}")
    assert len([line for line in log if "turned away" in line]) == 100
    now[0] += 60
    connections.log_refusal("a client", "the same cause")
    assert len([line for line in log if "the same cause" in line]) == 2
