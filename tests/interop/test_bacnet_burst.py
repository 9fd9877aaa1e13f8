"""2,000 values that change at once, on real sockets."""

import asyncio

import pytest

from bridge.bacnet.server import BacnetServer
from bridge.core.reading import Quality
from tests.bacnet.bench import UNIT, many, site
from tests.interop.bacpy import BacPy
from tests.support.ports import free_port
from tests.support.sites import core_of
from tests.support.waiting import until


@pytest.mark.timeout(400)
async def test_2000_changes_reach_bac_py_though_it_drops_a_request_whose_invoke_id_it_remembers():
    loaded = site(model=many(2000), devices=1)
    core, _ = core_of(loaded)
    server = BacnetServer(core, loaded.bacnet.model_copy(update={"address": "127.0.0.1/8", "port": free_port()}))
    await server.start()
    running = asyncio.create_task(server.run())
    try:
        with BacPy() as ws:
            await asyncio.to_thread(ws.discover, 2, router=server.address)
            objects = [it for it in await asyncio.to_thread(ws.objects, UNIT) if it.startswith("analog-input")]
            objects = [it for it in objects if int(it.split(",")[1]) >= 100]
            await asyncio.to_thread(ws.subscribe, UNIT, objects, True)
            core.store.publish([(point, 7.0, Quality.GOOD) for point in core.points if not point.is_link], 0)

            async def all_told():
                await asyncio.sleep(3)
                return (
                    len({one["object"] for one in await asyncio.to_thread(ws.changes) if one["present-value"] == 7})
                    == 2000
                )

            await until(all_told, 200)
    finally:
        running.cancel()
        await server.stop()
