from hypothesis import given, settings
from hypothesis import strategies as st

from controller import sdk
from controller.sdk.testing import Harness

LEVELS = st.integers(-114, -100)
HEARD = LEVELS | st.just(-200)  # At -200 a cell is left out of the report.


class Watcher(sdk.XApp):
    @sdk.hookimpl
    def subscribe(self):
        return [sdk.MeasurementReports(500, sdk.Trigger(neighbour_margin_db=-3))]

    @sdk.hookimpl
    def propose_handover(self, report):
        SEEN.append(report.neighbours[0].rsrp_dbm)


class Curious(sdk.XApp):
    @sdk.hookimpl
    def propose_handover(self):
        pass


class Incurious(sdk.XApp):
    pass


SEEN = []


def test_an_xapp_gets_the_reports_that_it_selects_and_the_one_after():
    with Harness(Watcher) as ran:
        here, there = ran.add_cell(), ran.add_cell()
        ue = ran.connect(here)
        for rsrp_dbm in (-100, -99, -93, -92, -98, -97, -96, -91):
            ran.report(ue, {here: -90, there: rsrp_dbm})
    assert SEEN == [-93, -92, -98, -91]


def test_sifting_changes_no_decision():
    tuned = {
        "time_to_trigger_ms": 400,
        "ping_pong_guard_ms": 0,
        "cell_offsets_db": {"001-01-0000201": 2},
    }
    with Harness(Curious) as plain, Harness(Incurious) as sifted:
        for ran in (plain, sifted):
            cells = [ran.add_cell(), ran.add_cell(), ran.add_cell("001-01-000000301")]
            ran.configure({"xapps": [{"name": "handover", "settings": tuned}]})

        @settings(max_examples=10)
        @given(st.lists(st.tuples(LEVELS, HEARD, HEARD), min_size=10, max_size=20))
        def drive(route):
            trails = []
            for ran in (plain, sifted):
                ue, trail = ran.connect(cells[0]), []
                for levels in route:
                    ran.report(ue, dict(zip(cells, levels, strict=True)))
                    ran.advance(500)
                    trail.append(ran.ue(ue).serving_cell)
                trails.append(trail)
            assert trails[0] == trails[1]

        drive()
        assert len(sifted.decisions) > 5
