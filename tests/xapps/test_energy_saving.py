import pytest

from controller.e2 import v1 as pb
from controller.sdk.testing import Harness
from xapps.energy_saving import EnergySaving

WIDE, SPARE = "001-01-0000101", "001-01-0000201"


@pytest.fixture
def ran():
    with Harness(EnergySaving, cells=[SPARE]) as ran:
        ran.add_cell(WIDE, load=0.1)
        ran.add_cell(SPARE, load=0.01, neighbours=[WIDE])
        yield ran


def sleeps(ran):
    return [(each.cell, each.asleep) for each in ran.commands if isinstance(each, pb.SetCellSleep)]


def test_a_quiet_cell_is_emptied_and_sleeps_until_its_neighbour_is_busy(ran):
    ue = ran.connect(SPARE)
    ran.set_load(SPARE, 0.05)
    ran.advance(14_000)
    assert ran.report(ue, {SPARE: -80, WIDE: -100}).outcome == "completed"
    assert sleeps(ran) == []
    ran.set_load(SPARE, 0)
    ran.advance(60_000)
    assert sleeps(ran) == [(SPARE, True)]
    ran.set_load(WIDE, 0.9)
    ran.advance(10_000)
    assert sleeps(ran) == [(SPARE, True), (SPARE, False)]


def test_a_cell_stays_open_for_a_ue_that_has_nowhere_else_to_go(ran):
    ue = ran.connect(SPARE)
    ran.set_load(SPARE, 0.05)
    ran.advance(14_000)
    assert ran.report(ue, {SPARE: -80, WIDE: -112}) is None
    ran.advance(12_000)
    assert ran.report(ran.connect(WIDE), {SPARE: -80, WIDE: -100}).outcome == "completed"
    assert sleeps(ran) == []


def test_a_cell_stays_awake_while_its_neighbour_could_not_take_its_load(ran):
    ran.set_load(WIDE, 0.4)
    ran.advance(60_000)
    assert sleeps(ran) == []


def test_cells_that_cover_only_each_other_do_not_sleep(ran):
    ran.advance(20_000)
    ran.configure({"xapps": [{"name": ran.name, "settings": {"cells": [WIDE, SPARE]}}]})
    ran.advance(20_000)
    assert sleeps(ran) == [(SPARE, True), (SPARE, False)]


def test_a_secondary_only_cell_sleeps_without_being_listed(ran):
    small = "001-01-000001101"
    station = {"id": "small", "capabilities": ["secondary_only"], "links": [WIDE]}
    ran.configure({"base_stations": [station | {"cells": [{"id": small}]}]})
    ran.set_load(small, 0)
    ran.advance(20_000)
    assert (small, True) in sleeps(ran)


def test_only_cells_that_stand_in_for_a_sleeping_one_skip_the_time_to_trigger(ran):
    other = ran.add_cell()
    ran.add_cell(SPARE, neighbours=[WIDE, other])
    ran.configure({"xapps": [{"name": "handover", "settings": {"time_to_trigger_ms": 320}}]})
    ran.set_load(other, 0.1)
    assert ran.report(ran.connect(WIDE), {WIDE: -100, other: -94}) is None
    ran.advance(20_000)
    assert ran.report(ran.connect(WIDE), {WIDE: -100, other: -96}) is None
    assert ran.report(ran.connect(WIDE), {WIDE: -100, other: -94}).target_cell == other
