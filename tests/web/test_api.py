import asyncio
import itertools

import jsonschema
import pytest

from bridge.core.reading import Quality
from tests.web.rig import identify

LARGE = "".join(f"\n  earth{n}: {{model: isobase, bus: plant, address: {n}}}" for n in range(1, 9))


async def ids(rig, **parameters):
    return [point["id"] for point in (await rig.json("/api/points", **parameters))["points"]]


async def test_a_point_comes_with_its_meaning(rig):
    rig.put("hall.Sensors.6.Leak", True)
    assert await rig.json("/api/points/hall.Sensors.6.Leak") == {
        "id": "hall.Sensors.6.Leak",
        "device": "hall",
        "path": "Sensors.6.Leak",
        "name": None,
        "description": "Under CRAC 2: The sensor is wet",
        "type": "bool",
        "unit": None,
        "value": True,
        "state": "Wet",
        "quality": "good",
        "time": "2027-01-15T08:00:00.000Z",
        "alarm": True,
        "writable": False,
        "node_id": "ns=4;s=hall.Sensors.6.Leak",
        "bacnet": "object 601",
    }


@pytest.mark.parametrize("quality", ["waiting", "offline", "no_data", "sensor_fault", "misconfigured"])
async def test_dry_is_null_once_it_is_not_known(rig, quality):
    rig.put("hall.Leak", False)
    assert (await rig.json("/api/points/hall.Leak"))["alarm"] is False
    rig.put("hall.Leak", None, Quality(quality))
    point = await rig.json("/api/points/hall.Leak")
    assert (point["value"], point["state"], point["alarm"], point["quality"]) == (None, None, None, quality)


async def test_a_stale_value_is_given_but_does_not_vouch_for_its_alarm(rig):
    rig.put("hall.Leak", False, Quality.STALE)
    point = await rig.json("/api/points/hall.Leak")
    assert (point["value"], point["alarm"]) == (False, None)


async def test_filters_combine(rig):
    rig.all_well().put("hall.Sensors.7.Leak", None, Quality.NO_DATA)
    rig.put("gas.Concentration", 3.0, Quality.STALE)
    assert await ids(rig) == [point.id for point in rig.core.points]
    assert await ids(rig, search="crac WET") == ["hall.Sensors.6.Leak"]
    assert await ids(rig, search="ns=4;s=gas.Loop") == ["gas.LoopCurrent"]
    assert await ids(rig, search="object 6001") == ["hall.Sensors.60.Leak"]
    assert await ids(rig, quality="not_good") == ["hall.Sensors.7.Leak", "gas.Concentration"]
    assert await ids(rig, quality="stale,no_data", device="gas") == ["gas.Concentration"]
    assert await ids(rig, search="absent") == await ids(rig, limit=0) == []
    some = await rig.json("/api/points", search="Sensors.", offset=78, limit=5)
    assert (some["total"], [point["path"] for point in some["points"]]) == (80, ["Sensors.79.Leak", "Sensors.80.Leak"])


@pytest.mark.parametrize(
    ("query", "status", "said"),
    [
        ("?devise=hall", 400, 'did you mean "device"'),
        ("?device=hall&device=gas", 400, "repeated"),
        ("?device=hal", 404, 'no device "hal"'),
        ("?quality=god", 400, 'did you mean "good"'),
        ("?limit=-1", 400, "whole number"),
        ("?offset=²", 400, "whole number"),
        ("?search=" + "x" * 201, 400, "at most 200"),
        ("/hall.Absent", 404, 'no point "Absent"'),
    ],
)
async def test_a_wrong_request_is_told_why(rig, query, status, said):
    response = await rig.ask("/api/points" + query)
    assert response.status == status and said in await response.text()


async def test_the_answers_keep_to_the_openapi_description(rig):
    description = await rig.json("/api/openapi.json")
    schemas = description["components"]["schemas"]
    assert schemas["Quality"]["enum"] == list(Quality)
    rig.all_well()
    for point, quality in zip(rig.core.points[:16], itertools.cycle(Quality)):
        rig.put(point.id, None, quality)
    for path in ("/api/points", "/api/points/{id}", "/healthz"):  # tests/operations/rig.py checks the operations.
        operations = description["paths"][path]
        response = await rig.ask(path.replace("{id}", "gas.Concentration"))
        promised = operations["get"]["responses"][str(response.status)]["content"]
        jsonschema.validate(await response.json(), description | promised["application/json"]["schema"])
    assert list(await rig.json("/api/points/hall.Leak")) == list(schemas["Point"]["properties"])


async def test_ten_thousand_points_never_hold_the_loop_for_more_than_a_slice(serve):
    since_turn, longest = 0, 0

    def counting(point):
        nonlocal since_turn, longest
        since_turn += 1
        longest = max(longest, since_turn)
        return identify(point)

    rig = await serve(devices=LARGE, identify=counting)
    asking = asyncio.gather(ids(rig), ids(rig), ids(rig, search="earth8.inputs.128.current"))
    while not asking.done():
        since_turn = 0
        await asyncio.sleep(0)
    every, _, found = asking.result()
    assert len(every) == len(rig.core.points) > 10_000 and found == ["earth8.Inputs.128.Current"]
    assert 0 < longest <= 500
    assert len((await rig.json("/page/points"))["points"]["rows"]) == 50
    (_, inputs) = (await rig.json("/page/points", device="earth1"))["groups"]
    assert (inputs["shape"], len(inputs["cells"])) == ("grid", 128)
