"""Consoles that log in, follow the stream, acknowledge and write, with the requests that the page itself sends."""

import asyncio
import contextlib
import itertools
import json

import aiohttp

from benchmarks.soak.plant import POINTS, name_of
from benchmarks.soak.view import View
from benchmarks.soak.waiting import rest
from tests.support.passwords import cheap_hash

WHO = "console"
OPERATOR, VIEWER, PASSWORD = "otto", "vera", "sesame"
USERS = {
    name: {"password_hash": cheap_hash(PASSWORD), "role": role}
    for name, role in ((OPERATOR, "operator"), (VIEWER, "viewer"))
}
EXITS = ("logged out", "closed the tab")
PAGES = ("/page/overview", "/page/alarms", "/page/summary", "/api/events?limit=50")
EVENTS = (
    *(f"consoles that {how}" for how in EXITS),
    f"{WHO} values good",
    f"{WHO} writes done",
    f"{WHO} acknowledgements",
    "writes without the right refused",
)


class Console:
    def __init__(self, session):
        self.session = session

    async def ask(self, method, path, **body):
        """The answer's status and text."""
        async with self.session.request(method, path, json=None if method == "GET" else body) as response:
            return response.status, await response.text()

    async def must(self, method, path, **body):
        status, text = await self.ask(method, path, **body)
        assert status == 200, f"{method} {path}: {status}, {text}"
        return json.loads(text)


@contextlib.asynccontextmanager
async def logged_in(site, name=OPERATOR):
    async with aiohttp.ClientSession(
        f"http://127.0.0.1:{site.web}",
        cookie_jar=aiohttp.CookieJar(unsafe=True),  # The gateway has no host name here.
        timeout=aiohttp.ClientTimeout(sock_read=30),
        read_bufsize=2**20,  # An event of the stream is one line.
    ) as session:
        console = Console(session)
        login = await console.must("POST", "/api/login", name=name, password=PASSWORD)
        session.headers["X-Session-Key"] = login["key"]
        yield console


async def visitors(site, name):
    """One after another, each at the page of one unit. The last stays to the end."""
    chance, plant = site.chance(name), site.plant
    for leaving in itertools.cycle(chance.sample(EXITS, len(EXITS))):
        unit = chance.randrange(len(plant.points) // POINTS)
        points = plant.points[unit * POINTS : (unit + 1) * POINTS]
        view = site.views[name] = View(plant, WHO, points)
        unacknowledged = set()
        async with logged_in(site) as console, asyncio.TaskGroup() as group:
            following = group.create_task(_follow(console, f"unit-{unit}", view, unacknowledged))
            for _ in range(chance.randint(3, 15)):
                if await rest(site.ending, 2):
                    await asyncio.Future()
                await console.must("GET", chance.choice(PAGES))
                await _write(plant, console, chance.choice([point for point in plant.setpoints if point in points]))
                if unacknowledged:
                    await _acknowledge(plant.record, console, unacknowledged.pop())
            following.cancel()
            if leaving == "logged out":
                await console.must("POST", "/api/logout")
                await _write_without_the_right(plant, console, 401)
        async with logged_in(site, VIEWER) as console:
            await _write_without_the_right(plant, console, 403)
        plant.record.counts[f"consoles that {leaving}"] += 1


async def _follow(console, device, view, unacknowledged):
    numbers = {name_of(point): point for point in view.values}
    async with console.session.get("/api/stream", params={"device": device}, raise_for_status=True) as stream:
        async for line in stream.content:
            event = json.loads(line.removeprefix(b"data:")) if line.startswith(b"data:") else {}
            if event.get("event") == "reset":
                view.values.update(dict.fromkeys(view.values))
            for row in event.get("points", ()):
                if row["id"] in numbers:
                    view.notified(numbers[row["id"]], row["value"], row["quality"] == "good")
            unacknowledged.update(row["id"] for row in event.get("alarms", ()) if not row["acknowledged"])
    view.plant.record.wrong("a stream that ended", device)


async def _write(plant, console, point):
    value = plant.ask(point)
    status, text = await console.ask("PUT", f"/api/points/{name_of(point)}", value=value)
    plant.answered(WHO, point, value, status == 200)
    reading = json.loads(text) if status == 200 else {}
    if status not in (200, 502) or (reading.get("quality") == "good" and reading["value"] != value):
        plant.record.wrong("a wrong answer to a console", f"{name_of(point)} = {value}: {status}, {text}")
    device = name_of(point).partition(".")[0]
    records = (await console.must("GET", f"/api/audit?device={device}&who={OPERATOR}&limit=20"))["records"]
    if not any(record["new"] == str(value) for record in records):
        plant.record.wrong("a write that is not in the audit log", f"{name_of(point)} = {value}: {status}, {text}")


async def _write_without_the_right(plant, console, wanted):
    """The unit takes this value for one that nobody asked for."""
    status, text = await console.ask("PUT", f"/api/points/{name_of(plant.setpoints[0])}", value=1)
    plant.record.counts["writes without the right refused"] += status == wanted
    if status != wanted:
        plant.record.wrong("a wrong answer to a console", f"a write without the right: {status}, {text}")


async def _acknowledge(record, console, alarm):
    """Another console may have been quicker."""
    status, text = await console.ask("POST", f"/api/alarms/{alarm}/acknowledge", comment="On my way")
    if status == 409:
        return
    record.counts[f"{WHO} acknowledgements"] += 1
    if status != 200:
        record.wrong("a wrong answer to a console", f"acknowledging {alarm}: {status}, {text}")
    events = (await console.must("GET", f"/api/events?point={alarm}&kind=acknowledged&limit=1"))["events"]
    if [event["who"] for event in events] != [f"{OPERATOR} (web)"]:
        record.wrong("an acknowledgement that is not in the history", f"{alarm}: {events}")
