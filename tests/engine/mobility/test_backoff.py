import pytest

from tests.networks import EAST, NORTH, UE, WEST, town
from tests.rig.nodes import commands
from tests.rig.script import measured, say, setup


def refuses(field):
    field.fail("east HandoverRequest", "refusal", times=1000)


def is_out_of_reach(field):
    field.signal_dbm[EAST] = -140


@pytest.fixture(params=[refuses, is_out_of_reach])
async def scene(request, start, field):
    controller = await start(town())
    request.param(nodes := await field(controller))
    return controller.api, nodes, await nodes.connect(WEST)


async def test_a_target_that_always_fails_is_tried_ever_more_rarely_and_journalled_once(scene):
    api, field, ue = scene
    for _ in range(120):
        await field.report(ue, -100, {EAST: -90}, then_ms=500)
    assert 4 <= field.flow().count("east HandoverRequest") <= 12
    assert [each["outcome"] for each in await api.decisions()] == ["failed"]


async def test_the_ue_ends_in_the_second_best_cell(scene):
    _, field, ue = scene
    for _ in range(2):
        await field.report(ue, -100, {EAST: -90, NORTH: -94} if ue.cell.id == WEST else {}, 3000)
    assert ue.cell.id == NORTH


async def test_a_target_that_has_recovered_is_tried_again(scene):
    _, field, ue = scene
    await field.report(ue, -100, {EAST: -90}, then_ms=1500)
    field.fail("east HandoverRequest", None)
    field.signal_dbm.clear()
    await field.report(ue, -100, {EAST: -90})
    assert ue.cell.id == EAST


async def test_targets_that_are_not_connected_do_not_use_up_the_attempts(start, script):
    agent = await script(await start(town(), max_handover_attempts=1))
    report = say("west", measured(-100, {EAST: -80, NORTH: -90}), UE)
    sent = await agent.tell(setup("west", ues={UE: WEST}), setup("north"), report)
    assert [node for node, *_ in commands(sent)] == ["north"]
