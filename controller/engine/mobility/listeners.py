"""Telling xApps of the reports that came, and of how moves ended."""

from itertools import groupby

from controller.engine.hosting.events import XAppEvents
from controller.engine.hosting.host import XAppHost
from controller.engine.mobility.handovers import MoveEnded
from controller.engine.runtime.observers import Observers
from controller.engine.runtime.tasks import Tasks
from controller.sdk import HandoverOutcome, Report, ReportBatch


class BatchEnded:
    """An observation: the xApps are about to hear the reports that have come since the last."""


class MobilityListeners:
    """Calls `on_reports` and `on_handover`, once the work at hand is done."""

    def __init__(
        self, host: XAppHost, events: XAppEvents, tasks: Tasks, observers: Observers
    ) -> None:
        self.replaying = False
        """If so, the recording says where batches end and how moves ended."""
        self._host, self._events, self._tasks, self._observers = host, events, tasks, observers
        self._unheard: list[Report | ReportBatch] = []
        observers.attach(MoveEnded, self._on_move)

    @property
    def want_reports(self) -> bool:
        return self._host.implements("on_reports")

    def hear(self, reports: Report | ReportBatch) -> None:
        self._unheard.append(reports)
        if len(self._unheard) == 1 and not self.replaying:
            self._tasks.spawn(self.tell_reports())

    async def tell_reports(self) -> None:
        """Reports that came one by one share a batch, until one that came as columns."""
        unheard, self._unheard = self._unheard, []
        if unheard:
            self._observers.notify(BatchEnded())
        for _, run in groupby(unheard, type):
            alike = list(run)
            singles = [each for each in alike if isinstance(each, Report)]
            for batch in [ReportBatch(singles)] if singles else alike:
                self._events.tell("on_reports", reports=batch)

    async def tell_outcome(self, outcome: HandoverOutcome) -> None:
        self._events.tell("on_handover", outcome=outcome)

    def _on_move(self, ended: MoveEnded) -> None:
        # In a task, so that the procedure has ended unless it tries another target.
        if self._host.implements("on_handover") and not self.replaying:
            self._tasks.spawn(self.tell_outcome(ended.outcome))
