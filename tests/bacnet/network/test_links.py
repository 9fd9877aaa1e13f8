"""The router with BACnet/IP (network 10), BACnet/SC (20) and MS/TP (30), all in memory."""

import asyncio
import contextlib
from functools import partial

from bridge.bacnet.datalink.link import DataLink
from bridge.bacnet.encoding.addresses import BROADCAST
from bridge.bacnet.export.pics import pics_files
from tests.bacnet import bench as wire
from tests.bacnet.bench import GATEWAY, UNIT, WRITER, settle, site
from tests.support.bacnet import frame
from tests.support.virtual_time import virtual

NODE = 0x02000000000A
VMAC = f"{NODE:012x}"
FROM_WRITER = "000a06c000020abac0"
TO_UNIT = f"004d06{UNIT:012x}"
READ = "0005010c0c023fffff194b"
WRITE = "0005020f0c0080000219553e4441a000003f"
"""20.0 to analog-value 2."""
I_AM_9 = "0100 1000 c402000009 2205c4 9100 2100"


def three_links(keys="", sc="", mstp=""):
    return (
        f"network: 10, sc: {{hub: 'wss://hub.example', ca: a, certificate: b, key: c, network: 20, {sc}}}, "
        f"mstp: {{port: /dev/ttyUSB9, mac: 12, network: 30, {mstp}}}, {keys}"
    )


def adds_recipient(network, mac):
    entry = f"8201fe b400000000 b4173b3b63 1e21{network:02x}{mac}1f 2101 10 8205e0"
    return f"0124{TO_UNIT}ff 00050308 0c03c00002 1966 3e{entry}3f"


class MemoryLink(DataLink):
    def __init__(self, name, context, diagnostics):
        super().__init__(name, context, diagnostics)
        self.sent = []

    def send(self, npdu, to):
        self.sent.append((npdu.hex(), "all" if to == BROADCAST else to[1]))

    async def run(self):
        self.on_joined()
        await asyncio.Event().wait()

    async def hear(self, npdu, mac, broadcast=False):
        """What is sent on this link in answer."""
        self.sent.clear()
        self.pass_up(bytes.fromhex(npdu), mac, broadcast)
        await settle()
        return self.sent


@contextlib.asynccontextmanager
async def running(keys, keeper=None, **keywords):
    others = [partial(MemoryLink, "sc"), partial(MemoryLink, "mstp")]
    async with wire.running(keeper=keeper, other_links=others, bacnet=keys, **keywords) as bench:
        _, bench.sc, bench.mstp = bench.stack.links
        bench.at_start = bench.sc.sent[:], bench.mstp.sent[:]
        for sent in (bench.sc.sent, bench.mstp.sent, bench.wire):
            sent.clear()
        yield bench


async def from_ip(bench, npdu, function=0x0A):
    return [(datagram[8:], to) for datagram, to in await bench.inject(frame(bytes.fromhex(npdu), function).hex())]


@virtual
async def test_each_link_is_told_of_the_devices_with_its_own_longest_apdu_and_has_its_port():
    async with running(three_links()) as bench:
        for sent, size, number in zip(bench.at_start, ("05c4", "01e0"), ("0014", "001e"), strict=True):
            assert sent[:2] == [("018001004d", "all"), (f"018013{number}01", "all")]
            assert (f"0120ffff00ff1000c402000fa022{size}910022022b", "all") in sent
            assert sum(npdu.startswith("01001002") for npdu, _ in sent) == 1  # The gateway's restart notification.
        ports = [f"network-port,{number}" for number in (1, 2, 3, 4)]
        assert [await bench.ws.read(GATEWAY, port, "network-number") for port in ports] == [10, 77, 20, 30]
        assert [await bench.ws.read(GATEWAY, port, "apdu-length") for port in ports] == [1476, 1476, 1476, 480]
        assert await bench.ws.read(GATEWAY, ports[3], "max-master") == 127


@virtual
async def test_an_answer_is_cut_to_what_the_link_carries_whatever_the_client_takes():
    async with running(three_links(), model=wire.many(200), devices=1) as bench:
        object_list = f"0124{TO_UNIT}ff 0205010c0c023fffff194c"
        ((segment, _),) = await bench.mstp.hear(object_list, 5)
        ((whole, _),) = await bench.sc.hear(object_list, NODE)
        assert (len(segment) // 2 - 11, segment[22:24], whole[22:24]) == (480, "3c", "30")


@virtual
async def test_nothing_passes_between_real_networks_unless_the_site_asks():
    async with running(three_links()) as bench:
        assert await from_ip(bench, f"0124001406{VMAC}ff{READ}") == [("018003010014", WRITER)]
        await from_ip(bench, "0120ffff00ff1008", 0x0B)
        await from_ip(bench, "01800100 63", 0x0B)
        assert await from_ip(bench, "0180000014", 0x0B) == []
        assert bench.sc.sent == bench.mstp.sent == []
        assert "Passes no message between" in pics_files(bench.site).popitem()[1].decode()


@virtual
async def test_messages_pass_between_the_links_that_the_site_names_and_not_to_the_third():
    async with running(three_links("route_between: [ip, mstp]")) as bench:
        assert bench.at_start[1][0] == ("018001004d000a", "all")
        assert [npdu for npdu, _ in await from_ip(bench, "018000")] == ["018001004d001e"]
        await from_ip(bench, f"0124001e0105ff{READ}")
        await from_ip(bench, "0120ffff00ff1008 0901 1901", 0x0B)
        await from_ip(bench, "0120ffff0001 1008 0901 1901", 0x0B)  # It has no hop left.
        assert bench.mstp.sent == [(f"010c{FROM_WRITER}{READ}", 5), (f"0128ffff00{FROM_WRITER}fe100809011901", "all")]
        await bench.mstp.hear(f"0120{FROM_WRITER}ff 20010f", 5)
        assert bench.wire[-1] == (frame(bytes.fromhex("0108001e0105 20010f")), WRITER)

        await bench.mstp.hear("0180010063", 7, True)
        assert bench.wire[-1][0].hex().endswith("0180010063")
        await from_ip(bench, f"012400630109ff{READ}")
        assert bench.mstp.sent == [(f"012c00630109{FROM_WRITER}fe{READ}", 7)]

        for npdu, reason in {
            f"001e0105ff{READ}{'00' * 500}": "04001e",
            f"001e020505ff{READ}": "06001e",
            f"001406{VMAC}ff{READ}": "010014",
        }.items():
            assert await from_ip(bench, f"0124{npdu}") == [(f"018003{reason}", WRITER)]
        assert bench.sc.sent == []
        assert await bench.sc.hear(f"0124001e0105ff{READ}", NODE) == [("01800301001e", NODE)]


@virtual
async def test_nobody_writes_without_an_ip_address_until_the_link_itself_allows_it():
    async with running(three_links()) as bench:

        async def writers():
            direct, routed = f"0124{TO_UNIT}ff{WRITE}", f"012c{TO_UNIT}00630109ff{WRITE}"
            tries = [(bench.sc, direct, NODE), (bench.sc, routed, NODE), (bench.sc, direct, 5), (bench.mstp, direct, 5)]
            return [(await link.hear(npdu, mac))[-1][0].endswith("20020f") for link, npdu, mac in tries]

        assert await writers() == [False] * 4
        await bench.reload(bacnet=three_links(sc="allow_writes: any"))
        assert await writers() == [True, False, True, False]
        await bench.reload(bacnet=three_links(sc="allow_writes: ['02:00:00:00:00:0A']", mstp="allow_writes: [5]"))
        assert await writers() == [True, True, False, True]


@virtual
async def test_an_unconfirmed_alarm_and_a_change_of_value_are_sent_when_the_link_is_back():
    async with running(three_links("recipients: [{device: 9, confirmed: false}]")) as bench:
        link = bench.sc
        await link.hear(I_AM_9, NODE)
        await bench.put("Leak", False)
        await link.hear(f"0124{TO_UNIT}ff 00050105 0901 1c00c00004 2900 3900", NODE)
        link.port.reliable = False
        await bench.put("Leak", True)
        link.sent.clear()
        link.port.reliable = True
        link.on_joined()
        await asyncio.sleep(30)
        assert sorted(npdu[22:26] for npdu, to in link.sent if to == NODE) == ["1002", "1003"]


@virtual
async def test_a_workstation_on_either_link_names_itself_as_a_recipient_by_its_local_address():
    async with running(three_links(sc="allow_writes: any", mstp="allow_writes: any")) as bench:
        bench.directory.context.note_sc_node(NODE.to_bytes(6))
        for link, mac, encoded in ((bench.sc, NODE, f"6506{VMAC}"), (bench.mstp, 5, "6105")):
            assert (await link.hear(adds_recipient(0, encoded), mac))[0][0].endswith("200308")
        await bench.put("Leak", True)
        assert [(link.sent[-1][0][22:26], link.sent[-1][1]) for link in (bench.sc, bench.mstp)] == [
            ("1003", NODE),
            ("1003", 5),
        ]
        assert bench.wire == []


@virtual
async def test_an_i_am_is_broadcast_if_the_site_asks_and_only_on_the_link_that_asked():
    async with running(three_links("broadcast_i_am: true")) as bench:
        who_is = "0100 1008"
        assert [to for _, to in await from_ip(bench, who_is, 0x0B)] == [wire.BROADCAST]
        other_port = (WRITER[0], 50000)
        answers = await bench.inject(frame(bytes.fromhex(who_is)).hex(), other_port)
        assert {to for _, to in answers} == {wire.BROADCAST, other_port}
        assert bench.sc.sent == []
        assert [to for _, to in await bench.sc.hear(who_is, NODE, True)] == ["all"]


@virtual
async def test_a_bbmd_behind_nat_gives_its_public_address_to_all_outside_its_subnet():
    peer, public = ("198.51.100.2", 47808), "cb007105bac1"
    keys = "bbmd: {peers: [198.51.100.2, '203.0.113.5:47809'], public_address: '203.0.113.5:47809'}"
    async with wire.running(site(keys)) as bench:
        assert {to for _, to in bench.wire} == {wire.BROADCAST, peer}
        assert {datagram[4:10].hex() for datagram, to in bench.wire if to == peer} == {public}
        assert await bench.inject("81020004", peer) == [(f"81030018{public}ffffffffc6336402bac0ffffffff", peer)]
        assert await bench.inject(f"8104000e{public}01001008", peer) == []
        assert await bench.ws.read(GATEWAY, "network-port,1", "bacnet-ip-nat-traversal")


def alarms_on(link):
    return [to for npdu, to in link.sent if npdu[22:26] == "1003"]


@virtual
async def test_an_i_am_on_plain_ip_takes_a_recipient_from_sc_only_if_it_no_longer_answers_there():
    async with running(three_links("recipients: [{device: 9, confirmed: false}]")) as bench:
        await bench.put("Leak", False)
        await bench.sc.hear(I_AM_9, NODE)
        await from_ip(bench, I_AM_9)
        asked = [npdu for npdu, to in bench.sc.sent if to == "all"]
        await bench.sc.hear(I_AM_9, NODE)
        await asyncio.sleep(60)
        await bench.put("Leak", True)
        assert alarms_on(bench.sc) == [NODE]
        assert asked == ["0120ffff00ff100809091909"]

        await from_ip(bench, I_AM_9)
        await asyncio.sleep(60)
        bench.wire.clear()
        await bench.put("Leak", False)
        await asyncio.sleep(30)
        assert alarms_on(bench.sc) == [NODE]
        assert [to for datagram, to in bench.wire if datagram[15:17] == b"\x10\x03"] == [WRITER]


@virtual
async def test_a_recipient_is_found_by_a_network_number_that_the_gateway_was_not_told():
    keys = three_links(sc="allow_writes: any").replace("network: 10,", "").replace("network: 20,", "")
    async with running(keys) as bench:
        bench.directory.context.note_sc_node(NODE.to_bytes(6))
        await bench.sc.hear(adds_recipient(20, f"6506{VMAC}"), NODE)
        await from_ip(bench, adds_recipient(10, "6506c000020abac0"))
        await bench.put("Leak", True)
        await asyncio.sleep(30)
        assert alarms_on(bench.sc) == [NODE]
        assert [to for datagram, to in bench.wire if datagram[15:17] == b"\x10\x03"] == [WRITER]


@virtual
async def test_plain_ip_does_not_draw_the_alarms_for_sc_by_claiming_its_network_number():
    async with running(three_links(sc="allow_writes: any").replace("network: 10,", "")) as bench:
        bench.directory.context.note_sc_node(NODE.to_bytes(6))
        await bench.sc.hear(adds_recipient(20, f"6506{VMAC}"), NODE)
        await from_ip(bench, "018013001401", 0x0B)
        await bench.put("Leak", True)
        assert alarms_on(bench.sc) == [NODE]


@virtual
async def test_a_broadcast_alarm_waits_while_no_link_is_up(monkeypatch):
    async with running(three_links(sc="allow_writes: any")) as bench:
        await bench.sc.hear(adds_recipient(0, "60"), NODE)
        monkeypatch.setattr(bench.stack.links[0], "can_reach", lambda _: False)  # As on a site without BACnet/IP.
        bench.sc.port.reliable = bench.mstp.port.reliable = False
        await bench.put("Leak", True)
        bench.sc.sent.clear()
        bench.sc.port.reliable = True
        bench.sc.on_joined()
        await asyncio.sleep(30)
        assert alarms_on(bench.sc) == ["all"]
