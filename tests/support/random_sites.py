"""Random sites, each a smaller or larger change of the one before, and the devices that answer for all of them."""

import yaml

from bridge.sim.device import Device
from bridge.sim.ild import Ild
from bridge.sim.line import Line
from tests.support.passwords import cheap_hash
from tests.support.presented import MODEL

BUSES = ("east", "west")
DEVICES = ("a", "b", "c", "d")
HASH = cheap_hash("a password")

_MODEL_EDITS = (
    ("count: 3", "count: 2"),
    ("unit: V,", "unit: kV,"),
    ("address: 0, format: int16, scale: 0.1}\n    Rise", "address: 6, format: int16, scale: 0.5}\n    Rise"),
    ("Starts:   {type: int,", "Starts:   {type: float, unit: s,"),
    ("high: 30, low: 5, deadband: 2", "high: 10"),
    ("description: Wanted", "description: Asked for"),
    ("severity: 900}, bacnet: 7", "severity: 400}, bacnet: 17"),
    ("range: [5, 35], access: write, commandable: true", "range: [0, 50], access: write"),
    ("range: [20, 80]", "range: [20, 60]"),
    ("Starts", "Stops"),
)
_KEYS = {
    "plant": {
        "labels": [{"Phases.1": "Brown"}, {"Phases.2": "Black", "Leak": "Tray"}],
        "alarms": [{"Leak": "off"}, {"Rise": {"high": 1}}, {"Rise": {"low": 1, "severity": 200}}],
        "exclude": [["Flow"], ["Phases.2", "Reset"]],
        "trends": [["Supply"], ["Rise", "Phases.*.Current"]],
        "units": [{"°C": "°F"}, {"kWh": "MWh"}],
        "points": [{"Energy": {"description": "Main meter"}}, {"Limit": {"access": "read"}}],
    },
    "leaks": {
        "labels": [{"Sensors.1": "Door"}, {"Sensors.2": "Sink"}],
        "alarms": [{"Sensors.1.Leak": "off"}, {"Sensors.*.Leak": {"severity": 300}}],
        "exclude": [["Sensors.2"]],
        "trends": [["Sensors.1.Leak"]],
    },
}
_ANY_DEVICE = {"description": ["One", "Two"], "location": ["Roof", "Cellar"], "timeout": [4, 6]}


class Bank(Device):
    """Registers that never change. No two banks or registers hold the same, so a value in the wrong point shows."""

    functions = frozenset({3, 4})

    def __init__(self, address, first):
        super().__init__(address)
        self._first = first

    def read(self, function, start, count):
        return [self._first + 8 * register + function * self.address for register in range(start, start + count)]


def line_of(number):
    """A bank at each address from 1 to 4, and from 5 to 8 a leak detector, each with another sensor wet."""
    detectors = [Ild(address, sensors=8) for address in range(5, 9)]
    for detector in detectors:
        detector.wet((detector.address + number) % 4 + 1)
    return Line([*(Bank(address, 101 + 50 * number) for address in range(1, 5)), *detectors], "modbus-tcp")


class RandomSites:
    """`ports` has two for each of "opcua", "bacnet" and "web". `lines` are the addresses of two `line_of`."""

    def __init__(self, chance, ports, lines):
        self._chance = chance
        self._ports = ports
        self._lines = lines
        self._chosen = {}
        self._share = 1.0

    def next(self):
        """The next site's files, by name."""
        self._share = self._chance.choice((0.05, 0.15, 0.4, 1.0))
        model = MODEL
        for old, new in _MODEL_EDITS:
            assert old in MODEL
            model = model.replace(old, new) if self._pick(("model", old), (False, False, True)) else model
        lines = self._pick("lines", (self._lines, self._lines, self._lines[::-1]))
        site = self._servers() | self._some("site", {"units": [{"m³/h": "l/s"}]})
        site["buses"] = {
            bus: {"port": line, "protocol": "modbus-tcp", "timeout": self._pick((bus, "timeout"), (5, 7))}
            for bus, line in zip(BUSES, lines, strict=True)
        }
        site["devices"] = self._devices()
        if not site["history"]["enabled"] or "bacnet" not in site:
            site["devices"] = {
                name: {key: value for key, value in device.items() if key != "trends"}
                for name, device in site["devices"].items()
            }
        return {"site.yaml": yaml.safe_dump(site, sort_keys=False, allow_unicode=True), "plant.yaml": model}

    def _pick(self, what, choices):
        """What was chosen last time, unless this is among the things that change now."""
        if what not in self._chosen or self._chance.random() < self._share:
            self._chosen[what] = self._chance.choice(choices)
        return self._chosen[what]

    def _some(self, owner, choices):
        picked = {key: self._pick((owner, key), (None, *values)) for key, values in choices.items()}
        return {key: value for key, value in picked.items() if value is not None}

    def _servers(self):
        port = {
            name: self._pick((name, "port"), (usual,) * 4 + (other,)) for name, (usual, other) in self._ports.items()
        }
        users = [{"anna": {"password_hash": HASH, "role": role}} for role in ("viewer", "engineer")]
        sections = {
            "opcua": {"endpoint": f"opc.tcp://127.0.0.1:{port['opcua']}", "security": "none"}
            | {"anonymous": self._pick("anonymous", ("read", "write"))},
            "bacnet": {"address": "127.0.0.1/8", "port": port["bacnet"]}
            | {"instance": self._pick("instance", (4000, 4000, 4000, 3999))}
            | self._some("bacnet", {"virtual_network": [7, 7, 8], "allow_writes": [["127.0.0.1/32"]]}),
            "web": {"listen": f"127.0.0.1:{port['web']}"},
        }
        served = {name: keys for name, keys in sections.items() if self._pick(name, (True,) * 6 + (False,))}
        history = {"enabled": self._pick("history", (True, True, False))}
        return served | {"history": history} | self._some("site", {"users": users})

    def _devices(self):
        places = self._pick("places", ((0, 1, 2, 3), (0, 1, 2, 3), (1, 0, 3, 2)))
        numbers = self._pick("numbers", ((1, 2, 3, 4), (1, 2, 3, 4), (2, 1, 3, 6)))
        devices = {
            name: self._device(name, place) | {"bacnet_instance": 4000 + number, "bacnet_offset": 100_000 * number}
            for name, place, number in zip(DEVICES, places, numbers, strict=True)
            if self._pick((name, "present"), (True, True, False))
        }
        plants = [name for name, device in devices.items() if device["model"] == "plant.yaml"]
        formula = self._pick("formula", (None, "sum({*.Rise})", "max({*.Rise}) * 2"))
        if plants and formula:
            total = {"type": "float", "bacnet": 1, "formula": formula} | self._some("sum", {"alarm": [{"high": 1}]})
            devices["sums"] = {"bacnet_instance": 4009, "bacnet_offset": 900_000, "calculated": {"Total": total}}
        return dict(reversed(devices.items())) if self._pick("reversed", (False, True)) else devices

    def _device(self, name, place):
        kind = self._pick((name, "kind"), ("plant", "plant", "leaks"))
        keys = {"bus": self._pick((name, "bus"), BUSES), "poll": self._pick((name, "poll"), (0.1, 0.15))}
        if kind == "plant":
            keys |= {"model": "plant.yaml", "address": 1 + place}
        else:
            sensors = self._pick((name, "sensors"), (2, 4))
            keys |= {"model": "deeter-ild", "address": 5 + place, "options": {"sensors": sensors}}
        return keys | self._some((name, kind), _KEYS[kind]) | self._some(name, _ANY_DEVICE)
