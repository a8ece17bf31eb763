"""Telling xApps of the reports that came, and of how moves ended."""

from controller.engine.hosting.events import XAppEvents
from controller.engine.hosting.host import XAppHost
from controller.engine.mobility.handovers import MoveEnded, ReportJudged
from controller.engine.runtime.observers import Observers
from controller.engine.runtime.tasks import Tasks
from controller.sdk import Report


class MobilityListeners:
    """An observer that calls `on_reports` and `on_handover`, once the work at hand is done."""

    def __init__(self, host: XAppHost, events: XAppEvents, tasks: Tasks) -> None:
        self._host, self._events, self._tasks = host, events, tasks
        self._reports: list[Report] = []

    def attach(self, observers: Observers) -> None:
        observers.attach(ReportJudged, self._on_report)
        observers.attach(MoveEnded, self._on_move)

    def _on_report(self, judged: ReportJudged) -> None:
        if self._reports:
            self._reports.append(judged.report)
        elif self._host.implementers("on_reports"):
            self._reports.append(judged.report)
            self._tasks.spawn(self._tell_reports())

    async def _tell_reports(self) -> None:
        reports, self._reports = tuple(self._reports), []
        self._events.tell("on_reports", reports=reports)

    def _on_move(self, ended: MoveEnded) -> None:
        async def tell() -> None:  # By then the procedure has ended, so the UE can be moved again.
            self._events.tell("on_handover", outcome=ended.outcome)

        if self._host.implementers("on_handover"):
            self._tasks.spawn(tell())
