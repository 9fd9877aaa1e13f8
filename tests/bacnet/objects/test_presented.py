"""Objects whose points the site has named, numbered or converted."""

import pytest

from bridge.bacnet.objects import network_port
from bridge.bacnet.objects.directory import Directory
from bridge.bacnet.objects.points import CovObject
from bridge.bacnet.objects.structured_view import StructuredView
from bridge.core.objects import OWN_OBJECT_NAMES
from bridge.core.persistence import MemoryStateStore
from tests.bacnet.bench import FAN, UNIT, running
from tests.bacnet.objects.test_saved_values import CELSIUS, commanded_in_celsius, fan
from tests.bacnet.services.test_out_of_service import slots
from tests.bacnet.services.writing import values
from tests.support.presented import ROUTED, presented_site
from tests.support.sites import core_of
from tests.support.virtual_time import virtual


def test_no_point_can_take_the_name_of_one_of_the_gateways_own_objects(tmp_path):
    site = presented_site(tmp_path, "alarms: {Starts: {high: 1, severity: 1}}", ROUTED)
    devices = Directory(core_of(site)[0], site.bacnet, ()).devices
    others = [obj for device in devices for obj in device.objects.values() if obj is not device]
    names = {obj.name for obj in others if not isinstance(obj, CovObject | StructuredView)}
    # The site has only one of the data links.
    assert names | set(network_port._NAMES.values()) == set(OWN_OBJECT_NAMES)


@pytest.mark.parametrize(("keys", "shown"), [("unit: °F", {8: 86, 10: 73.4}), ("gain: 2, offset: 1", {8: 61, 10: 47})])
@virtual
async def test_commands_mean_the_same_to_the_device_after_a_change_of_presentation(keys, shown):
    async with running(
        model=CELSIUS, keeper=await commanded_in_celsius(), unit=f"points: {{Fan: {{{keys}}}}}"
    ) as bench:
        assert await slots(bench) == pytest.approx(shown)
        await bench.ws.write(UNIT, FAN, None, priority=8)
        await bench.ws.write(UNIT, FAN, None, priority=10)
        assert values(bench) == [23, 20]
        assert not bench.core.status.troubles


@virtual
async def test_a_command_at_the_end_of_a_converted_range_outlives_the_conversion():
    keeper = MemoryStateStore()
    model = fan("type: float, unit: m³/h, range: [1, 7]")
    async with running(model=model, keeper=keeper, unit="units: {m³/h: gpm}") as bench:
        await bench.ws.write(UNIT, FAN, await bench.ws.read(UNIT, FAN, "max-pres-value"), priority=8)
        assert values(bench) == [pytest.approx(7)]
    async with running(model=model, keeper=keeper) as bench:
        assert await slots(bench) == pytest.approx({8: 7})
