"""A reload of a gateway that polls simulated devices."""

import asyncio
import gc
import json
import socket
import weakref
from contextlib import asynccontextmanager
from pathlib import Path

import pytest

from bridge.api import load_site
from bridge.auth.passwords import hash_password
from bridge.core.errors import InputError, StartError
from bridge.core.refusal import Caller, Refusal
from bridge.gateway import Gateway
from bridge.sim.ild import Ild
from bridge.sim.line import Line
from bridge.sim.tcp import TcpPort
from tests.support.ports import free_port
from tests.support.processes import write_site
from tests.support.sc_authority import Authority
from tests.support.sites import point_of
from tests.support.waiting import until

ANNA = Caller("anna", "test", may_write=True)
HALL = "hall: {model: deeter-ild, bus: line, address: 5, poll: 0.05, options: {sensors: 20}%s}"
RISER = "riser: {model: deeter-ild, bus: line, address: 6, poll: 0.05, options: {sensors: 20}}"
LEAK = "hall.Sensors.6.Leak"


class Rig:
    def __init__(self, folder, port):
        self.folder, self.port = folder, port
        self.hall, self.riser = port.line.devices
        self.changes, self.events = [], []

    def write(self, *devices, top="history: off"):
        port = self.port.name.rpartition(":")[2]
        lines = [top, f'buses: {{line: {{port: "tcp://127.0.0.1:{port}", timeout: 5}}}}', "devices:"]
        return write_site(self.folder, "\n".join([*lines, *(f"  {device}" for device in devices)]))

    async def reload(self, *devices, top="history: off", **flags):
        if devices:
            self.write(*devices, top=top)
        return (await self.gateway.operations.reload(ANNA, **flags))["changes"]

    def read(self, point):
        return self.core.store.read(point_of(self.core, point))

    def alarm(self, point):
        return self.core.alarms.of(point_of(self.core, point))

    async def settled(self):
        await until(lambda: all(self.core.store.read(point).quality != "waiting" for point in self.core.points))
        self.changes.clear()
        self.events.clear()


@asynccontextmanager
async def running(folder, *devices):
    async with TcpPort(Line([Ild(5, sensors=20), Ild(6, sensors=20)], "modbus-rtu"), free_port()) as port:
        rig = Rig(folder, port)
        rig.gateway = Gateway(load_site(rig.write(*devices)))
        async with rig.gateway.running(asyncio.Event()):
            rig.core = rig.gateway.core
            rig.core.store.subscribe(lambda changes: rig.changes.extend((point.id, new) for point, new in changes))
            rig.core.alarms.subscribe(lambda _, event: rig.events.append(event))
            await rig.settled()
            yield rig


async def wet(rig):
    rig.hall.wet(6)
    await until(lambda: rig.alarm(LEAK).state.active and rig.read("hall.Leak").value)
    await rig.settled()


async def test_an_unchanged_file_touches_nothing(tmp_path):
    async with running(tmp_path, HALL % "") as rig:
        site, adapter = rig.gateway.site, rig.gateway.field.adapters["hall"]
        assert await rig.reload(HALL % "" + "  # a comment") == []
        assert rig.gateway.site is site and rig.gateway.field.adapters["hall"] is adapter
        assert rig.changes == rig.events == [] and len(list(tmp_path.glob("state/sites/*.zip"))) == 1


async def test_a_wet_sensor_stays_wet_when_a_device_before_it_comes_and_goes(tmp_path):
    async with running(tmp_path, HALL % "") as rig:
        await wet(rig)
        await rig.core.alarms.acknowledge(rig.alarm(LEAK), ANNA)
        assert await rig.reload(RISER, HALL % "") == ["device riser: added"]
        await until(lambda: rig.read("riser.Sensors.6.Leak")[:2] == (False, "good"))
        assert await rig.reload(HALL % "") == ["device riser: removed"]
        assert rig.read(LEAK)[:2] == (True, "good") and rig.alarm(LEAK).state.acknowledged
        assert [point for point, _ in rig.changes if point.startswith("hall")] == []
        assert [event.kind for event in rig.events] == ["acknowledged"]


async def test_a_removed_points_slot_is_not_used_again_while_something_holds_the_point(tmp_path):
    async with running(tmp_path, HALL % "") as rig:
        await wet(rig)
        held = point_of(rig.core, LEAK)
        await rig.reload(RISER)
        gc.unfreeze()
        gc.collect()
        await rig.reload(RISER, HALL % "")
        await rig.settled()
        assert rig.core.store.read(held)[:2] == (None, "no_data")
        with pytest.raises(Refusal, match="removed from the site"):
            await rig.core.writes.write(held.device.points["SensorCount"], 21, ANNA)
        assert rig.port.line.writes == []


async def test_what_a_reload_drops_is_freed_although_the_start_froze_it(tmp_path):
    async with running(tmp_path, HALL % "", RISER) as rig:
        slots, dropped = len(rig.core.store.readings), weakref.ref(point_of(rig.core, "riser.Leak"))
        await rig.reload(HALL % "")
        await until(lambda: dropped() is None)
        await rig.reload(HALL % "", RISER)
        assert len(rig.core.store.readings) == slots


@pytest.mark.parametrize(
    ("keys", "reason"), [(", exclude: [Sensors.6]", "point"), (", alarms: {Sensors.6.Leak: off}", "alarm")]
)
async def test_an_alarm_that_is_removed_is_closed_with_the_reason(tmp_path, keys, reason):
    async with running(tmp_path, HALL % "") as rig:
        await wet(rig)
        await rig.reload(HALL % keys)
        (event,) = rig.events
        assert (event.kind, event.active, event.acknowledged) == ("cleared", False, True)
        assert event.message == f"Closed, because the {reason} was removed from the site: Leak at sensor 6 on hall"
        assert LEAK not in [alarm.point.id for alarm in rig.core.alarms.retained()]
        await rig.reload(HALL % "")
        await until(lambda: rig.alarm(LEAK).state.active)


async def test_a_new_limit_and_a_higher_severity_are_announced_at_once(tmp_path):
    async with running(tmp_path, HALL % "") as rig:
        await wet(rig)
        await rig.core.alarms.acknowledge(rig.alarm(LEAK), ANNA)
        await rig.reload(HALL % ", alarms: {SensorCount: {high: 10}, Sensors.6.Leak: {severity: 999}}")
        raised = {event.path: event.severity for event in rig.events if event.kind == "raised"}
        assert raised.keys() == {"SensorCount", "Sensors.6.Leak"} and raised["Sensors.6.Leak"] == 999
        await rig.reload(HALL % ", alarms: {SensorCount: {high: 30}, Sensors.6.Leak: {severity: 999}}")
        assert (rig.events[-1].path, rig.events[-1].kind) == ("SensorCount", "cleared")


async def test_another_address_is_waiting_before_it_is_dry(tmp_path):
    async with running(tmp_path, HALL % "") as rig:
        await wet(rig)
        await rig.reload((HALL % "").replace("address: 5", "address: 6"))
        await until(lambda: rig.read(LEAK).quality == "good")
        assert [new[:2] for point, new in rig.changes if point == LEAK] == [(None, "waiting"), (False, "good")]


async def test_a_write_in_flight_finishes_and_the_next_is_refused_unsent(tmp_path):
    async with running(tmp_path, HALL % "") as rig:
        driver, gate = rig.core.writes.drivers["hall"], asyncio.Event()
        point, write = point_of(rig.core, "hall.Outputs.1.Latching"), driver.write

        async def held(point, value, _):
            await gate.wait()
            await write(point, value, asyncio.get_running_loop().time() + 30)

        driver.write = held
        generation = rig.core.writes.generation
        first = asyncio.create_task(rig.core.writes.write(point, True, ANNA))
        reload = asyncio.create_task(rig.reload((HALL % "").replace("address: 5", "address: 6")))
        await until(lambda: rig.core.writes._paused)
        with pytest.raises(Refusal, match="nothing was sent"):
            await rig.core.writes.write(point, False, ANNA)
        gate.set()
        await asyncio.gather(first, reload)
        with pytest.raises(Refusal, match="nothing was sent"):
            await rig.core.writes.write(point, False, ANNA, generation=generation)
        assert len(rig.port.line.writes) == 1


@pytest.mark.parametrize(
    ("top", "message"),
    [
        ("histroy: off", 'unknown key "histroy"'),
        ("name: other", "by a restart"),
        ("state_dir: x", "restart"),
    ],
)
async def test_a_mistake_changes_nothing_and_is_a_trouble_until_a_reload_succeeds(tmp_path, top, message):
    async with running(tmp_path, HALL % "") as rig:
        with pytest.raises(InputError, match=rf"site\.yaml:1: .*{message}"):
            await rig.reload(RISER, top=top, dry_run=True)
        assert rig.core.status.troubles == {} and not rig.core.writes.recent
        with pytest.raises(InputError):
            await rig.reload()
        assert list(rig.core.devices) == ["hall"] and message in rig.core.status.troubles["reload"]
        assert (rig.core.writes.recent[-1].who, rig.core.writes.recent[-1].result) == ("anna", "refused")
        await rig.reload(HALL % "")
        assert rig.core.status.troubles == {} and rig.changes == []


@pytest.mark.parametrize("taken_late", [False, True])
async def test_a_port_in_use_leaves_the_old_site_running(tmp_path, monkeypatch, taken_late):
    async with running(tmp_path, HALL % "") as rig:
        if taken_late:
            monkeypatch.setattr("bridge.running_outputs.check_free", lambda *_: None)
        with socket.create_server(("127.0.0.1", 0)) as other, pytest.raises(StartError, match="in use"):
            await rig.reload(HALL % "", RISER, top=f"web: {{listen: '127.0.0.1:{other.getsockname()[1]}'}}")
        assert list(rig.core.devices) == ["hall"] and rig.gateway.addresses == {} and rig.core.history is None
        await wet(rig)


async def test_a_hubs_port_is_tried_beforehand_and_each_data_link_has_its_address(tmp_path):
    files = Authority(tmp_path).issue("gateway")
    port = free_port()
    hub_port = free_port()
    ip = {"address": "127.0.0.1/8", "port": port}

    def site(hub_port, **keys):
        sc = files | {"listen": f"127.0.0.1:{hub_port}"}
        return f"history: off\nbacnet: {json.dumps({'instance': 4000, 'sc': sc, **keys})}"

    async with running(tmp_path, HALL % "") as rig:
        with (
            socket.create_server(("127.0.0.1", hub_port)),
            pytest.raises(StartError, match=r"BACnet/SC cannot listen .* in use"),
        ):
            await rig.reload(HALL % "", top=site(hub_port, **ip), dry_run=True)
        hub = {"BACnet/SC": f"wss://127.0.0.1:{hub_port}"}
        await rig.reload(HALL % "", top=site(hub_port, **ip))
        assert rig.gateway.addresses == {"BACnet/IP": f"127.0.0.1:{port}", **hub}
        assert "BACnet: restarted" in await rig.reload(HALL % "", top=site(hub_port))
        assert rig.gateway.addresses == hub


async def test_the_record_says_what_changed_and_holds_no_secret(tmp_path):
    def site(hashed, password):
        web = f"web: {{listen: '127.0.0.1:{port}', users: {{bob: {{password_hash: '{hashed}'}}}}}}"
        return f"{web}\nbacnet: {{instance: 9, address: 127.0.0.1/8, port: {port}, password: {password}}}"

    port, hashes = free_port(), [hash_password("one"), hash_password("two")]
    async with running(tmp_path, HALL % "") as rig:
        await rig.reload(HALL % "", top=site(hashes[0], "sesame"))
        changes = await rig.reload(HALL % ", location: Hall B", top=site(hashes[1], "swordfish"))
        assert {"web: users.bob.password_hash changed", "bacnet: password changed"} < set(changes)
        assert 'device hall: location "" -> "Hall B"' in changes
        recorded = str(list(rig.core.writes.recent))
        assert "Hall B" in recorded and not any(secret in recorded for secret in [*hashes, "sesame", "swordfish"])


async def test_previous_walks_back_and_keeps_what_it_overwrites(tmp_path):
    async with running(tmp_path, HALL % "") as rig:
        texts = [(tmp_path / "site.yaml").read_bytes()]
        for number in range(22):
            await rig.reload(HALL % f", location: L{number}")
            texts.append((tmp_path / "site.yaml").read_bytes())
        write_site(tmp_path, "half of an edit: [")
        assert await rig.reload(previous=True, dry_run=True) == ['device hall: location "L21" -> "L20"']
        for text in texts[-2:-21:-1]:
            await rig.reload(previous=True)
            assert (tmp_path / "site.yaml").read_bytes() == text
        assert rig.core.devices["hall"].location == "L2"
        with pytest.raises(InputError, match="no earlier site"):
            await rig.reload(previous=True)
        assert len(list(tmp_path.glob("state/sites/undone/*.zip"))) == 1 + 19


@pytest.mark.parametrize(
    "top",
    [
        "bacnet:\n  password: !swordfish",
        "bacnet:\n  password: *swordfish",
        "users: {anna: swordfish}",
        "users: anna:swordfish",
        "opcua: {users: {anna: swordfish}}",
    ],
)
async def test_a_refused_reload_repeats_no_password_that_was_written_wrongly(tmp_path, top):
    async with running(tmp_path, HALL % "") as rig:
        with pytest.raises(InputError, match=r"site\.yaml:[12]: "):
            await rig.reload(HALL % "", top=top)
        assert "swordfish" not in rig.core.writes.recent[-1].detail + rig.core.status.troubles["reload"]


async def test_a_new_unit_under_an_unchanged_limit_or_formula_is_a_warning(tmp_path):
    (tmp_path / "heat.yaml").write_bytes((Path(__file__).parents[2] / "examples/models/heat-meter.yaml").read_bytes())

    def devices(units, high, factor):
        return (
            f"heat: {{model: heat.yaml, bus: line, address: 9, units: {units}, alarms: {{Supply: {{high: {high}}}}}}}",
            f"plant: {{calculated: {{Twice: {{type: float, formula: '{{heat.Flow}} * {factor}'}}}}}}",
        )

    async def warnings(*settings):
        rig.write(*devices(*settings))
        return (await rig.gateway.operations.reload(ANNA, dry_run=True))["warnings"]

    async with running(tmp_path, HALL % "") as rig:
        await rig.reload(*devices("{°C: °F}", 86, 2))
        assert await warnings("{m³/h: gpm}", 86, 2) == [
            "warning: the alarm limit 86 of heat.Supply is the same, but now in °C, not in °F",
            "warning: the formula of plant.Twice is the same, but now gets heat.Flow in gpm, not in m³/h",
        ]
        assert await warnings("{m³/h: gpm}", 30, 0.45) == []
