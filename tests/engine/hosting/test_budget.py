"""The hooks here hang or take time for real, since that is what is under test."""

import asyncio
import queue
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from controller import sdk
from controller.engine.hosting import budget
from controller.engine.hosting.answers import one
from controller.engine.hosting.watchdog import Call, Hung, Watchdog
from tests.networks import EAST, WEST, town
from tests.rig import said
from tests.rig.cluster import until

SOON = {"hook_deadline_ms": 100}


def xapp(**hooks):
    return type("Test", (sdk.XApp,), {name: sdk.hookimpl(hook) for name, hook in hooks.items()})


def loop(_=None):
    while True:
        pass


def loop_that_yields(_):
    yield from ()
    loop()


def loop_that_catches(_):
    while True:
        try:  # noqa: SIM105
            time.sleep(60)
        except BaseException:
            pass


async def alarms(api):
    return [each["message"] for each in await api.items("/alarms")]


@pytest.mark.parametrize(
    "hang", [loop, loop_that_yields, loop_that_catches, lambda _: queue.Queue().get()]
)
async def test_a_hook_that_hangs_is_interrupted_and_the_others_go_on(start, field, hang):
    controller = await start(town(), {"stuck": xapp(propose_handover=hang)}, **SOON)
    nodes = await field(controller)
    for ue in [await nodes.connect(WEST) for _ in range(3)]:
        await nodes.report(ue, -100, {EAST: -90})
        assert ue.cell.id == EAST
    assert await alarms(controller.api) == [
        "xApp stuck is slow: propose_handover hung, and is not called for 10 s"
    ]
    assert (await controller.api.get("/xapps/stuck"))["failures"] == 1


async def test_a_guard_that_hung_fails_closed_for_a_growing_pause_and_recovers(start, field):
    hangs = [loop, loop]
    guard = xapp(filter_target=lambda _: hangs.pop()() if hangs else None)
    controller = await start(town(), {"stuck": guard}, **SOON)
    nodes = await field(controller)
    ue = await nodes.connect(WEST)
    for then_ms, left in ((5000, 1), (6000, 1), (15_000, 0), (6000, 0)):
        await nodes.report(ue, -100, {EAST: -90}, then_ms=then_ms)
        assert (ue.cell.id, len(hangs)) == (WEST, left)
    assert "Hung: it ran for over 100 ms" in said((await controller.api.decisions())[0])
    await nodes.report(ue, -100, {EAST: -90}, then_ms=10_000)
    assert (ue.cell.id, await alarms(controller.api)) == (EAST, [])


async def test_a_hang_in_a_check_pauses_only_checks(start, field):
    hangs = [loop]
    guard = xapp(filter_target=lambda _: hangs.pop()() if hangs else None)
    controller = await start(town(), {"stuck": guard}, **SOON)
    assert not (await controller.api.check(WEST, EAST))["allowed"]
    assert "is paused" in said(await controller.api.check(WEST, EAST))
    nodes = await field(controller)
    await nodes.report(ue := await nodes.connect(WEST), -100, {EAST: -90})
    assert ue.cell.id == EAST


async def test_a_constructor_that_hangs_is_quarantined(start):
    class Stuck(sdk.XApp):
        def __init__(self, context):
            loop()

    api = (await start(town(), {"stuck": Stuck}, hook_deadline_ms=50)).api
    assert await alarms(api) == [
        "xApp stuck is quarantined: it cannot start: Hung: it ran for over 500 ms"
    ]


async def test_an_async_hook_may_wait_but_not_hang_between_its_awaits(start):
    async def waits(self):
        await asyncio.sleep(0.3)
        return sdk.Veto("in time")

    async def hangs(self):
        await asyncio.sleep(0)
        loop()

    xapps = {"a": xapp(admit_session=waits), "b": xapp(admit_session=hangs)}
    host = (await start(town(), xapps, **SOON)).engine.host
    answers = [
        each.value.reason if each.value else each.failure
        for name in xapps
        async for each in host.consult("admit_session", one(sdk.Veto), name)
    ]
    assert answers == ["in time", "admit_session failed: Hung: it ran for over 100 ms"]


def test_a_hang_inside_another_call_is_blamed_on_the_inner_one():
    watchdog = Watchdog.of_this_thread()

    def outer():
        with pytest.raises(Hung):
            watchdog.run(Call("inner", 100), loop)
        return "went on"

    assert watchdog.run(Call("outer", 100), outer) == "went on"


def test_a_guard_that_swallows_the_interrupt_still_fails():
    def swallows():
        try:
            loop()
        except BaseException:
            return

    with pytest.raises(Hung):
        Watchdog.of_this_thread().run(Call("sly", 50), swallows)


def test_a_stray_signal_interrupts_nothing():
    call = Call("quick", 60_000)
    assert Watchdog.of_this_thread().run(call, signal.raise_signal, (signal.SIGURG,)) is None


def test_off_the_main_thread_a_hang_is_named_and_fails_when_it_returns(caplog):
    def blocks():
        while "xApp stuck hangs" not in caplog.messages:
            time.sleep(0.01)

    with ThreadPoolExecutor() as pool, pytest.raises(Hung):
        pool.submit(lambda: Watchdog.of_this_thread().run(Call("stuck", 50), blocks)).result()


class Machine:
    """Stands in for the clocks that a budget reads, so that calls take no real time."""

    def __init__(self, monkeypatch):
        self.now_s, self.cpu_s, self.waits, self.calls = 1.0, 0.0, 0, 0
        self.perf_counter = self.monotonic = lambda: self.now_s
        monkeypatch.setattr(budget, "time", self)
        monkeypatch.setattr(budget, "_usage", lambda: budget._Usage(self.cpu_s, self.waits))

    def hook(self, elapsed_ms, cpu_ms=0, waits=0):
        def hook(_):
            self.now_s += elapsed_ms / 1000
            self.cpu_s += cpu_ms / 1000
            self.waits += waits
            self.calls += 1

        return hook


@pytest.fixture
def machine(monkeypatch):
    return Machine(monkeypatch)


def ask(controller, hook, times=1, **arguments):
    host = controller.engine.host
    return [a for _ in range(times) for a in host.ask(hook, one(object), "slow", **arguments)]


@pytest.mark.parametrize("how", [{"cpu_ms": 20}, {"waits": 1}])
async def test_a_slow_xapp_loses_optional_hooks_first_and_recovers(
    start, machine, monkeypatch, how
):
    monkeypatch.setattr(budget, "_CALM_MS", 0)
    monkeypatch.setattr(budget, "_SHARE_PAUSES_MS", (50, 50))
    slow = xapp(propose_handover=machine.hook(20, **how), filter_target=lambda _: sdk.Veto("mine"))
    controller = await start(town(), {"slow": slow}, clock="real")
    assert (ask(controller, "propose_handover", 100), machine.calls) == ([], 14)
    assert ask(controller, "filter_target")[0].value.reason == "mine"
    assert "xApp slow is slow: it takes over 20%" in str(await controller.api.events(1))

    async def cleared():
        return not await alarms(controller.api)

    await until(cleared)
    machine.now_s += 2
    ask(controller, "propose_handover", 5)
    assert machine.calls == 19


@pytest.mark.parametrize(("shadow", "calls", "refusals"), [(False, 130, 70), (True, 14, 0)])
async def test_a_guard_far_over_its_share_fails_closed_and_a_shadows_is_left_out(
    start, machine, shadow, calls, refusals
):
    slow = xapp(filter_target=machine.hook(20, cpu_ms=20))
    controller = await start(town(), {"slow": slow}, clock="real")
    await controller.api.ok("PATCH", "/xapps/slow", {"shadow": shadow})
    failures = [each.failure for each in ask(controller, "filter_target", 200)]
    assert failures == ["it takes over 20% of the controller's time"] * refusals
    assert machine.calls == calls
    assert (await controller.api.get("/xapps/slow"))["state"] != "quarantined"


@pytest.mark.parametrize(
    ("clock", "call", "batch", "times"),
    [
        pytest.param("simulated", (20, 20), 1, 500, id="a simulated clock"),
        pytest.param("real", (0.4, 0.4), 1, 5000, id="a busy network"),
        pytest.param("real", (40, 40), 1000, 500, id="large batches"),
        pytest.param("real", (30, 0.1), 1, 500, id="a loaded machine"),
        pytest.param("real", (60_000, 0.1, 1), 1, 5, id="a paused process"),
    ],
)
async def test_these_cost_an_xapp_nothing(start, machine, clock, call, batch, times):
    controller = await start(town(), {"slow": xapp(on_reports=machine.hook(*call))}, clock=clock)
    ask(controller, "on_reports", times, reports=[None] * batch)
    assert (machine.calls, await alarms(controller.api)) == (times, [])
