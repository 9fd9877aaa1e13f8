"""Out_Of_Service (ASHRAE 135, clause 12), set by bac-py at the installed command, with node-opcua looking on."""

import json
from contextlib import closing

import pytest

from tests.interop.bacpy import BacPy, Refused, eventually
from tests.interop.curl import problems
from tests.interop.field import Field
from tests.support.ports import free_port
from tests.support.processes import Running, fieldbridge, write_site

SITE = """
opcua: {{endpoint: "opc.tcp://127.0.0.1:{opcua}", security: none}}
web: {{listen: "127.0.0.1:{web}"}}
bacnet:
  address: 127.0.0.1/8
  port: {bacnet}
  instance: 4000
  allow_writes: 127.0.0.1
  recipients: [{{address: "127.0.0.1:{station}"}}]
buses:
  line: {{port: "tcp://127.0.0.1:{line}", protocol: modbus-tcp, timeout: 10}}
devices:
  cable: {{model: deeter-lkc1500, bus: line, address: 6, poll: 0.1}}
"""
LEAK, LENGTH = (4000, "binary-input,1"), (4000, "analog-value,4")
# Status_Flags: in-alarm, fault, overridden, out-of-service.
CLEAR, OUT, IN_ALARM, OUT_IN_ALARM, OUT_AT_FAULT = [0, 0, 0, 0], [0, 0, 0, 1], [1, 0, 0, 0], [1, 0, 0, 1], [1, 1, 0, 1]


def test_an_object_out_of_service_is_bacnets_alone_until_it_is_put_back_or_a_restart(tmp_path, node):
    ports = {name: free_port() for name in ("opcua", "web", "bacnet", "line")}

    def told(value, flags):
        eventually(lambda: station.latest(*LEAK) == (value, flags))

    def announced():
        return [event["to_state"] for event in station.events() if event["event_object_identifier"] == LEAK[1]]

    def shown():
        return [problem for problem in problems(ports["web"]) if "out of service" in problem]

    with BacPy() as station:
        site = write_site(tmp_path, SITE.format(station=station.port, **ports))
        with Field(site) as field:
            field.start()
            with Running("run", site), closing(node.connect(f"opc.tcp://127.0.0.1:{ports['opcua']}")) as client:
                station.discover(1, router=f"127.0.0.1:{ports['bacnet']}")
                station.subscribe(*LEAK)
                told(0, CLEAR)
                eventually(lambda: client.read("cable.CableLength")["value"] == 100)
                for prop in ("present-value", "reliability"):
                    with pytest.raises(Refused, match="property: write-access-denied"):
                        station.write_raw(*LEAK, "9101", prop)

                station.write(*LEAK, True, "out-of-service")
                told(0, OUT)
                assert "cable.Leak" in eventually(shown)[0]
                station.write(*LEAK, 1)
                told(1, OUT_IN_ALARM)
                assert client.read("cable.Leak").items() >= {"value": False, "status": "Good"}.items()
                station.write(*LEAK, 0)
                station.write_raw(*LEAK, "9101", "reliability")  # no-sensor
                told(0, OUT_AT_FAULT)
                assert client.read("cable.Leak")["status"] == "Good"
                station.write_raw(*LEAK, "9100", "reliability")
                told(0, OUT)

                field.act("cable wet 75.5")
                eventually(lambda: client.read("cable.Leak")["value"])
                assert [station.read(*LEAK), station.read(*LEAK, "status-flags")] == [0, OUT]
                station.write(*LEAK, False, "out-of-service")
                told(1, IN_ALARM)
                eventually(lambda: not shown())
                eventually(lambda: len(announced()) >= 5)
                assert announced() == ["offnormal", "normal", "fault", "normal", "offnormal"]

                station.write(*LENGTH, True, "out-of-service")
                station.write(*LENGTH, 250.0)
                assert (station.read(*LENGTH), client.read("cable.CableLength")["value"]) == (250, 100)

            with Running("run", site):
                eventually(lambda: station.read(*LENGTH, "status-flags") == CLEAR)
                assert station.read(*LENGTH) == 100 and not station.read(*LENGTH, "out-of-service")
            assert field.line.writes == []

    rows = json.loads(fieldbridge("history", site, "cable", "Leak", "CableLength", "--format", "json").stdout)
    good = [(row["path"], row["value"]) for row in rows if row["quality"] == "good"]
    assert [value for path, value in good if path == "Leak"][:2] == [False, True]
    assert good.count(("Leak", False)) == 1 and ("CableLength", 250) not in good
