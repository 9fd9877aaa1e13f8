"""The supervisor. It applies a site, at the start and at each reload, and stops its parts in order."""

import asyncio
import gc
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from loguru import logger

from bridge.buses import Field
from bridge.core.adjustments import Adjustment, ending_in_words
from bridge.core.alarms.backlog import PAUSE
from bridge.core.clock import seconds_to_next_tick
from bridge.core.errors import InputError, StartError
from bridge.core.live import Core
from bridge.core.site_change import SiteChange
from bridge.memory import FrozenHeap
from bridge.network import wait_for_network
from bridge.operations.announcer import Announcer
from bridge.operations.control_server import ControlServer
from bridge.operations.reload import Reloader
from bridge.operations.table import Operations
from bridge.outputs import OutputContext
from bridge.running_outputs import OutputPlan, RunningOutputs
from bridge.schema.site.loader import Site
from bridge.schema.site.stated_settings import overruled
from bridge.site_plan import DevicePlan, plan_devices
from bridge.state.folder import StateFolder
from bridge.tasks import WatchedTask

if TYPE_CHECKING:
    from bridge.web.panel import Panel

TICK = 0.25


class CrashError(Exception):
    """A part of the gateway failed. The rest was stopped, so that no value lives on frozen."""


@dataclass(slots=True)
class Plan:
    """A site that has been checked, and what applying it will do."""

    site: Site
    devices: DevicePlan
    outputs: OutputPlan
    overruled: list[Adjustment]

    @property
    def change(self) -> SiteChange:
        return self.devices.change

    def output_lines(self) -> list[str]:
        return self.outputs.lines() + [f"{each.subject}: {ending_in_words(each)}" for each in self.overruled]


class Gateway:
    """One site's gateway. It knows the outputs and the buses only by their tables."""

    def __init__(self, site: Site, panel: "Panel | None" = None) -> None:
        self.site = site
        """The site that is in force."""
        self.core: Core
        self.field: Field
        self.operations: Operations
        self.addresses: dict[str, str] = {}
        """Where each server listens, by its name."""
        self.on_tick: Callable[[], None] = lambda: None
        self._panel = panel
        self._outputs = RunningOutputs(self._watched, self.addresses)
        self._heap = FrozenHeap()
        self._crash: asyncio.Future[BaseException]

    @asynccontextmanager
    async def running(self, stop: asyncio.Event) -> AsyncIterator[bool]:
        """Inside, the servers listen and the buses poll, unless it gives False: `stop` was set while it started."""
        self._crash = asyncio.get_running_loop().create_future()
        async with AsyncExitStack() as stack:
            # Start-up makes many objects and no garbage, and a later full collection of them would stall the loop.
            gc.disable()
            starting = asyncio.create_task(self._start(stack))
            try:
                await _first(starting, stop)
            finally:
                starting.cancel()
                await asyncio.wait([starting])
                gc.freeze()
                gc.enable()
            if not starting.cancelled():
                starting.result()
            yield not starting.cancelled()

    async def until(self, stop: asyncio.Event) -> None:
        """Return when `stop` is set. Raises a CrashError if a part fails first."""
        await _first(self._crash, stop)
        if self._crash.done():
            raise CrashError(f"stopped after an internal fault: {self._crash.result()!r}")

    def watch(self, name: str, work: Coroutine[Any, Any, None], stack: AsyncExitStack) -> None:
        """Run `work` until `stack` unwinds. If it fails, or ends before that, so does the gateway."""
        stack.push_async_callback(self._watched(name, work))

    async def plan(self, site: Site) -> Plan:
        """Check another site against what runs. It changes nothing. Raises a StartError or an InputError."""
        self._heap.loaded()
        plan = await self._plan(site, await asyncio.to_thread(plan_devices, self.site, site))
        await self._outputs.check(plan.outputs)
        return plan

    async def apply(self, plan: Plan) -> None:
        """Put a planned site in force. Raises a StartError or an InputError if one of its outputs does not start.

        The rest of the site is in force by then, and the caller goes back by applying the old one.
        """
        dropped = len(self.core.points) if plan.outputs.stop else plan.devices.dropped_points
        try:
            await self._apply(plan)
        except (StartError, InputError):
            raise
        except Exception as failure:
            self.fail("the reload", failure)
            raise StartError(f"the reload failed halfway, so the gateway stops: {failure!r}") from failure
        self._heap.dropped(dropped, of=len(self.core.points))

    def fail(self, name: str, failure: BaseException) -> None:
        """End the gateway, because this part of it has failed."""
        logger.opt(exception=failure).critical("{} failed; stopping, so that no value lives on frozen", name)
        if not self._crash.done():
            self._crash.set_result(failure)

    async def _plan(self, site: Site, devices: DevicePlan) -> Plan:
        context = OutputContext(site, self.core, self.field.adapters, self._panel, self.operations)
        return Plan(site, devices, await self._outputs.plan(context), overruled(site, self.core.adjustments.all()))

    async def _apply(self, plan: Plan) -> None:
        core = self.core
        site = plan.site

        def follow() -> None:
            site.devices = dict(core.devices)
            site.rules = [core.running_rule(rule) for rule in site.rules]
            site.trends = [core.running_point(point) for point in site.trends]
            self.site = site
            plan.outputs.commit(plan.change)

        await self._outputs.stop(plan.outputs.stop)
        async with core.writes.paused(plan.devices.paused):
            await self.field.release(site, plan.devices.rewired)
            ended = overruled(site, core.adjustments.all())  # A workstation may have written since the plan.
            core.apply(plan.change, site.devices, site.rules, follow, site.formulas, ended)
            self.field.attach(site, plan.change)
        await self._outputs.start(plan.outputs)
        self.field.start()

    async def _start(self, stack: AsyncExitStack) -> None:
        """Build a gateway with no device and no output, and apply the site to it."""
        site = self.site
        await wait_for_network(site)
        state = StateFolder(site.state_dir)
        stack.push_async_callback(state.close)
        core = self.core = Core(site.name, (), (), state)
        stack.callback(core.alarms.close)
        stack.callback(core.parking.close)
        core.status.troubles = state.troubles
        core.store.on_fault = lambda failure: self.fail("a subscriber to the store", failure)
        self.field = Field(core, self._watched)
        reloader = Reloader(self)
        self.operations = Operations(self, reloader)
        announcer = Announcer(self)
        core.site_listeners[lambda _: announcer.follow()] = None
        stack.callback(announcer.close)
        stack.push_async_callback(self._outputs.stop)
        self.watch("the alarms", core.alarms.run(), stack)
        self.watch("the clock", self._tick(), stack)
        stack.push_async_callback(self._finish_writes)
        stack.push_async_callback(reloader.close)
        async with reloader.starting():
            await self._apply(await self._plan(site, plan_devices(None, site)))
        control = ControlServer(site.state_dir, self.operations, announcer)
        stack.push_async_callback(control.stop)
        await control.start()
        self.watch("the control channel", control.run(), stack)

    async def _finish_writes(self) -> None:
        """On the way out this comes before the servers stop, so that they can still give their answers."""
        await asyncio.gather(self.core.writes.close(), self.field.stop())

    def _watched(self, name: str, work: Coroutine[Any, Any, None]) -> WatchedTask:
        return WatchedTask(name, work, self.fail)

    async def _tick(self) -> None:
        loop = asyncio.get_running_loop()
        status = self.core.status
        while True:
            now = loop.time()
            due = now + seconds_to_next_tick(now, TICK)
            self.core.loop_lag.expect_tick(due - now)
            await asyncio.sleep(due - now)
            status.loop_lag = max(loop.time() - due, status.loop_lag * 0.9)
            await self._tick_core()
            self._heap.tick()
            self.on_tick()

    async def _tick_core(self) -> None:
        """Many alarms that fall due together take seconds, and parking and the formulas keep their ticks meanwhile."""
        loop = asyncio.get_running_loop()
        due = loop.time()
        while True:
            if (now := loop.time()) >= due:
                due = now + TICK
                self.core.parking.tick()
                self.core.work_out_formulas()
            if not self.core.alarms.tick():
                return
            self.core.loop_lag.expect_tick(PAUSE)
            await asyncio.sleep(PAUSE)


async def _first(future: asyncio.Future[Any], event: asyncio.Event) -> None:
    waiting = asyncio.create_task(event.wait())
    try:
        await asyncio.wait([future, waiting], return_when=asyncio.FIRST_COMPLETED)
    finally:
        waiting.cancel()
