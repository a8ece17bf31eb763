"""Asking the xApps that run in shadow mode, and journalling what they would have changed."""

from typing import Any

from controller.engine.answers import one
from controller.engine.configuration import Configuration
from controller.engine.host import Host
from controller.engine.journal import Journal
from controller.engine.pipeline import Judgement, Pipeline, Proposed, summary_of
from controller.engine.tasks import Tasks
from controller.engine.ues import Ues
from controller.model.decisions import DecisionKind, Outcome, Reason, time_of
from controller.sdk import Report


class Shadows:
    def __init__(
        self,
        host: Host,
        pipeline: Pipeline,
        ues: Ues,
        configuration: Configuration,
        journal: Journal,
        tasks: Tasks,
    ) -> None:
        self._host, self._pipeline, self._ues = host, pipeline, ues
        self._configuration, self._journal, self._tasks = configuration, journal, tasks

    def on_report(self, report: Report, proposed: Proposed, decided: list[Judgement]) -> None:
        """Decides again with each of them taking part, one at a time."""
        for xapp in self._host.shadows:
            proposals = proposed + self._pipeline.propose(report, only=xapp)
            with self._host.including(xapp):
                imagined = self._pipeline.rank(report, proposals)
            real, other = summary_of(decided), summary_of(imagined)
            if other != real and self._ues.is_news(report.ue.id, {(xapp, real, other)}):
                own = [
                    reason for each in imagined for reason in each.reasons if reason.xapp == xapp
                ]
                self._record(
                    DecisionKind.HANDOVER,
                    [Reason(xapp=xapp, message=f"with it: {other}; in fact: {real}"), *own],
                    ue=report.ue.id,
                    serving_cell=report.ue.serving_cell,
                    serving_plmn=report.ue.serving_plmn,
                    target_cell=imagined[0].move.cell.id,
                    alternatives=[each.verdict() for each in imagined],
                )

    def consult(
        self, hook: str, returns: type[object], kind: DecisionKind, ue: str, **arguments: object
    ) -> None:
        """Notes their answers to a planning or admission hook. Nothing waits for them."""

        async def ask(xapp: str) -> None:
            async for answer in self._host.consult(hook, one(returns), only=xapp, **arguments):
                words = f"{hook} would answer: {getattr(answer.value, 'reason', answer.failure)}"
                if hook != "propose_secondary" or self._ues.is_news(ue, {(xapp, hook)}):
                    self._record(kind, [Reason(xapp=xapp, message=words)], ue=ue)

        for xapp in self._host.shadows:
            if xapp in self._host.implementers(hook):
                self._tasks.spawn(ask(xapp))

    def _record(self, kind: DecisionKind, reasons: list[Reason], **about: Any) -> None:
        time, revision = time_of(self._tasks.clock.now_ms), self._configuration.network.revision
        self._journal.record(
            time=time,
            revision=revision,
            kind=kind,
            outcome=Outcome.SHADOW,
            reasons=reasons,
            **about,
        )
