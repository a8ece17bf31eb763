import asyncio

import pytest

from controller.e2 import v1 as pb
from controller.model.ue import Restrictions
from tests.networks import EAST, NORTH, OLD, PARTNER, WEST, WEST_2, A, B, rule, table, town
from tests.rig import said
from tests.rig.field import FAULTS

HANDOVER = [
    "east HandoverRequest",
    "west HandoverRequestAcknowledge",
    "west RrcReconfiguration",
    "west UeContextRelease",
]


@pytest.fixture
async def scene(start, field):
    controller = await start(town())
    nodes = await field(controller)
    return controller.api, nodes, await nodes.connect(WEST)


async def test_a_handover_runs_its_steps_in_order_and_ends_when_the_ue_has_arrived(scene):
    api, field, ue = scene
    await field.report(ue, -100, {EAST: -90}, then_ms=50)
    assert await api.decisions() == []
    await field.run(1000)
    assert field.flow() == HANDOVER
    request = field.command("east HandoverRequest")
    assert (request.source_node, request.target_cell, request.context.supi) == (
        "west",
        EAST,
        ue.supi,
    )
    (decision,) = await api.decisions()
    assert (decision["outcome"], decision["target_cell"]) == ("completed", EAST)
    assert "UeArrived" in [message["message"] for message in decision["messages"]]
    assert (await api.get(f"/ues/{ue.id}"))["serving_cell"] == EAST


async def test_a_handover_within_a_base_station_releases_nothing(scene):
    _, field, ue = scene
    await field.report(ue, -100, {WEST_2: -90})
    assert (ue.cell.id, field.flow()[-1]) == (WEST_2, "west RrcReconfiguration")


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("step", HANDOVER)
async def test_a_fault_at_any_step_leaves_the_ue_served_and_nothing_stranded(scene, step, fault):
    api, field, ue = scene
    field.fail(step, fault)
    await field.report(ue, -100, {EAST: -90}, then_ms=6000)
    moved = step == HANDOVER[3] or (step, fault) == (HANDOVER[2], "lost answer")
    assert ue.cell.id == (EAST if moved else WEST)
    assert field.holders(ue) == {ue.cell.base_station}
    seen = await api.get(f"/ues/{ue.id}")
    assert (seen["serving_cell"], seen["in_procedure"]) == (ue.cell.id, False)
    (decision,) = await api.decisions()
    assert decision["outcome"] == ("completed" if moved else "failed")
    assert step.split()[1] in said(decision)


async def test_a_ue_that_cannot_reach_the_target_falls_back(scene):
    api, field, ue = scene
    field.signal_dbm[EAST] = -140
    await field.report(ue, -100, {EAST: -90})
    assert field.holders(ue) == {"west"}
    assert f"turned up in {WEST}" in said((await api.decisions())[0])


async def test_a_call_that_drops_during_preparation_frees_the_target(scene):
    api, field, ue = scene
    await field.report(ue, -100, {EAST: -90}, then_ms=5)
    field.ran.drop(ue, ue.cell)
    await field.run(1000)
    assert (field.holders(ue), await api.items("/ues")) == (set(), [])
    assert "radio link failed" in said((await api.decisions(kind="handover"))[0])


async def test_the_next_best_target_is_tried_when_the_best_refuses(scene):
    api, field, ue = scene
    field.fail("east HandoverRequest", "refusal")
    await field.report(ue, -100, {NORTH: -92, EAST: -90})
    (decision,) = await api.decisions()
    assert ue.cell.id == decision["target_cell"] == NORTH
    assert "east refused HandoverRequest: busy" in said(decision)


async def test_an_unanswered_cancel_never_undoes_a_later_handover(start, field):
    field = await field(await start(town(), retry_pause_ms=0))
    ue = await field.connect(WEST)
    field.fail("west RrcReconfiguration", "refusal")
    field.fail("east HandoverCancel", "silence")
    await field.report(ue, -100, {EAST: -90}, then_ms=1000)
    await field.report(ue, -100, {EAST: -90}, then_ms=5000)
    assert (ue.cell.id, field.figures.failed_handovers) == (EAST, 0)


@pytest.mark.parametrize(("serving_dbm", "kind"), [(-119, "redirection"), (-100, "handover")])
async def test_redirection_is_the_last_resort_of_a_failing_signal(scene, serving_dbm, kind):
    api, field, ue = scene
    field.fail("east HandoverRequest", "refusal")
    await field.report(ue, serving_dbm, {EAST: -90})
    assert (await api.decisions())[0]["kind"] == kind
    assert ue.cell.id == (EAST if kind == "redirection" else WEST)


async def test_a_move_to_a_legacy_rat_is_one_release(scene):
    api, field, ue = scene
    await field.report(ue, -115, {OLD: -90})
    assert (field.flow(), field.holders(ue)) == (["west RrcRelease"], {"rnc"})
    assert (await api.decisions())[0]["outcome"] == "completed"


async def test_a_redirected_ue_that_never_turns_up_is_forgotten(scene):
    api, field, ue = scene
    field.ran.redirect = lambda *_: None
    await field.report(ue, -115, {OLD: -90}, then_ms=6000)
    assert "did not arrive within 5000 ms" in said((await api.decisions())[0])
    assert await api.items("/ues") == []


async def test_a_table_saved_over_rest_governs_the_very_next_report(scene):
    api, field, ue = scene
    for _ in range(3):
        await field.report(ue, -119, {PARTNER: -90})
    (refusal,) = await api.decisions()
    assert (refusal["outcome"], field.steps) == ("refused", [])
    assert "no rule applies and the core sent no list" in said(refusal)

    await api.ok("PUT", "/plmn-tables/roaming", table(rule(A, B)))
    await field.report(ue, -119, {PARTNER: -90})
    assert (ue.cell.id, ue.plmn) == (PARTNER, B)


async def test_after_a_change_of_plmn_the_list_is_what_the_target_reports(scene):
    api, field, ue = scene
    field.ran.core_lists[B] = Restrictions(())
    await api.ok("PUT", "/plmn-tables/roaming", table(rule(A, B), rule(B, A)))
    await field.report(ue, -119, {PARTNER: -90})
    await field.report(ue, -119, {WEST: -90})
    assert ue.plmn == B


async def test_reports_during_a_procedure_start_no_second_one(scene):
    _, field, ue = scene
    await field.report(ue, -100, {EAST: -90}, then_ms=5)
    await field.report(ue, -100, {NORTH: -80})
    assert field.flow() == HANDOVER


async def test_a_ue_that_moves_by_itself_is_released_where_it_was(scene):
    _, field, ue = scene
    field.ran.connect(ue, field.ran.network.cells[EAST])
    await field.run(100)
    assert (field.holders(ue), field.command("west UeContextRelease")) == (
        {"east"},
        pb.UeContextRelease(),
    )


async def test_the_operator_commands_a_handover_on_the_real_clock_within_the_tables(start, field):
    controller = await start(town(), clock="real")
    nodes = await field(controller)
    ue, api = await nodes.connect(WEST), controller.api

    async def command(cell):
        call = asyncio.create_task(
            api.call("POST", f"/ues/{ue.id}/handover", {"target_cell": cell})
        )
        while not call.done():
            await nodes.run(10)
        return call.result()

    while (refused := await command(PARTNER)).status == 404:
        pass  # The controller has yet to hear of the UE.
    assert refused.body["outcome"] == "refused"
    done = (await command(EAST)).body
    assert (done["outcome"], done["reasons"][0]["xapp"], ue.cell.id) == (
        "completed",
        "operator",
        EAST,
    )
    assert await api.get(f"/decisions/{done['id']}") == done
