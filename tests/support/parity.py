"""What the contract says each server must show for a point, written out without the servers' own tables."""

QUALITIES = {
    "good": ("Good", "no-fault-detected"),
    "waiting": ("BadWaitingForInitialData", "communication-failure"),
    "offline": ("BadNoCommunication", "communication-failure"),
    "no_data": ("BadNotConnected", "no-sensor"),
    "sensor_fault": ("BadSensorFailure", "unreliable-other"),
    "stale": ("UncertainLastUsableValue", "unreliable-other"),
    "over_range": ("UncertainEngineeringUnitsExceeded", "over-range"),
    "misconfigured": ("BadConfigurationError", "configuration-error"),
}
RELIABILITY_OF = dict(QUALITIES.values())
TRANSMITTERS = [
    "type: pulse, scale: 0.01, unit: m³",
    "type: temperature",
    "type: temperature, probes: 2",
    "type: humidity",
    "type: analogue, calibration: [[0, 0], [1000, 10]], unit: bar",
    "type: contact",
    "type: alarm",
    "type: legionella",
    "type: voltage, probes: 2",
    "type: pressure",
    "type: flow",
]


def channels(count):
    """The option for a receiver with every kind of transmitter."""
    kinds = (TRANSMITTERS[n % len(TRANSMITTERS)] for n in range(count))
    return "{" + ", ".join(f"{n}: {{{kind}, transmitter: {70000 + n}}}" for n, kind in enumerate(kinds, 1)) + "}"


def object_of(point):
    spec = point.spec
    kind = {"bool": "binary", "int": "analog", "float": "analog", "enum": "multi-state"}.get(spec.type)
    if spec.large or not kind:
        kind = {"string": "characterstring", "datetime": "datetime"}.get(spec.type, "large-analog")
        return f"{kind}-value,{point.bacnet}"
    return f"{kind}-{'value' if spec.writable else 'input'},{point.bacnet}"
