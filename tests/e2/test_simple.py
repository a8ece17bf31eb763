"""A `SimpleAgent` blocks, so each simulator here runs in a thread beside the controller."""

import asyncio

import pytest

from controller import sdk
from controller.e2 import Moved, SimpleAgent
from controller.e2 import v1 as pb
from tests.networks import EAST, WEST, A, town
from tests.rig import said

STATIONS = {WEST: "west", EAST: "east"}
EAST_IS_BETTER = {WEST: -100, EAST: -90}
BOTH_KINDS_OF_NODE = pytest.mark.parametrize("runs_handovers", [False, True])


def simulate(controller, simulator, cells=STATIONS, **options):
    def run():
        with SimpleAgent(controller.grpc, cells, **options) as agent:
            agent.connect(7, next(iter(cells)))
            return simulator(agent)

    return asyncio.to_thread(run)


async def outcomes(controller):
    return [each["outcome"] for each in await controller.api.decisions()]


async def test_cell_ids_come_back_as_they_were_written(start):
    west, east = "001-01-0000a01", "001-01-0000b0C"

    def simulator(agent):
        for _ in range(3):
            agent.report(7, {west: -100, east: -90})
            if moves := agent.step(500):
                return moves
        return None

    assert await simulate(await start(), simulator, [west, east]) == [Moved(7, east, A)]


@BOTH_KINDS_OF_NODE
async def test_a_move_is_complete_at_once_by_default(start, runs_handovers):
    def simulator(agent):
        agent.report(7, EAST_IS_BETTER)
        assert agent.step(10_000) == [Moved(7, EAST, A)]
        with pytest.raises(ValueError, match="UE 7 is not moving"):
            agent.failed(7)

    controller = await start(town())
    await simulate(controller, simulator, runs_handovers=runs_handovers)
    assert await outcomes(controller) == ["completed"]


@BOTH_KINDS_OF_NODE
@pytest.mark.parametrize(("end", "outcome"), [("arrived", "completed"), ("failed", "failed")])
async def test_a_move_lasts_until_the_simulator_ends_it(start, runs_handovers, end, outcome):
    controller = await start(town())

    def simulator(agent):
        agent.report(7, EAST_IS_BETTER)
        assert agent.step(50) == [Moved(7, EAST, A)]
        assert controller.engine.live.ues[f"{7:016x}"].serving_cell == WEST
        getattr(agent, end)(7)
        assert agent.step(0) == []
        return controller.engine.live.ues[f"{7:016x}"].serving_cell

    cell = await simulate(controller, simulator, confirms_moves=True, runs_handovers=runs_handovers)
    assert cell == {"arrived": EAST, "failed": WEST}[end]
    assert await outcomes(controller) == [outcome]


async def test_the_cause_of_a_failed_handover_reaches_the_journal(start):
    def simulator(agent):
        agent.report(7, EAST_IS_BETTER)
        agent.step(0)
        agent.failed(7, "the target is full")
        agent.step(0)

    controller = await start(town())
    await simulate(controller, simulator, confirms_moves=True, runs_handovers=True)
    assert "the target is full" in said((await controller.api.decisions())[0])


async def test_one_event_report_moves_a_ue(start):
    def simulator(agent):
        agent.step(0)
        assert pb.MEASUREMENT_EVENT_A3 in {each.trigger.event for each in agent.events(WEST)}
        with pytest.raises(ValueError, match="'A9' is not an event; write one of A1, A2"):
            agent.report(7, EAST_IS_BETTER, event="A9")
        agent.report(7, EAST_IS_BETTER, event="A3")
        return agent.step(0)

    assert await simulate(await start(), simulator, reports_events=True) == [Moved(7, EAST, A)]


async def test_carriers_are_announced(start):
    controller = await start()
    await simulate(controller, lambda agent: agent.step(0), arfcn={WEST: 0, EAST: 1300})
    cells = controller.engine.configuration.network.cells
    assert (cells[WEST].arfcn, cells[EAST].arfcn) == (0, 1300)


class PowerFollowsThroughput(sdk.XApp):
    @sdk.hookimpl
    def on_ue_metrics(self, ues):
        return [sdk.SetCellPower(WEST, ues[0].downlink_mbps)]


@pytest.mark.parametrize(
    ("sets_power", "powers", "outcome"), [(True, {WEST: 12}, "completed"), (False, {}, "failed")]
)
async def test_power_is_set_only_if_the_simulator_applies_it(start, sets_power, powers, outcome):
    def simulator(agent):
        agent.ue_metrics(7, downlink_mbps=12)
        agent.step(100)
        return agent.tx_power_dbm

    network = town(xapps=[{"name": "power"}])
    controller = await start(network, {"power": PowerFollowsThroughput})
    assert await simulate(controller, simulator, sets_power=sets_power) == powers
    assert await outcomes(controller) == [outcome]


class Commanding(sdk.XApp):
    @sdk.hookimpl
    def on_start(self):
        return [sdk.SetCellSleep(EAST, True), sdk.SetCellOffset(WEST, EAST, 3)]


@pytest.mark.parametrize(("able", "applied"), [(True, ({EAST}, {EAST: 3})), (False, (set(), {}))])
async def test_sleep_and_offsets_are_set_only_if_the_simulator_applies_them(start, able, applied):
    def simulator(agent):
        agent.step(100)
        return agent.asleep, agent.offsets_db(WEST)

    controller = await start(town(), {"commanding": Commanding})
    assert await simulate(controller, simulator, sets_sleep=able, sets_offsets=able) == applied
    assert (await controller.api.check(WEST, EAST))["allowed"] != able
