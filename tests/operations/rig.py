"""A whole gateway with users, on simulated devices. Each answer of its API is checked against OpenAPI."""

import asyncio
import json
import re
from contextlib import asynccontextmanager

import aiohttp
import jsonschema

from bridge.api import load_site
from bridge.core.refusal import Caller
from bridge.gateway import Gateway
from bridge.sim.ild import Ild
from bridge.sim.line import Line
from bridge.sim.tcp import TcpPort
from bridge.web.server import STATIC
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port
from tests.support.processes import write_site
from tests.support.sites import point_of
from tests.support.waiting import until

LEAK = "hall.Sensors.6.Leak"
HASH = cheap_hash("sesame")
USERS = {"vera": "viewer", "otto": "operator", "erin": "engineer"}
SITE = """
users: {users}
web: {{listen: "127.0.0.1:{web_port}", {web}}}
buses:
  line: {{port: "{line}", protocol: modbus-tcp, timeout: 5}}
  spare: {{port: "{spare}", protocol: modbus-tcp}}
devices:
  hall: {{model: deeter-ild, bus: line, address: 5, poll: 0.05, location: Hall, options: {{sensors: 8}}}}
{more}
"""


def _closed(schema):
    """The description allows later releases more fields. This release must have no field that it leaves out."""
    if isinstance(schema, list):
        return list(map(_closed, schema))
    if not isinstance(schema, dict):
        return schema
    is_object = schema.get("type") == "object" and "properties" in schema
    return {key: _closed(value) for key, value in schema.items()} | (
        {"additionalProperties": False} if is_object else {}
    )


DESCRIPTION = _closed(json.loads((STATIC / "openapi.json").read_text(encoding="utf-8")))


def conforms(value, schema):
    schema = {"$ref": f"#/components/schemas/{schema}"} if isinstance(schema, str) else schema
    jsonschema.Draft202012Validator({"components": DESCRIPTION["components"]} | schema).validate(value)


def login(user):
    return {"Authorization": aiohttp.encode_basic_auth(user, "sesame")} if user else {}


class Rig:
    def __init__(self, folder, port, spare):
        self.folder = folder
        self.port = port
        self.spare = spare
        self.hall = port.line.devices[0]
        self.web_port = free_port()

    def write(self, users=USERS, web="", more=""):
        listed = json.dumps({name: {"password_hash": HASH, "role": role} for name, role in users.items()})
        ports = {"web_port": self.web_port, "line": self.port.name, "spare": self.spare.name}
        self.site_file = write_site(self.folder, SITE.format(users=listed, web=web, more=more, **ports))
        return self.site_file

    async def reload(self, **site):
        self.write(**site)
        await self.gateway.operations.reload(Caller("test", "test", may_write=True))

    async def ask(self, method, path, body=None, user="erin", headers=(), **keywords):
        """The status, and the JSON or else the text."""
        headers = login(user) | dict(headers)
        async with self.client.request(method, path, json=body, headers=headers, **keywords) as response:
            answer = await (response.json() if response.content_type == "application/json" else response.text())
        for template, operations in DESCRIPTION["paths"].items():
            if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", template), response.url.path) and method.lower() in operations:
                promised = operations[method.lower()]["responses"][str(response.status)]
                if "$ref" in promised:
                    assert response.content_type == "text/plain"
                elif "content" in promised:
                    conforms(answer, promised["content"][response.content_type]["schema"])
        return response.status, answer

    async def done(self, method, path, body=None, **keywords):
        status, answer = await self.ask(method, path, body, **keywords)
        assert status == 200, answer
        return answer

    @asynccontextmanager
    async def events(self, path, body=None, user="vera"):
        """An iterator over the server-sent events, each as its name and its data."""
        headers = login(user) | {"Accept": "text/event-stream"}
        async with self.client.request("GET" if body is None else "POST", path, json=body, headers=headers) as response:
            assert (response.status, response.content_type) == (200, "text/event-stream"), await response.text()

            async def each():
                while block := await response.content.readuntil(b"\n\n"):
                    name, data = re.fullmatch(r"event: (\w+)\ndata: (.*)\n\n", block.decode()).groups()
                    yield name, json.loads(data)

            yield each()

    def alarm(self, point=LEAK):
        return self.core.alarms.of(point_of(self.core, point))

    async def wet(self):
        self.hall.wet(6)
        await until(lambda: self.alarm().state.active and self.alarm("hall.Leak").state.active)

    def audit(self):
        return [(each.who, each.action, each.result) for each in self.core.writes.recent]


@asynccontextmanager
async def running(folder, **site):
    """Address 9 is on the line and not in the site, and the bus `spare` has no device in the site."""
    line = Line([Ild(5, sensors=8), Ild(9, sensors=8)], "modbus-tcp")
    async with TcpPort(line, free_port()) as port, TcpPort(Line([Ild(3)], "modbus-tcp"), free_port()) as spare:
        rig = Rig(folder, port, spare)
        rig.gateway = Gateway(load_site(rig.write(**site)))
        async with (
            rig.gateway.running(asyncio.Event()),
            aiohttp.ClientSession(f"http://127.0.0.1:{rig.web_port}") as rig.client,
        ):
            rig.core = rig.gateway.core
            await until(lambda: all(rig.core.store.read(point).quality != "waiting" for point in rig.core.points))
            yield rig
