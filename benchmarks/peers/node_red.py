"""The Node-RED flow: a Modbus-Read node for each device, one function, and the OPC UA server node."""

from benchmarks.peers.plant import POINTS, place_of

# Once the server runs. Its addVariable command is the documented way to make variables.
_ADD_VARIABLES = """
if (msg.status.text !== "running" || context.get("done")) return null;
context.set("done", true);
for (let device = 0; device < %d; device++) {
    for (let point = 0; point < %d; point++) {
        node.send({topic: `ns=1;s=d${device}.P${point};datatype=Double`, payload: {opcuaCommand: "addVariable"}});
    }
}
setTimeout(() => { flow.set("ready", true); node.log("ready"); }, 1000);
"""
# Only what has changed, and a whole device in one message.
_TO_VARIABLES = """
if (!flow.get("ready")) return null;
const before = context.get(msg.topic) || [], payload = [];
context.set(msg.topic, msg.payload);
msg.payload.forEach((raw, point) => {
    if (raw === before[point]) return;
    payload.push({
        messageType: "Variable", namespace: 1, variableName: `${msg.topic}.P${point}`,
        datatype: "Double", variableValue: (raw << 16 >> 16) / 10,
    });
});
return payload.length ? {payload} : null;
"""
SETTINGS = 'module.exports = {httpAdminRoot: false, httpNodeRoot: false, flowFile: "flows.json"};'


def flow(layout, port):
    def node(name, kind, to=None, **keys):
        return {"id": name, "type": kind, "z": "tab", "wires": [[to] if to else []], **keys}

    server = {
        "port": port,
        "endpoint": "",
        "allowAnonymous": True,
        "endpointNone": True,
        "maxSessions": 20,
        "maxMessageSize": 2**24,
        "maxBufferSize": 2**16,
    }
    client = {
        "type": "modbus-client",
        "clienttype": "tcp",
        "tcpHost": "127.0.0.1",
        "tcpType": "DEFAULT",
        "unit_id": 1,
        "bufferCommands": True,
        "parallelUnitIdsAllowed": True,
        "commandDelay": 1,
        "clientTimeout": 1000,
        "reconnectOnTimeout": True,
        "reconnectTimeout": 2000,
    }
    read = {"dataType": "HoldingRegister", "adr": 0, "quantity": POINTS, "rate": layout.poll, "rateUnit": "s"}
    return [
        {"id": "tab", "type": "tab"},
        node("server", "OpcUa-Server", **server),
        node("running", "status", "add", scope=["server"]),
        node("add", "function", "server", outputs=1, func=_ADD_VARIABLES % (layout.devices, POINTS)),
        node("convert", "function", "server", outputs=1, func=_TO_VARIABLES),
        *({"id": f"bus{bus}", "tcpPort": bus, **client} for bus in layout.ports),
        *(
            node(f"read{device}", "modbus-read", "convert", topic=f"d{device}", server=f"bus{bus}", unitid=unit, **read)
            for device, (bus, unit) in enumerate(map(place_of, range(layout.devices)))
        ),
    ]
