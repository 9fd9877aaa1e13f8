"""A running OPC UA server over a small site, and asyncua clients for it."""

import asyncio
import contextlib
import functools
import ipaddress
import textwrap
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from asyncua import Client, ua
from asyncua.crypto import uacrypto
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
from asyncua.ua.ua_binary import struct_from_binary
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from bridge.core.reading import Quality
from bridge.opcua.security import certificate_files
from bridge.opcua.security.trust_list import TrustList
from bridge.opcua.server import OpcUaServer
from bridge.schema.parsing.source import Source
from bridge.schema.site.loader import site_from
from bridge.site_plan import plan_devices
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port
from tests.support.sites import core_of, put, site_of

MODEL = """
    name: test-unit
    manufacturer: Example & Sons
    product: Unit <1>
    options:
      heater: {type: bool, default: true}
    points:
      Voltage:  {type: float, unit: V, bacnet: 1, description: Supply voltage}
      Setpoint: {type: float, unit: °C, range: [5, 35], access: write, bacnet: 2}
      Mode:     {type: enum, states: {0: Off, 1: Heat, 4: Auto}, access: write, bacnet: 3}
      Tripped:  {type: bool, states: {false: Closed, true: Open}, alarm: {severity: 700},
                 health: {true: failure}, bacnet: 4}
      Count:    {type: int, access: write, bacnet: 5}
      Model:    {type: string, access: write, max_length: 8, bacnet: 6}
      Firmware: {type: string, role: software-revision, bacnet: 7}
      Clock:    {type: datetime, access: write, bacnet: 8}
      Heating:  {type: bool, access: write, when: heater, bacnet: 10}
      Energy:   {type: int, bacnet: 11}
    commands:
      Reset: {bacnet: 9, description: Reset the trip}
      Boost:
        arguments:
          Minutes: {type: int, range: [1, 60], unit: min, description: For how long}
          Level: {type: enum, states: {1: Low, 2: High}}
      ReadLog:
        access: read
        rows:
          name: Entry
          columns:
            Time: {type: datetime}
            Kind: {type: enum, states: {1: Start, 2: Stop}}
            Current: {type: float, unit: mA}
    groups:
      Sensors:
        member: Sensor
        count: 12
        points:
          Leak: {type: bool, alarm: {severity: 900}, bacnet: 1}
        commands:
          Test: {bacnet: 2}
    modbus:
      adapter: isobase  # never run: the driver is a stand-in
      points:
        Voltage: {table: input, address: 0}
        Energy: {table: input, address: 2, format: uint32}
      derived: [Setpoint, Mode, Tripped, Count, Model, Firmware, Clock, Heating, Sensors.Leak,
                Reset, Boost, ReadLog, Sensors.Test]
"""
SITE = """
    name: plant
    opcua: {{{opcua}}}
    buses:
      line: {{port: "tcp://127.0.0.1:1", protocol: modbus-tcp}}
    devices:
      unit:
        model: unit.yaml
        bus: line
        address: 1
        labels: {{Sensors.6: Under CRAC 2}}
        alarms: {{Voltage: {{high: 250, low: 200, deadband: 5}}}}
      other: {{model: unit.yaml, bus: line, address: 2, options: {{heater: false}}}}
"""
OPEN = "security: none, anonymous: write"


USERS = (
    f"users: {{operator: {{password_hash: '{cheap_hash('op-sécret')}', access: write}},"
    f" viewer: {{password_hash: '{cheap_hash('view-secret')}'}}}}"
)
OPERATOR, VIEWER = ("operator", "op-sécret"), ("viewer", "view-secret")
ROLES = {"viewer": "vera", "operator": "otto", "engineer": "erik"}
"""The name of the site's user for each role. Each has that name as a password."""


def site_with_roles(site=SITE):
    """The text of a site for `Plant`, with a user for each role."""
    users = (f"{name}: {{{{password_hash: '{cheap_hash(name)}', role: {role}}}}}" for role, name in ROLES.items())
    return f"{site}    users: {{{{{', '.join(users)}}}}}\n"


async def log_in_as(plant, role, **keywords):
    return await plant.connect((ROLES[role], ROLES[role]), **keywords)


@functools.cache
def rsa_key(name, bits=2048):
    return rsa.generate_private_key(65537, bits)


@dataclass
class Identity:
    certificate: x509.Certificate
    key: rsa.RSAPrivateKey
    uri: str

    @property
    def der(self):
        return self.certificate.public_bytes(serialization.Encoding.DER)

    @property
    def key_pem(self):
        form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        return self.key.private_bytes(*form)


def identity(name, issuer=None, *, authority=False, days=(-1, 365), key=None, extensions=()):
    key, uri, now = key or rsa_key(name if authority else "client"), f"urn:test:{name}", datetime.now(UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    start, end = (now + timedelta(days=day) for day in days)
    signer = issuer.certificate.subject if issuer else subject
    builder = x509.CertificateBuilder(signer, subject, key.public_key(), x509.random_serial_number(), start, end)
    builder = builder.add_extension(x509.BasicConstraints(authority, None), True)
    if not authority:
        names = [x509.UniformResourceIdentifier(uri), x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]
        builder = builder.add_extension(x509.SubjectAlternativeName(names), False)
    for extension in extensions:
        builder = builder.add_extension(extension, False)
    return Identity(builder.sign(issuer.key if issuer else key, hashes.SHA256()), key, uri)


_SITES = {}


def _site_at(folder, text, endpoint, model=None):
    """Most tests have the same site, which is loaded once. One that will be reloaded needs its own objects."""
    if model:
        site = site_of(folder, text, unit=model)
        return replace(site, state_dir=folder / "state", opcua=site.opcua.model_copy(update={"endpoint": endpoint}))
    if text not in _SITES:
        _SITES[text] = (
            site_of(folder, text, unit=MODEL),
            {path.name: path.read_bytes() for path in folder.glob("*.yaml")},
        )
    site, files = _SITES[text]
    for name, content in files.items():
        (folder / name).write_bytes(content)
    settings = site.opcua.model_copy(update={"endpoint": endpoint})
    return replace(site, folder=folder, state_dir=folder / "state", opcua=settings)


class Plant:
    """The server, with the core behind it. A test that reloads it gives a `model`."""

    def __init__(self, folder: Path, opcua=OPEN, site=SITE, made=False, model=None, **core):
        self.port = free_port()
        if not made:
            # As an earlier start leaves it. Making a key for each test would take longer than the tests.
            own = identity("server", key=rsa_key("server"))
            for name, content in (("certs/fieldbridge.der", own.der), ("private/fieldbridge.pem", own.key_pem)):
                (folder / "state/pki/own" / name).parent.mkdir(parents=True)
                certificate_files.write_pki_file(folder / "state/pki/own" / name, content, 0o600)
        self.url = f"opc.tcp://127.0.0.1:{self.port}"
        self.site = _site_at(folder, site.format(opcua=opcua), self.url, model)
        self.core, self.driver = core_of(self.site, **core)
        self.server = OpcUaServer(self.core, self.site.opcua, self.site.state_dir, self.site.folder)
        self.trust = TrustList(self.site.state_dir)
        self.cleanup = contextlib.AsyncExitStack()

    async def __aenter__(self):
        await self.server.start()
        self._running = asyncio.create_task(self.server.run())
        return self

    async def __aexit__(self, *_):
        await self.cleanup.aclose()
        assert not self._running.done(), self._running.exception()
        self._running.cancel()
        await self.server.stop()

    def put(self, point_id, value, quality=Quality.GOOD):
        put(self.core, point_id, value, quality)

    async def reload(self, opcua=OPEN, site=SITE, model=MODEL):
        """Change the core and the server as a reload does. Returns the server's notes."""
        core, old = self.core, self.site
        for name, text in (("site.yaml", site.format(opcua=opcua)), ("unit.yaml", model)):
            (old.folder / name).write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        new = site_from(Source.of_file(old.folder / "site.yaml", []), old.folder, running=old)
        new = replace(new, state_dir=old.state_dir, opcua=new.opcua.model_copy(update={"endpoint": self.url}))
        plan = plan_devices(old, new)
        prepared = await self.server.prepare(new.opcua, new.devices.values())
        async with core.writes.paused(plan.paused):
            core.apply(plan.change, new.devices, new.rules, lambda: prepared.commit(plan.change))
            core.writes.drivers.update(dict.fromkeys(core.devices, self.driver))
        rules, trends = list(map(core.running_rule, new.rules)), list(map(core.running_point, new.trends))
        self.site = replace(new, devices=dict(core.devices), rules=rules, trends=trends)
        return prepared.notes

    async def client(self, user=None, who=None, policy=SecurityPolicyBasic256Sha256, mode="SignAndEncrypt"):
        """Not yet connected. With `who`, it is secured by that identity."""
        # The test drives it by hand, so its watchdog must send no request.
        client = Client(self.url, timeout=30, watchdog_intervall=3600)
        client.product_uri = "urn:test:client"
        self.cleanup.callback(client.disconnect_socket)
        if user:
            client.set_user(user[0])
            client.set_password(user[1])
        if who:
            client.application_uri = who.uri
            server = uacrypto.x509_from_der(self.server._endpoints.certificate)
            client.security_policy = policy(server, who.certificate, who.key, ua.MessageSecurityMode[mode])
            client.uaclient.set_security(client.security_policy)
        return client

    async def connect(self, *arguments, **keywords):
        return await log_in(await self.client(*arguments, **keywords))


async def log_in(client):
    await open_channel(client)
    await client.create_session()
    await client.activate_session(client._username, client._password)
    return client


async def open_channel(client):
    await client.connect_socket()
    await client.send_hello()
    await client.open_secure_channel()


def nid(name):
    """A node of the site by its identifier, a standard one by its number, or any by its full text."""
    if isinstance(name, str):
        return ua.NodeId.from_string(name) if name.startswith("ns=") else ua.NodeId(name, 4)
    return ua.NodeId(name) if isinstance(name, int) else name


async def ask(client, service, **parameters):
    """One request exactly as given. Raises its fault, or returns what its response holds."""
    request = getattr(ua, f"{service}Request")()
    for name, value in parameters.items():
        setattr(getattr(request, "Parameters", request), name, value)
    data = await client.uaclient.protocol.send_request(request, timeout=30)
    response = struct_from_binary(getattr(ua, f"{service}Response"), data)
    return getattr(response, "Parameters", response)


async def read(client, name, attribute="Value", **more):
    asked = ua.ReadValueId(nid(name), ua.AttributeIds[attribute], **more)
    return (await ask(client, "Read", NodesToRead=[asked], TimestampsToReturn=ua.TimestampsToReturn.Both)).Results[0]


async def value(client, name, attribute="Value"):
    found = await read(client, name, attribute)
    found.StatusCode.check()
    return found.Value.Value


async def write(client, name, what, kind=None, attribute="Value", **more):
    asked = ua.WriteValue(nid(name), ua.AttributeIds[attribute], Value=ua.DataValue(variant(what, kind)), **more)
    return (await ask(client, "Write", NodesToWrite=[asked])).Results[0].name


async def call(client, owner, method, *arguments):
    asked = ua.CallMethodRequest(nid(owner), nid(method), [variant(argument) for argument in arguments])
    return (await ask(client, "Call", MethodsToCall=[asked])).Results[0]


def variant(what, kind=None):
    return what if isinstance(what, ua.Variant) else ua.Variant(what, kind and ua.VariantType[kind])


def description(name, reference="HierarchicalReferences", direction="Forward", **more):
    kind = nid(getattr(ua.ObjectIds, reference))
    return ua.BrowseDescription(nid(name), ua.BrowseDirection[direction], kind, True, ResultMask=63, **more)


async def browse(client, *arguments, **more):
    (result,) = (await ask(client, "Browse", NodesToBrowse=[description(*arguments, **more)])).Results
    result.StatusCode.check()
    return result.References


def event_filter(*paths, where=()):
    """An empty path selects the ConditionId."""
    return ua.EventFilter([field(path) for path in paths], ua.ContentFilter(list(where)))


def field(path):
    if not path:
        return ua.SimpleAttributeOperand(nid(ua.ObjectIds.ConditionType), [], ua.AttributeIds.NodeId)
    names = [ua.QualifiedName(name) for name in path.split("/")]
    return ua.SimpleAttributeOperand(nid(ua.ObjectIds.BaseEventType), names, ua.AttributeIds.Value)


def element(operator, *operands):
    structures = ua.SimpleAttributeOperand | ua.ElementOperand
    wrapped = [each if isinstance(each, structures) else ua.LiteralOperand(variant(each)) for each in operands]
    return ua.ContentFilterElement(ua.FilterOperator[operator], wrapped)


class Watch:
    """A subscription whose Publish requests the test sends itself, one at a time."""

    def __init__(self, client, revised):
        self.client, self.revised, self.id = client, revised, revised.SubscriptionId

    @classmethod
    async def on(cls, client, interval=20, keep_alive=1, lifetime=100_000, **more):
        timing = {"RequestedPublishingInterval": interval, "RequestedMaxKeepAliveCount": keep_alive}
        more = {"PublishingEnabled": True, "RequestedLifetimeCount": lifetime, **timing, **more}
        return cls(client, await ask(client, "CreateSubscription", **more))

    async def ask(self, service, **parameters):
        return await ask(self.client, service, SubscriptionId=self.id, **parameters)

    async def monitor(self, name, *arguments, **more):
        wishes, both = [wish(name, *arguments, **more)], ua.TimestampsToReturn.Both
        return (await self.ask("CreateMonitoredItems", ItemsToCreate=wishes, TimestampsToReturn=both)).Results[0]

    async def monitor_events(self, notifier, *paths, where=(), queue=0, **more):
        chosen = event_filter(*paths, where=where)
        return await self.monitor(notifier, attribute="EventNotifier", filter=chosen, queue=queue, **more)

    async def publish(self, *acknowledged):
        acknowledgements = [ua.SubscriptionAcknowledgement(self.id, number) for number in acknowledged]
        return await ask(self.client, "Publish", SubscriptionAcknowledgements=acknowledgements)

    async def notifications(self):
        """All up to the next keep-alive."""
        found = []
        while data := (await self.publish()).NotificationMessage.NotificationData:
            found += [each for part in data for each in getattr(part, "MonitoredItems", None) or part.Events]
        return found

    async def values(self):
        return [each.Value.Value.Value for each in await self.notifications()]

    async def events(self):
        return [[plain(part.Value) for part in each.EventFields] for each in await self.notifications()]


def wish(
    name, handle=1, *, attribute="Value", mode="Reporting", sampling=0, filter=None, queue=100, oldest=True, **more
):
    parameters = ua.MonitoringParameters(handle, sampling, filter, queue, oldest)
    what = ua.ReadValueId(nid(name), ua.AttributeIds[attribute], **more)
    return ua.MonitoredItemCreateRequest(what, ua.MonitoringMode[mode], parameters)


def plain(value):
    """Text for a LocalizedText, a name for a status or a standard node, and the identifier for any other node."""
    if isinstance(value, ua.NodeId):
        return ua.ObjectIdNames[value.Identifier] if value.NamespaceIndex == 0 else value.Identifier
    return (
        value.Text if isinstance(value, ua.LocalizedText) else value.name if isinstance(value, ua.StatusCode) else value
    )
