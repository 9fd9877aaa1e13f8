"""The installed command on BACnet/SC, with rusty-bacnet as its hub, as its client and as a device beside it."""

import asyncio
import stat
import subprocess
import zipfile

import aiohttp
import pytest
import rusty_bacnet as rusty
from rusty_bacnet import ObjectIdentifier, ObjectType, PropertyIdentifier, PropertyValue

from tests.interop.alarm_site import GATEWAY, AlarmSite
from tests.interop.bacnet_lab import frames
from tests.interop.bacpy import BacPy
from tests.support.ports import free_port
from tests.support.processes import fieldbridge
from tests.support.sc_authority import Authority
from tests.support.waiting import until

LEAKS = GATEWAY + 1
CONTACT = ObjectIdentifier(ObjectType.BINARY_INPUT, 101)
DEVICE = ObjectIdentifier(ObjectType.DEVICE, GATEWAY)
VALUE, LOCATION = PropertyIdentifier.PRESENT_VALUE, PropertyIdentifier.LOCATION
CLIENT = bytes.fromhex("02000000000a")


@pytest.fixture
def site(tmp_path):
    with AlarmSite(tmp_path, panels=0, contacts=0, leaks=160, poll=0.1, timeout=10) as site:
        site.authority = Authority(tmp_path)
        yield site


def without_ip(site):
    for key in ("address", "port", "allow_writes"):
        del site.settings["bacnet"][key]


def sc_keys(url, files, vmac):
    paths = {"sc_ca_cert": files["ca"], "sc_client_cert": files["certificate"], "sc_client_key": files["key"]}
    return {"transport": "sc", "sc_hub": url, "sc_vmac": vmac, "sc_device_uuid": vmac.ljust(16, b"\x01"), **paths}


def client_of(url, files):
    return rusty.BACnetClient(interface="127.0.0.1", apdu_timeout_ms=2000, **sc_keys(url, files, CLIENT))


def hub_at(port, files):
    arguments = files["certificate"], files["key"], bytes.fromhex("020000000001")
    return rusty.ScHub(f"127.0.0.1:{port}", *arguments, ca_cert=files["ca"], device_uuid=port.to_bytes(16))


async def discover(client, count):
    """The VMAC behind which each device is found."""

    async def found():
        devices = await client.discover(200)
        return len(devices) >= count and {it.object_identifier.instance: bytes(it.mac_address) for it in devices}

    return await until(found)


async def reload(site, status=0):
    return await asyncio.to_thread(site.reload, status)


async def assert_long_answer_comes(client):
    """rusty-bacnet asks for segments of 1476 bytes, which its own connection cannot take from a routed device."""
    device = ObjectIdentifier(ObjectType.DEVICE, LEAKS)
    assert len((await client.read_property_from_device(LEAKS, device, PropertyIdentifier.OBJECT_LIST)).value) > 300


async def logged(gateway, text, count=1):
    await asyncio.to_thread(gateway.wait_for, text, in_log=True, count=count, timeout=30)


async def test_a_node_is_found_and_read_through_either_hub_and_keeps_its_vmac_through_a_kill(site):
    ports = free_port(), free_port()
    primary, failover = (f"wss://127.0.0.1:{port}" for port in ports)
    hubs, workstation = site.authority.issue("hub"), site.authority.issue("workstation")
    without_ip(site)
    sc = site.authority.issue("gateway") | {
        "hub": primary,
        "failover_hub": failover,
        "reconnect": 0.1,
        "heartbeat": 0.2,
    }
    site.settings["bacnet"]["sc"] = sc
    async with hub_at(ports[1], hubs):
        with site.start() as gateway:
            async with client_of(failover, workstation) as client:
                devices = await discover(client, 2)
                assert sorted(devices) == [GATEWAY, LEAKS]
                assert "The failover hub is in use" in site.get("/healthz")
            gateway.kill()
        vmac = devices[GATEWAY].hex(":")
        async with hub_at(ports[0], hubs), client_of(primary, workstation) as client:
            with site.start() as gateway:
                await logged(gateway, f"is on the hub {primary}")
                assert (await client.read_property(vmac, DEVICE, PropertyIdentifier.VENDOR_NAME)).value == "fieldbridge"
                site.detector.set([1], True)
                await discover(client, 2)

                async def is_wet():
                    return (await client.read_property_from_device(LEAKS, CONTACT, VALUE)).value == 1

                await until(is_wet)
                await assert_long_answer_comes(client)
                roof = PropertyValue.character_string("Roof")
                with pytest.raises(rusty.BacnetProtocolError) as refused:
                    await client.write_property(vmac, DEVICE, LOCATION, roof)
                assert refused.value.error_code == 40  # write-access-denied
                sc["allow_writes"] = [CLIENT.hex(":")]
                await reload(site)
                await client.write_property(vmac, DEVICE, LOCATION, roof)
                assert (await client.read_property(vmac, DEVICE, LOCATION)).value == "Roof"
                assert sum("is on the hub" in line for line in gateway.log) == 1

                sc |= Authority(site.folder, "other").issue("foreign")
                sc["ca"] = str(site.authority.file)
                await reload(site)
                await until(lambda: "no connection to the BACnet/SC hub" in site.get("/healthz"))
                assert "not signed by an authority" in site.get("/healthz")


async def test_the_hub_serves_a_subscriber_refuses_bad_certificates_and_takes_a_renewed_one(site):
    folder, authority = site.folder, site.authority
    port = free_port()
    url = f"wss://127.0.0.1:{port}"
    assert fieldbridge("sc-request", "Plant room", "--host", "127.0.0.1", cwd=folder).returncode == 0
    key = (folder / "node.key").read_bytes()
    assert stat.S_IMODE((folder / "node.key").stat().st_mode) == 0o600
    authority.sign_request(folder / "node.csr", folder / "node.pem", days=10)
    without_ip(site)
    del site.settings["bacnet"]["virtual_network"], site.settings["devices"]["leaks"]["bacnet_instance"]
    site.settings["devices"]["leaks"]["bacnet_offset"] = 0
    site.settings["bacnet"]["sc"] = {
        "listen": f"127.0.0.1:{port}",
        "ca": "ca.pem",
        "certificate": "node.pem",
        "key": "node.key",
    }
    workstation = authority.issue("workstation")
    foreign = Authority(folder, "other").issue("foreign") | {"ca": workstation["ca"]}
    with site.start() as gateway:
        assert "certificate expires on" in site.get("/healthz")
        for files, cause in ((authority.issue("expired", -1), "has expired"), (foreign, "local issuer")):
            with pytest.raises((rusty.BacnetError, RuntimeError)):
                async with client_of(url, files):
                    pass
            await logged(gateway, cause)

        authority.sign_request(folder / "node.csr", folder / "node.pem", days=-1)
        assert "expired on" in await reload(site, status=2)
        assert "used the key" in fieldbridge("sc-request", "Plant room", "--host", "127.0.0.1", cwd=folder).stdout
        authority.sign_request(folder / "node.csr", folder / "node.pem")
        assert "new certificates" in await reload(site)
        assert "certificate" not in site.get("/healthz") and (folder / "node.key").read_bytes() == key

        async with client_of(url, workstation) as client:
            vmac = (await discover(client, 1))[GATEWAY].hex(":")
            notifications = await client.cov_notifications()
            await client.subscribe_cov(vmac, 1, CONTACT, True, 60)
            while (await anext(notifications)).monitored_object_identifier != CONTACT:
                pass
            site.detector.set([1], True)
            async for each in notifications:
                if each.monitored_object_identifier == CONTACT and each.values[0]["value"].value == 1:
                    break
            assert f"node with VMAC {CLIENT.hex(':')}" in site.get("/api/status")
            assert vmac in fieldbridge("status", folder / "site.yaml").stdout
        assert fieldbridge("backup", folder / "site.yaml", "--out", folder / "copy.zip").returncode == 0
    saved = {name.rpartition("/")[2] for name in zipfile.ZipFile(folder / "copy.zip").namelist()}
    assert {"ca.pem", "node.pem", "node.key", "bacnet.json"} <= saved


async def test_a_workstation_on_ip_reaches_a_device_on_sc_only_once_the_site_asks(site):
    port = free_port()
    bacnet = site.settings["bacnet"]
    bacnet |= {"network": 10, "sc": site.authority.issue("gateway") | {"listen": f"127.0.0.1:{port}", "network": 20}}
    keys = sc_keys(f"wss://127.0.0.1:{port}", site.authority.issue("controller"), bytes.fromhex("020000000077"))
    controller = rusty.BACnetServer(77, "Controller", interface="127.0.0.1", **keys)
    with site.start(), BacPy() as station:
        await controller.start()
        try:
            async with client_of(keys["sc_hub"], site.authority.issue("workstation")) as client:
                await discover(client, 3)
                await assert_long_answer_comes(client)
            router = f"127.0.0.1:{site.bacnet_port}"
            assert await asyncio.to_thread(station.discover, 3, router=router, seconds=5) == [GATEWAY, LEAKS]
            bacnet["route_between"] = ["ip", "sc"]
            await reload(site)
            assert await asyncio.to_thread(station.discover, 3, router=router, seconds=5) == [77, GATEWAY, LEAKS]
            assert await asyncio.to_thread(station.read, 77, "device,77", "object-name") == "Controller"
        finally:
            await controller.stop()


async def test_tshark_decodes_all_that_the_hub_sends_up_to_an_alarm_and_its_goodbye(site):
    port = free_port()
    without_ip(site)
    site.settings["bacnet"]["sc"] = site.authority.issue("gateway") | {"listen": f"127.0.0.1:{port}"}
    site.notify(device=9)
    tls = site.authority.tls(site.authority.issue("workstation"))
    heard = []
    with site.start() as gateway:
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(f"wss://127.0.0.1:{port}", protocols=["hub.bsc.bacnet.org"], ssl=tls) as socket,
        ):

            async def exchange(sent, wanted):
                await socket.send_bytes(bytes.fromhex(sent))
                while not heard or not wanted(heard[-1]):
                    heard.append(await socket.receive_bytes(timeout=30))

            await exchange(f"06000001 {CLIENT.hex()} {1:032x} 0640 05d9", lambda it: it[0] == 7)
            own = heard[0][4:10].hex()
            await exchange(f"05040002 {own}", lambda it: it[0] == 4)
            await exchange(f"02040003 {own}", lambda it: it[0] == 0)
            await exchange("0a000004", lambda it: it[0] == 11)
            read_port = "0104 0005010e 0c0e000003 1e09081f"
            await exchange(f"01040005 {own} {read_port}", lambda it: b"BACnet/SC port" in it)
            site.detector.set([1], True)
            i_am = "0100 1000 c402000009 2205c4 9100 2100"
            await exchange(f"01040006 {'ff' * 6} {i_am}", lambda it: b"Tripped at contact 1" in it)
            stopped = asyncio.create_task(asyncio.to_thread(gateway.stop))
            heard += [frame.data async for frame in socket]
            assert await stopped == 0
    capture = site.folder / "sc.pcapng"
    dump = "".join(f"0000 {each.hex(' ')}\n" for each in heard)
    subprocess.run(["text2pcap", "-q", "-P", "bscvlc", "-", capture], input=dump, text=True, check=True)
    assert frames(capture, "_ws.malformed || _ws.expert.severity >= warning || !bscvlc") == []
    assert {int(it[:4], 16) for it in frames(capture, "bscvlc", "bscvlc.function")} == {0, 1, 4, 7, 8, 11}
    # Each device's restart notification. A node that connects at once hears the broadcast as well as its own copy.
    restarted = frames(capture, "bacapp.unconfirmed_service == 2", "bacapp.instance_number")
    assert {int(it.partition(",")[0]) for it in restarted} == {GATEWAY, LEAKS}
    assert frames(capture, "bacapp.confirmed_service == 2", "bacapp.to_state")[0] == "2"  # offnormal
