import pytest

from tests.networks import EAST, NORTH, OLD, PARTNER, WEST, A, B, rule, town


@pytest.fixture
async def scene(start, field):
    controller = await start(town(rule(A, B), rule(B, A)))
    nodes = await field(controller)
    return controller.api, nodes, await nodes.connect(WEST)


async def test_a3_needs_the_offset_and_the_hysteresis(scene):
    _, field, ue = scene
    await field.report(ue, -100, {EAST: -97})
    assert ue.cell.id == WEST
    await field.report(ue, -100, {EAST: -96.9})
    assert ue.cell.id == EAST


async def test_cell_offsets_count_on_both_sides(scene):
    api, field, ue = scene
    await api.configure("handover", cell_offsets_db={EAST: 3, WEST: -3})
    await field.report(ue, -100, {EAST: -102, NORTH: -101})
    assert ue.cell.id == EAST


async def test_the_event_holds_through_the_hysteresis_for_the_time_to_trigger(scene):
    api, field, ue = scene
    await api.configure("handover", time_to_trigger_ms=320)
    await field.report(ue, -100, {EAST: -96}, then_ms=319)
    await field.report(ue, -100, {EAST: -99}, then_ms=1)
    assert not (await api.get(f"/ues/{ue.id}"))["in_procedure"]
    await field.report(ue, -100, {EAST: -99})
    assert ue.cell.id == EAST


async def test_leaving_the_event_starts_the_time_to_trigger_again(scene):
    api, field, ue = scene
    await api.configure("handover", time_to_trigger_ms=320)
    for east_dbm in (-96, -99.1, -96, -96):
        await field.report(ue, -100, {EAST: east_dbm}, then_ms=200)
    assert ue.cell.id == WEST
    await field.report(ue, -100, {EAST: -96})
    assert ue.cell.id == EAST


@pytest.mark.parametrize("cell", [PARTNER, OLD])
async def test_another_plmn_or_rat_needs_a_weak_serving_cell_and_a_usable_target(scene, cell):
    _, field, ue = scene
    await field.report(ue, -105, {cell: -70})
    await field.report(ue, -115, {cell: -108})
    assert ue.cell.id == WEST
    await field.report(ue, -115, {cell: -106})
    assert ue.cell.id == cell


async def test_a_ue_goes_there_and_back_again_but_not_at_once(scene):
    _, field, ue = scene
    await field.report(ue, -100, {EAST: -90})
    await field.report(ue, -100, {WEST: -90}, then_ms=5000)
    assert ue.cell.id == EAST
    await field.report(ue, -100, {WEST: -90})
    assert (ue.cell.id, field.holders(ue), field.figures.handovers) == (WEST, {"west"}, 2)


async def test_the_ping_pong_guard_lifts_when_the_signal_fails(scene):
    _, field, ue = scene
    await field.report(ue, -100, {EAST: -90})
    await field.report(ue, -119, {WEST: -90})
    assert ue.cell.id == WEST


async def test_a_roaming_ue_goes_home_once_home_is_good_enough_and_stays(scene):
    _, field, ue = scene
    await field.report(ue, -115, {PARTNER: -80})
    await field.report(ue, -80, {EAST: -95}, then_ms=5000)
    await field.report(ue, -80, {EAST: -104})
    assert ue.plmn == B
    await field.report(ue, -80, {EAST: -100}, then_ms=6000)
    await field.report(ue, -100, {PARTNER: -80})
    assert (ue.cell.id, ue.plmn) == (EAST, A)


async def test_a_roaming_ue_stays_away_if_the_tables_give_no_way_home(scene):
    api, field, ue = scene
    await api.ok("PUT", "/plmn-tables/roaming", {"rules": [rule(A, B)]})
    await field.report(ue, -115, {PARTNER: -80}, then_ms=6000)
    await field.report(ue, -80, {EAST: -70})
    assert ue.plmn == B
