"""A server on every interface. It runs in a network namespace of its own, which has nothing but loopback."""

import json
import socket
import subprocess
import sys
from pathlib import Path

from tests.interop.opcua_client import NodeOpcUa
from tests.support.processes import Running, write_site

ADDRESSES = ("127.0.0.1", "192.0.2.7")


def test_each_client_is_given_the_address_that_it_used(tmp_path):
    script = f'ip link set lo up && ip address add {ADDRESSES[1]}/32 dev lo && exec "$@"'
    inside = [sys.executable, "-m", "tests.interop.test_opcua_interfaces", tmp_path]
    command = ["unshare", "--net", "--map-root-user", "sh", "-c", script, "sh", *inside]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE, check=True)
    assert json.loads(done.stdout) == [[f"opc.tcp://{address}:4840"] for address in ADDRESSES]


def ask_by_each_address(folder):
    assert [name for _, name in socket.if_nameindex() if name.startswith(("e", "w"))] == [], (
        "this is the host's network"
    )
    site = write_site(folder, "opcua: {endpoint: 'opc.tcp://0.0.0.0:4840', security: none}")
    with NodeOpcUa(folder) as node, Running("run", site):
        clients = [node.connect(f"opc.tcp://{address}:4840") for address in ADDRESSES]
        return [[endpoint["url"] for endpoint in client.ask("endpoints")] for client in clients]


if __name__ == "__main__":
    print(json.dumps(ask_by_each_address(sys.argv[1])))
