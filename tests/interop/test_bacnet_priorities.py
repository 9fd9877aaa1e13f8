"""A commandable point (ASHRAE 135, 19.2): the installed command, bac-py, and the bytes that reach the device."""

import contextlib

from tests.interop.bacpy import BacPy, eventually
from tests.interop.field import Field
from tests.support.ports import free_port
from tests.support.processes import Running, write_site

MODEL = """
name: valve
points:
  Position: {type: float, range: [0, 100], access: write, commandable: true, bacnet: 1}
modbus:
  points:
    Position: {table: holding, address: 0}
"""
SITE = """
bacnet: {{address: 127.0.0.1/8, port: {bacnet}, instance: 4000, allow_writes: 127.0.0.1}}
buses:
  line: {{port: "tcp://127.0.0.1:{line}", protocol: modbus-tcp, timeout: 10}}
devices:
  valve: {{model: valve.yaml, bus: line, address: 1, poll: 0.1}}
"""
POSITION = 4000, "analog-value,1"


def array(**levels):
    return [levels.get(f"at_{priority}") for priority in range(1, 17)]


def test_a_priority_array_outlives_a_stop_and_a_kill_and_neither_writes_to_the_device(tmp_path):
    write_site(tmp_path, MODEL, "valve.yaml")
    site = write_site(tmp_path, SITE.format(bacnet=(port := free_port()), line=free_port()))

    @contextlib.contextmanager
    def started(position):
        with Running("run", site) as gateway:
            station.discover(1, router=f"127.0.0.1:{port}")
            eventually(lambda: station.read(*POSITION) == position and station.read(*POSITION, "reliability") == 0)
            yield gateway

    def sent():
        return [int.from_bytes(request.pdu[-2:]) for request in field.line.writes]

    with Field(site) as field, BacPy() as station:
        field.start()
        field.act("valve set Position 15")
        with started(15):
            for value, priority in ((40.0, 10), (70.0, 8), (20.0, None)):
                station.write(*POSITION, value, priority=priority)
            assert sent() == [40, 70]

        with started(70) as gateway:
            assert station.read(*POSITION, "priority-array") == array(at_8=70, at_10=40, at_16=20)
            assert station.read(*POSITION, "current-command-priority") == 8
            station.write(*POSITION, None, priority=8)
            assert sent() == [40, 70, 40]
            gateway.kill()

        with started(40):
            assert station.read(*POSITION, "priority-array") == array(at_10=40, at_16=20)
            for priority in (10, 16):
                station.write(*POSITION, None, priority=priority)
            assert station.read(*POSITION, "priority-array") == array()
            # What the device held before the first command, two restarts ago.
            assert station.read(*POSITION) == station.read(*POSITION, "relinquish-default") == 15
        assert sent() == [40, 70, 40, 20, 15]
