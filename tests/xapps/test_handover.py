import pytest

from controller.sdk.testing import Harness
from tests.networks import EAST, NORTH, OLD, PARTNER, WEST, A, B, rule, station, town
from tests.rig import said
from tests.rig.nodes import fired
from xapps.handover import Handover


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


async def test_the_condition_must_hold_in_every_measurement_of_the_time_to_trigger(scene):
    api, field, ue = scene
    await api.configure("handover", time_to_trigger_ms=320)
    for east_dbm in (-96.5, -98.8, -98.8, -96.5):
        await field.report(ue, -100, {EAST: east_dbm}, then_ms=320)
    assert field.steps == []
    await field.report(ue, -100, {EAST: -96.5})
    assert ue.cell.id == EAST


@pytest.mark.parametrize(
    ("between", "moves"),
    [([{}], True), ([{}, {}], False), ([{NORTH: -120}, {EAST: -120}], False)],
    ids=["unmeasured", "for too long", "measured weak"],
)
async def test_a_cell_that_a_report_leaves_out_keeps_its_event_for_a_while(scene, between, moves):
    api, field, ue = scene
    await api.configure("handover", time_to_trigger_ms=320)
    pause_ms = 600 if between == [{}, {}] else 300
    for heard in ({EAST: -80}, *between, {EAST: -80}):
        await field.report(ue, -100, heard, then_ms=pause_ms)
    assert (ue.cell.id == EAST) is moves


@pytest.mark.parametrize(
    ("event", "serving_dbm", "cell", "rsrp_dbm", "moves"),
    [
        ("A3", -100, EAST, -98, True),
        ("A3", -100, EAST, -100, False),
        ("A3", -100, PARTNER, -90, False),
        ("A5", -111, PARTNER, -107, True),
        ("A5", -111, EAST, -107, True),
        ("A5", -111, EAST, -112, False),
        ("B2", -111, OLD, -107, True),
        ("A4", -100, EAST, -90, False),
    ],
)
async def test_one_report_of_an_event_is_enough(scene, event, serving_dbm, cell, rsrp_dbm, moves):
    api, field, ue = scene
    await api.configure("handover", time_to_trigger_ms=5000)
    await field.tell(ue, fired(event, serving_dbm, {cell: rsrp_dbm}))
    await field.run(1000)
    assert (ue.cell.id == cell) is moves


async def test_a_failing_call_takes_any_clearly_better_cell_that_is_allowed(scene):
    api, field, ue = scene
    await field.report(ue, -125, {PARTNER: -123})
    assert ue.cell.id == WEST
    await field.report(ue, -125, {PARTNER: -108})
    assert ue.cell.id == PARTNER
    assert "is 17 dB better; the margin is 3 dB" in said((await api.decisions())[0])


@pytest.mark.parametrize("known", [True, False])
async def test_on_one_carrier_a_ue_takes_the_stronger_cell_whatever_its_plmn(scene, known):
    api, field, ue = scene
    if known:
        cells = {"west": WEST, "partner": PARTNER}
        stations = [station(name, {"id": cell, "arfcn": 100}) for name, cell in cells.items()]
        await api.ok("PATCH", "/network", {"base_stations": stations})
    await api.configure("handover", assume_same_carrier=not known)
    await field.report(ue, -80, {PARTNER: -75}, then_ms=6000)
    await field.report(ue, -75, {WEST: -80})
    assert (ue.cell.id, ue.plmn) == (PARTNER, B)


async def test_a_reason_quotes_the_comparison_with_its_offsets(scene):
    api, field, ue = scene
    await api.configure("handover", cell_offsets_db={EAST: 4})
    await field.report(ue, -100, {EAST: -100})
    assert said((await api.decisions())[0]).startswith(
        f"A3: {EAST} at -100 dBm is +0 dB against the serving cell at -100 dBm, and +4 dB by cell "
        "offsets; the offset is 2 dB, with 1 dB of hysteresis"
    )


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


async def test_the_ping_pong_guard_lifts_for_a_cell_that_drowns_the_serving_one(scene):
    api, field, ue = scene
    await api.configure("handover", assume_same_carrier=True)
    await field.report(ue, -70, {EAST: -60})
    await field.report(ue, -70, {WEST: -66.5})
    assert ue.cell.id == EAST
    await field.report(ue, -70, {WEST: -65})
    assert ue.cell.id == WEST


async def test_a_long_silence_between_events_is_no_time_to_trigger(scene):
    api, field, ue = scene
    await api.configure("handover", time_to_trigger_ms=320)
    for _ in range(2):
        await field.tell(ue, fired("A4", -100, {EAST: -96}))
        await field.skip(60_000)
    assert field.steps == []


@pytest.mark.parametrize(
    ("stay_ms", "lead_db", "returns"), [(500, 7, False), (500, 8, True), (1000, 4, True)]
)
def test_a_failing_call_is_not_sent_straight_back_for_a_small_gain(stay_ms, lead_db, returns):
    with Harness(Handover) as ran:
        here, there = ran.add_cell(), ran.add_cell()
        ran.report(ue := ran.connect(here), {here: -121, there: -117})
        ran.advance(stay_ms)
        ran.report(ue, {there: -121, here: -121 + lead_db})
        assert ran.ue(ue).serving_cell == (here if returns else there)
