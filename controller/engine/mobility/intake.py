"""Showing a report to the xApps whose triggers select it."""

from dataclasses import dataclass

from controller.engine.mobility.dual_connectivity import DualConnectivity
from controller.engine.mobility.handovers import Handovers
from controller.engine.reports.latest import LatestReports
from controller.engine.reports.triggers import Triggers
from controller.engine.state.live import LiveState
from controller.sdk import Report


@dataclass(slots=True)
class ReportIntake:
    """Has a report decided on: for a handover first, and else for a secondary node."""

    live: LiveState
    triggers: Triggers
    latest: LatestReports
    handovers: Handovers
    dual_connectivity: DualConnectivity

    def on_report(self, report: Report) -> None:
        """The UE is in no procedure."""
        ue, triggers = report.ue, self.triggers
        self.latest.keep(report)
        self.live.slots.end_quiet(ue.id)  # An xApp may begin to follow it.
        xapps = triggers.handover_xapps(report)
        moves = bool(xapps) and self.handovers.on_report(report, xapps)
        if ue.dual_connectivity and not moves:
            self.dual_connectivity.on_report(report, triggers.secondary_xapps(report))
