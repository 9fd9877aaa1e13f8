"""Who-Has (ASHRAE 135, 16.9) among several devices, from bac-py at the installed command."""

from tests.interop.bacpy import BacPy, eventually
from tests.support.ports import free_port
from tests.support.processes import Running, write_site

SITE = """
name: depot
bacnet: {{address: 127.0.0.1/8, port: {bacnet}, instance: 4000, virtual_network: 4000}}
buses:
  line: {{port: "tcp://127.0.0.1:{line}"}}
devices:
  east: {{model: deeter-lkc1500, bus: line, address: 1, bacnet_instance: 4001}}
  west: {{model: deeter-lkc1500, bus: line, address: 2, bacnet_instance: 4002}}
  hall: {{model: deeter-ild, bus: line, address: 3, bacnet_instance: 4003, options: {{sensors: 20}}}}
"""
EAST, WEST = ((f"device,{instance}", "analog-value,4", "CableLength") for instance in (4001, 4002))
SENSOR_6 = "device,4003", "binary-input,601", "Sensors.6.Leak"
HALL = "device,4003", "device,4003", "hall"


def test_those_within_the_range_that_have_the_name_or_the_identifier_answer_and_no_others(tmp_path):
    site = write_site(tmp_path, SITE.format(bacnet=(port := free_port()), line=free_port()))
    with Running("run", site), BacPy() as station:
        station.discover(4, router=f"127.0.0.1:{port}")

        def answers(wanted, *limits):
            """Silence cannot be waited for, so a second question, which is answered after it, marks the end."""
            start = len(station.holders())

            def heard():
                return [tuple(answer.values()) for answer in station.holders()[start:]]

            station.look_for(wanted, "4000:*", *limits)
            station.look_for("hall", "4000:*")
            eventually(lambda: HALL in heard())
            return sorted(answer for answer in heard() if answer != HALL)

        assert answers("CableLength") == [EAST, WEST]
        assert answers("binary-input,601") == [SENSOR_6]
        assert answers("CableLength", 4002, 4003) == [WEST]
        assert answers("analog-value,4", 0, 4001) == [EAST]
        assert answers("Sensors.6.Leak", 4000, 4002) == []
        assert answers("Sensors.81.Leak") == answers("binary-input,8101") == []
