"""The order of the OPC Foundation's .NET client after a lost message, played by node-opcua's bare services at the
installed command."""

from tests.interop.alarm_site import AlarmSite
from tests.interop.bacpy import eventually
from tests.interop.opcua_client import full
from tests.support.ports import free_port


def test_a_message_that_is_republished_after_a_newer_one_does_not_have_the_last_word(tmp_path, node):
    endpoint = f"opc.tcp://127.0.0.1:{free_port()}"
    site = AlarmSite(tmp_path, panels=0, contacts=0, leaks=1, poll=0.1, timeout=10)
    site.settings["opcua"] = {"endpoint": endpoint, "security": ["none"]}
    del site.settings["bacnet"]
    leak = site.detector.point_of(1)
    with site, site.start():
        client = node.connect(endpoint)

        def set_leak(wet):
            site.detector.set_all(wet)
            eventually(lambda: client.read(leak)["value"] is wet)

        set_leak(True)
        subscription = client.ask("subscribe_by_hand", node=full(leak))
        assert client.ask("publish")["values"] == [True]
        set_leak(False)
        lost = client.ask("publish")
        set_leak(True)
        newer = client.ask("publish")
        old = client.ask("republish", subscription=subscription, sequence=lost["sequence"])
        assert [newer["values"], old["values"]] == [[True], [False]]
        assert [newer["active"], old["active"]] == [[True], [False]]

        shown = {"values": [], "active": []}

        def set_right():
            message = client.ask("publish")
            for part, heard in shown.items():
                heard += message[part]
            return shown == {"values": [True], "active": [True]}

        eventually(set_right)
        client.close()
