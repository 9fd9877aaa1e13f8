// What an integrator would write by hand: `node script.js PLAN`. It serves OPC UA only, and keeps no history.
// It reads whole blocks, skips a block that has not changed, and pushes only the values that have.
"use strict";
const ModbusRTU = require("modbus-serial");
const {
  DataType, MessageSecurityMode, OPCUACertificateManager, OPCUAServer, SecurityPolicy, StatusCodes, Subscription,
} = require("node-opcua");

// Left at 1,000, the changes of one poll would take ten messages.
Subscription.maxNotificationPerPublishHighLimit = 100000;

const plan = JSON.parse(require("fs").readFileSync(process.argv[2]));
const size = plan.floats ? 4 : 2;
const decode = plan.floats ? (data, at) => data.readFloatBE(at) : (data, at) => data.readInt16BE(at) / 10;

function addDevice(space, { name, address }) {
  const namespace = space.getOwnNamespace();
  const parent = namespace.addObject({ organizedBy: space.rootFolder.objects, browseName: name, nodeId: `s=${name}` });
  const blocks = [];
  for (let point = 0; point < plan.points; point++) {
    if ((point * size) % 200 === 0) blocks.push({ address, start: (point * size) / 2, variables: [], values: [] });
    const variable = namespace.addVariable({
      componentOf: parent, browseName: `P${point}`, nodeId: `s=${name}.P${point}`, dataType: DataType.Double,
      minimumSamplingInterval: 0, // Changes are pushed, so nothing is sampled.
    });
    blocks.at(-1).variables.push(variable);
  }
  return blocks;
}

async function read(client, block) {
  client.setID(block.address);
  return (await client.readHoldingRegisters(block.start, (block.variables.length * size) / 2)).buffer;
}

function show(block, buffer, now) {
  if (block.last?.equals(buffer)) return;
  block.last = buffer;
  block.variables.forEach((variable, place) => {
    const value = decode(buffer, place * size);
    if (value === block.values[place]) return;
    block.values[place] = value;
    variable.setValueFromSource({ dataType: DataType.Double, value }, StatusCodes.Good, now);
  });
}

function fail(block) {
  block.last = undefined;
  block.values = [];
  for (const variable of block.variables) {
    variable.setValueFromSource({ dataType: DataType.Double, value: 0 }, StatusCodes.BadNoCommunication);
  }
}

async function poll(port, blocks) {
  const client = new ModbusRTU();
  client.setTimeout(1000);
  for (let due = Date.now(); ; due += plan.poll * 1000) {
    await new Promise((resolve) => setTimeout(resolve, due - Date.now()));
    if (!client.isOpen) await client.connectTCP("127.0.0.1", { port }).catch(() => {});
    const answers = [];
    for (const block of blocks) answers.push([block, await read(client, block).catch(() => null), new Date()]);
    // All at once: while changes trickle in, node-opcua sends a message, and looks through every item, for each block.
    for (const [block, buffer, now] of answers) buffer ? show(block, buffer, now) : fail(block);
  }
}

async function main() {
  const server = new OPCUAServer({
    host: "127.0.0.1", hostname: "127.0.0.1", port: plan.port,
    securityModes: [MessageSecurityMode.None], securityPolicies: [SecurityPolicy.None],
    serverCertificateManager: new OPCUACertificateManager({ rootFolder: "pki" }),
    userCertificateManager: new OPCUACertificateManager({ rootFolder: "user-pki" }),
    serverCapabilities: { maxMonitoredItems: 200000, maxMonitoredItemsPerSubscription: 200000 },
  });
  await server.initialize();
  const space = server.engine.addressSpace;
  const buses = plan.buses.map(({ port, devices }) => [port, devices.flatMap((device) => addDevice(space, device))]);
  await server.start();
  console.log("ready");
  for (const [port, blocks] of buses) poll(port, blocks);
}

main();
