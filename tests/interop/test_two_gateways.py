"""A site split by bus: two gateways on one BACnet/IP network and under one OPC UA client."""

import contextlib
from typing import NamedTuple

import pytest

from tests.interop.bacpy import BacPy, eventually
from tests.interop.opcua_client import DEVICE_SET, NodeOpcUa
from tests.support.ports import free_port
from tests.support.processes import Running, write_site

pytestmark = pytest.mark.timeout(400)

# The same models at the same Modbus addresses. Only what docs/performance.md says must differ does.
SITE = """
name: {name}
opcua: {{endpoint: "{endpoint}", security: none}}
bacnet: {{address: {host}/8, port: {port}, instance: {number}, virtual_network: {number}}}
buses:
  plant: {{port: "tcp://127.0.0.1:{line}", protocol: modbus-tcp}}
devices:
  {name}-leaks: {{model: deeter-ild, bus: plant, address: 5, bacnet_instance: {leaks}, options: {{sensors: 8}}}}
  {name}-gas: {{model: delphian-como, bus: plant, address: 1, bacnet_instance: {gas}}}
"""
NAMES = {4000: "east", 4001: "east-gas", 4005: "east-leaks", 5000: "west", 5001: "west-gas", 5005: "west-leaks"}
SENSOR_6, SENSOR_7 = "binary-input,601", "binary-input,701"
NAMESPACES, SERVERS = "i=2255", "i=2254"


class Half(NamedTuple):
    endpoint: str
    field: Running


@pytest.fixture(scope="module")
def port():
    return free_port()


@pytest.fixture(scope="module")
def halves(tmp_path_factory, port):
    """Sensor 6 is wet in the east, and sensor 7 in the west."""
    found = {}
    with contextlib.ExitStack() as stack:
        for name, host, number, wet in (("east", "127.0.0.2", 4000, 6), ("west", "127.0.0.3", 5000, 7)):
            endpoint = f"opc.tcp://127.0.0.1:{free_port()}"
            numbers = {"number": number, "gas": number + 1, "leaks": number + 5}
            text = SITE.format(name=name, endpoint=endpoint, host=host, port=port, line=free_port(), **numbers)
            site = write_site(tmp_path_factory.mktemp(name), text)
            found[name] = Half(endpoint, stack.enter_context(Running("simulate", site)))
            found[name].field.say(f"{name}-leaks wet {wet}")
            found[name].field.wait_for("done")
            stack.enter_context(Running("run", site))
        yield found


def test_one_broadcast_finds_every_device_of_both_under_its_own_number_and_name(halves, port):
    with BacPy(port=port) as workstation:
        assert workstation.discover(len(NAMES)) == sorted(NAMES)
        assert {number: workstation.read(number, f"device,{number}", "object-name") for number in NAMES} == NAMES

        def shown():
            return [workstation.latest(device, it) for device in (4005, 5005) for it in (SENSOR_6, SENSOR_7)]

        for device in (4005, 5005):
            workstation.subscribe(device, [SENSOR_6, SENSOR_7])
        eventually(lambda: [told and told[0] for told in shown()] == [1, 0, 0, 1])


def test_one_opc_ua_client_tells_the_two_apart_and_finds_the_same_types_in_both(halves, tmp_path):
    with NodeOpcUa(tmp_path) as node:
        east, west = (node.connect(half.endpoint) for half in halves.values())
        assert east.read(SERVERS)["value"] != west.read(SERVERS)["value"]
        uris = [client.read(NAMESPACES)["value"] for client in (east, west)]
        assert [found[4] for found in uris] == ["urn:fieldbridge:east", "urn:fieldbridge:west"]
        assert uris[0][3] == uris[1][3] == "urn:fieldbridge:models"

        nodes = [{each["node"] for each in client.walk(DEVICE_SET)} for client in (east, west)]
        assert "ns=4;s=east-leaks.Sensors.6.Leak" in nodes[0] and "ns=4;s=west-leaks.Sensors.6.Leak" in nodes[1]
        assert [shared for shared in nodes[0] & nodes[1] if shared.startswith("ns=4;")] == []

        for name, client, wet in (("east", east, 6), ("west", west, 7)):
            client.subscribe([f"{name}-leaks.Sensors.{number}.Leak" for number in (6, 7)])
            for number in (6, 7):
                client.wait_change(f"{name}-leaks.Sensors.{number}.Leak", value=number == wet, status="Good")
