"""What Republish gives after a broken connection. tests/interop shows the same with node-opcua itself."""

from types import SimpleNamespace

import pytest
from asyncua import Client, ua

from bridge.opcua.sent import NODE_OPCUA, Sent
from bridge.opcua.values import Fault
from tests.support.opcua import nid
from tests.support.waiting import until


async def test_node_opcua_that_had_heard_nothing_yet_is_given_the_first_message():
    sent = Sent()
    sent.keep(b"initial values", 100)
    sent.reconnected(NODE_OPCUA)
    assert sent.again(0) == b"initial values"
    assert sent.catching_up
    with pytest.raises(Fault, match="BadMessageNotAvailable"):
        sent.again(2)
    assert not sent.catching_up


async def test_a_message_that_went_out_on_the_new_connection_is_not_given_twice():
    sent = Sent()
    sent.kept_alive()
    sent.reconnected(NODE_OPCUA)
    sent.keep(b"new", 100)
    assert not sent.catching_up
    with pytest.raises(Fault, match="BadMessageNotAvailable"):
        sent.again(2)


async def test_no_other_client_is_held_back_or_given_what_it_did_not_ask_for():
    sent = Sent()
    sent.keep(b"initial values", 100)
    sent.reconnected("urn:any:other")
    assert not sent.catching_up
    with pytest.raises(Fault, match="BadMessageNotAvailable"):
        sent.again(0)


@pytest.mark.parametrize("later", [[], [2]], ids=["and no change after it", "and a change after it"])
async def test_asyncuas_own_reconnect_loses_no_message_that_was_under_way(plant, monkeypatch, later):
    monkeypatch.setattr("bridge.opcua.sent.CATCH_UP_WITHIN", 3600)
    plant.put("unit.Count", 0)
    seen, lost = [], []
    async with Client(plant.url, timeout=30, watchdog_intervall=30, auto_reconnect=True) as client:
        asked = ua.CreateSubscriptionParameters(20, 100_000, 1, PublishingEnabled=True)
        listener = SimpleNamespace(datachange_notification=lambda _, value, __: seen.append(value))
        subscription = await client.create_subscription(asked, listener)
        subscription.is_stale = lambda _: False  # Or a busy machine has it start afresh.
        await subscription.subscribe_data_change(client.get_node(nid("unit.Count")), queuesize=10, sampling_interval=0)
        await until(lambda: seen and subscription.last_sequence_number == 2)  # A keep-alive has announced it.
        (channel,) = plant.server._channels
        sent, send = plant.server._subscriptions._all[subscription.subscription_id].sent, channel.send
        monkeypatch.setattr(channel, "send", lambda *message: lost.append(message) if sent.next > 2 else send(*message))
        plant.put("unit.Count", 1)
        await until(lambda: lost)
        for count in later:
            plant.put("unit.Count", count)
        plant.server._drop(channel, None)
        await until(lambda: len(seen) >= 2 + len(later))
        plant.put("unit.Count", 9)
        await until(lambda: 9 in seen)
    assert seen == [0, 1, *later, 9]
