import pytest

from controller import sdk
from controller.sdk.testing import Harness


def test_the_harness_fails_with_the_xapp():
    class Unmarked(sdk.XApp):
        def filter_target(self):
            pass

    class Homeless(sdk.XApp):
        @sdk.hookimpl
        def on_start(self):
            return [sdk.Page()]

    for xapp, words in ((Unmarked, "mark it with @hookimpl"), (Homeless, "Page needs a device")):
        with pytest.raises(AssertionError, match=words), Harness(xapp):
            pass


def test_it_sends_events_and_ue_metrics_loses_calls_and_accepts_cell_commands():
    causes = []

    class Busy(sdk.XApp):
        @sdk.hookimpl
        def on_ue_metrics(self, ues):
            cell = self.context.ues[ues[0].ue].serving_cell
            yield sdk.SetSliceQuota(cell, sdk.Slice(1), ues[0].downlink_mbps / 100)
            yield sdk.SetCellPower(cell, 30)
            yield sdk.SetCellSleep(cell, True)

        @sdk.hookimpl
        def on_drop(self, drop):
            causes.append(drop.cause)

    with Harness(Busy) as ran:
        west, east = ran.add_cell(), ran.add_cell()
        ran.ue_metrics(ue := ran.connect(west), downlink_mbps=50)
        assert ran.commands[0].min_prb_share == 0.5
        assert [each.outcome for each in ran.decisions] == ["completed", "completed", "failed"]
        assert "still serves UEs" in ran.decisions[-1].reasons[-1].message
        moved = ran.report(ue, {west: -100, east: -90}, event="A3")
        assert "as the UE reports" in moved.reasons[0].message
        drops = [ran.lose_call(ue, back_in=west), ran.lose_call(ran.connect(west))]
        assert [each.cause for each in drops] == causes == ["too_early", "no_coverage"]
