"""xApps that hear of reports and outcomes, and command handovers."""

import pytest

from controller import sdk
from controller.e2 import v1 as pb
from tests.networks import EAST, PARTNER, UE, WEST, town
from tests.rig import said
from tests.rig.nodes import acknowledged, commands, connects, context, refused, self_run
from tests.rig.script import measured, say

OTHER = "0000000000000002"
QUIET = say("west", measured(-60, {EAST: -110}), UE)


@pytest.fixture
def running(start, script):
    async def running(send_to=None):
        heard = []

        class Mover(sdk.XApp):
            @sdk.hookimpl
            def on_reports(self, reports):
                heard.append([each.ue.id for each in reports])
                return [sdk.HandOver(UE, send_to, "I say so")] if send_to else None

            @sdk.hookimpl
            def on_handover(self, outcome):
                heard.append(outcome)

        controller = await start(town(), {"mover": Mover})
        agent = await script(controller)
        await agent.tell(*map(self_run, ("west", "east", "partner")))
        await agent.tell(connects("west"), connects("west", OTHER))
        return controller.api, agent, heard

    return running


async def test_a_frames_reports_come_as_one_batch_though_no_trigger_selects_them(running):
    _, agent, heard = await running()
    for _ in range(3):
        await agent.tell(QUIET, say("west", measured(-60), OTHER), after_ms=5000)
    assert heard == [[UE, OTHER]] * 3


async def test_a_commanded_handover_is_carried_out_and_its_outcome_heard(running):
    api, agent, heard = await running(EAST)
    sent = await agent.tell(QUIET)
    assert [(node, ue, c.target_cell) for node, ue, c in commands(sent)] == [("west", UE, EAST)]
    await agent.tell(*acknowledged(sent), say("east", pb.UeArrived(context=context("east")), UE))
    target = heard[-1].target
    assert (target.source.id, target.rsrp_dbm, heard[-1].failure) == (WEST, -110, None)
    assert said((await api.decisions(outcome="completed"))[0]).startswith("I say so")


async def test_a_target_that_failed_is_left_alone_though_it_is_commanded_again(running):
    _, agent, heard = await running(EAST)
    await agent.tell(*refused(await agent.tell(QUIET)))
    assert "refused" in heard[-1].failure
    assert commands(await agent.tell(QUIET)) == []


async def test_the_tables_bind_a_command_and_its_repeats_are_journalled_once(running):
    api, agent, _ = await running(PARTNER)
    assert [commands(await agent.tell(QUIET)) for _ in range(2)] == [[], []]
    assert [each["outcome"] for each in await api.decisions()] == ["refused"]


async def test_a_shadow_hears_but_moves_nothing(running):
    api, agent, heard = await running(EAST)
    await api.ok("PATCH", "/xapps/mover", {"shadow": True})
    assert (commands(await agent.tell(QUIET)), heard) == ([], [[UE]])
    assert "would do HandOver" in said((await api.decisions(outcome="shadow"))[0])
