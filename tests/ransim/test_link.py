import pytest

from controller.model.identities import Plmn
from controller.model.topology import Cell
from ransim.figures import Figures
from ransim.link import LinkFailure
from ransim.ue import SimUe

A, B, C = (Cell(id=f"001-01-000010{n}", base_station="x") for n in range(3))


@pytest.mark.parametrize(
    ("handover", "back_in", "counted"),
    [
        (None, C, Figures(too_late_handovers=1)),
        (None, B, Figures()),
        ((A, B), A, Figures(too_early_handovers=1)),
        ((A, B), C, Figures(wrong_cell_handovers=1)),
        ((A, B), B, Figures()),
    ],
)
def test_where_a_ue_comes_back_tells_the_kind_of_failure(handover, back_in, counted):
    LinkFailure(0, B, handover).classify(back_in, figures := Figures())
    assert figures == counted


@pytest.mark.parametrize(
    ("sinrs_db", "holds"), [([-7, -7, -7], True), ([-9, -7, -7], False), ([-9, -5, -9], True)]
)
def test_t310_starts_below_q_out_and_stops_only_at_q_in(sinrs_db, holds):
    ue = SimUe(0, Plmn("001-01"), Plmn("001-01"))
    assert [ue.link_holds(-90, db, 500 * n) for n, db in enumerate(sinrs_db)][-1] is holds
