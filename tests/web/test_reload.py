import asyncio
import gc
import threading

import aiohttp

from bridge.core.reading import Quality
from bridge.web import points
from tests.support.passwords import cheap_hash
from tests.support.waiting import until
from tests.web.rig import DEVICES

HALL, GAS = DEVICES.strip("\n").split("\n")
RISER = "  riser: {model: deeter-ild, bus: basement, address: 6}"


def listed(*devices):
    return "".join(f"\n{device}" for device in devices)


def users(**passwords):
    entries = ", ".join(f'{name}: {{password_hash: "{cheap_hash(each)}"}}' for name, each in passwords.items())
    return f"login: true, users: {{{entries}}}"


async def status(rig, *login, **headers):
    if login:
        headers["Authorization"] = aiohttp.encode_basic_auth(*login)
    return (await rig.ask("/api/points?limit=1", headers=headers)).status


async def test_each_device_is_judged_by_its_own_points_wherever_they_are_in_the_store(rig):
    rig.all_well()
    assert (await rig.ask("/healthz")).status == 200
    rig.reload(devices=listed(RISER, GAS))
    assert (await (await rig.ask("/healthz")).json())["problems"] == ["device riser: waiting: it has not answered yet"]
    gc.collect()
    rig.reload(devices=listed(HALL, RISER, GAS))
    rig.all_well()
    rig.put("riser.Sensors.3.Leak", None, Quality.STALE)
    page = await rig.json("/page/overview")
    states = {device["name"]: device["word"] for device in page["devices"]["rows"]}
    assert states == {"riser": "Partly read", "hall": "Online", "gas": "Online"}


async def test_removed_device_is_gone_at_once_from_every_route(rig):
    rig.all_well()
    assert (await rig.json("/api/points", search="crac"))["total"] == 1
    await rig.ask("/metrics")
    rig.reload(devices=listed(GAS))
    metrics = await (await rig.ask("/metrics")).text()
    assert "hall" not in metrics and 'fieldbridge_points{quality="no_data"} 0.0' in metrics
    assert (await rig.json("/api/points", search="crac"))["total"] == 0
    for path in ("/api/points/hall.Leak", "/page/points?device=hall", "/page/trend?point=hall.Leak"):
        assert (await rig.ask(path)).status == 404


async def test_search_that_a_reload_overtakes_answers_for_the_new_site(rig, monkeypatch):
    async def reload_once():
        monkeypatch.undo()
        rig.reload(devices=listed(RISER.replace("}", ", labels: {Sensors.1: CRAC 9}}"), GAS))

    monkeypatch.setattr(points, "SEARCHED_AT_ONCE", 10)
    monkeypatch.setattr(points, "pause", reload_once)
    found = await rig.json("/api/points", search="crac")
    assert [point["id"] for point in found["points"]] == ["riser.Sensors.1.Leak"]


async def test_bus_that_starts_after_the_commit_is_shown(rig):
    await rig.json("/page/overview")
    rig.core.status.buses["roof"] = rig.core.status.buses.pop("plant")
    rig.core.status.buses["roof"].name = "roof"
    assert (await rig.ask("/page/bus?bus=roof")).status == 200


async def test_export_that_a_reload_overtakes_is_made_again(serve):
    started, reloaded = threading.Event(), threading.Event()

    def torn():
        started.set()
        reloaded.wait(60)
        raise RuntimeError("dictionary changed size during iteration")

    rig = await serve(exports={"csv": torn})
    download = asyncio.create_task(rig.ask("/export/csv"))
    await until(started.is_set)
    rig.reload(exports={"csv": lambda: {"points.csv": b"new"}})
    reloaded.set()
    assert await (await download).text() == "new"


async def test_remembered_logins_end_with_their_password(serve):
    rig = await serve(users(anna="one", ben="two", cleo="three"))
    for login in (("anna", "one"), ("ben", "two"), ("cleo", "three")):
        assert await status(rig, *login) == 200
    assert await status(rig, "anna", "new") == 401
    rig.reload(users(anna="new", cleo="three"))
    assert [await status(rig, "anna", "new"), await status(rig, "cleo", "three")] == [200, 200]
    assert [await status(rig, "anna", "one"), await status(rig, "ben", "two")] == [401, 401]


async def test_login_and_host_names_change_in_place(rig):
    assert [await status(rig), await status(rig, Host="leaks.example.org")] == [200, 421]
    rig.reload("hosts: [leaks.example.org]")
    assert await status(rig, Host="leaks.example.org") == 200
    rig.reload(users(anna="one"))
    assert [await status(rig), await status(rig, Host="leaks.example.org")] == [401, 421]
