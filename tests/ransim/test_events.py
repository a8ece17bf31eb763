import pytest

from controller.e2 import v1 as pb
from controller.model.topology import Cell
from ransim.events import EventWatch

SERVING = Cell(id="001-01-0000101", base_station="west")
LTE = Cell(id="001-01-0000201", base_station="east")
PARTNER = Cell(id="001-02-0000301", base_station="partner")
NR = Cell(id="001-01-000001101", base_station="small")


def watch(event, period_ms=0, **trigger):
    trigger = pb.EventTrigger(event=f"MEASUREMENT_EVENT_{event}", **trigger)
    return EventWatch(pb.SubscriptionRequest(period_ms=period_ms, trigger=trigger))


def listed(watch, serving_dbm, *neighbours, now_ms=0, away_from=None):
    report = watch.observe(now_ms, away_from, (SERVING, serving_dbm), neighbours)
    return report if report is None else [cell for cell, _ in report]


def reported_at(watch, *leads_db):
    """The times of the reports, when a neighbour leads by these amounts, 100 ms apart."""
    return [
        100 * n
        for n, lead_db in enumerate(leads_db)
        if listed(watch, -100, (LTE, -100 + lead_db), now_ms=100 * n)
    ]


@pytest.mark.parametrize(
    ("event", "serving_dbm", "cells"),
    [
        ("A1", -98, [LTE, PARTNER, NR]),
        ("A1", -99, None),
        ("A2", -102, [LTE, PARTNER, NR]),
        ("A2", -101, None),
        ("A3", -94, [LTE]),
        ("A3", -93, None),
        ("A4", -60, [LTE]),
        ("A5", -102, [LTE]),
        ("A5", -101, None),
        ("B1", -60, [NR]),
        ("B2", -102, [NR]),
        ("B2", -101, None),
    ],
)
def test_an_event_fires_past_its_hysteresis_and_lists_its_own_cells(event, serving_dbm, cells):
    thresholds = {"serving_threshold_dbm": -100, "neighbour_threshold_dbm": -95}
    event = watch(event, offset_db=2, hysteresis_db=1, **thresholds)
    assert listed(event, serving_dbm, (LTE, -90), (PARTNER, -94), (NR, -90)) == cells


def test_the_entering_condition_must_hold_for_the_whole_time_to_trigger():
    a3 = watch("A3", offset_db=2, hysteresis_db=1, time_to_trigger_ms=200)
    assert reported_at(a3, 4, 4, 2, 4, 4, 4, 4) == [500]


def test_a_report_is_repeated_until_the_leaving_condition_has_held_as_long():
    a3 = watch("A3", period_ms=200, offset_db=2, hysteresis_db=1, time_to_trigger_ms=100)
    assert reported_at(a3, 4, 4, 1, 1, 1, 0, 0, 2, 2, 4, 4) == [100, 300, 500, 1000]


def test_a_second_cell_is_reported_at_once_beside_the_first():
    a3 = watch("A3", period_ms=1000)
    assert listed(a3, -100, (LTE, -90), (PARTNER, -110)) == [LTE]
    assert listed(a3, -100, (LTE, -90), (PARTNER, -95), now_ms=100) == [LTE, PARTNER]


def test_cell_offsets_count_for_the_neighbour_and_for_the_serving_cell():
    a3 = watch("A3", cell_offsets_db={LTE.id: 6, SERVING.id: 3})
    assert listed(a3, -100, (LTE, -102), (PARTNER, -98)) == [LTE]


def test_an_event_for_home_cells_is_only_for_ues_that_are_away():
    a4 = watch("A4", neighbour_threshold_dbm=-100, home_cells_only=True)
    heard = (LTE, -90), (PARTNER, -90)
    assert listed(a4, -80, *heard) is None
    assert listed(a4, -80, *heard, away_from="001-02") == [PARTNER]
