"""What Republish gives after a broken connection. tests/interop shows the same with node-opcua itself."""

import pytest

from bridge.opcua.sent import NODE_OPCUA, Sent
from bridge.opcua.values import Fault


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
