"""Telling xApps of the reports that came, and of how moves ended."""

from controller.engine.hosting.events import XAppEvents
from controller.engine.hosting.host import XAppHost
from controller.engine.mobility.handovers import MoveEnded, ReportJudged
from controller.engine.runtime.observers import Observers
from controller.engine.runtime.tasks import Tasks
from controller.sdk import HandoverOutcome, Report


class BatchEnded:
    """An observation: the xApps are about to hear the reports that have come since the last."""


class MobilityListeners:
    """An observer that calls `on_reports` and `on_handover`, once the work at hand is done."""

    def __init__(
        self, host: XAppHost, events: XAppEvents, tasks: Tasks, observers: Observers
    ) -> None:
        self.replaying = False
        """If so, the recording says where batches end and how moves ended."""
        self._host, self._events, self._tasks, self._observers = host, events, tasks, observers
        self._reports: list[Report] = []
        observers.attach(ReportJudged, self._on_report)
        observers.attach(MoveEnded, self._on_move)

    async def tell_reports(self) -> None:
        reports, self._reports = tuple(self._reports), []
        if reports:
            self._observers.notify(BatchEnded())
            self._events.tell("on_reports", reports=reports)

    async def tell_outcome(self, outcome: HandoverOutcome) -> None:
        self._events.tell("on_handover", outcome=outcome)

    def _on_report(self, judged: ReportJudged) -> None:
        if self._reports:
            self._reports.append(judged.report)
        elif self._host.implementers("on_reports"):
            self._reports.append(judged.report)
            if not self.replaying:
                self._tasks.spawn(self.tell_reports())

    def _on_move(self, ended: MoveEnded) -> None:
        # In a task, so that the procedure has ended unless it tries another target.
        if self._host.implementers("on_handover") and not self.replaying:
            self._tasks.spawn(self.tell_outcome(ended.outcome))
