"""From a report to a secondary node that is added, changed or released outside a handover."""

from functools import partial

from controller.engine.clock import Clock
from controller.engine.configuration import Configuration
from controller.engine.journal import Journal
from controller.engine.planning import Planner
from controller.engine.procedures.procedure import Procedure, StepFailed
from controller.engine.procedures.secondary import reconfigure
from controller.engine.ues import Ues
from controller.model.decisions import DecisionKind, Outcome, Reason, Ruling, time_of
from controller.sdk import Report, SecondaryPlan


class DualConnectivity:
    def __init__(
        self,
        planner: Planner,
        ues: Ues,
        configuration: Configuration,
        journal: Journal,
        clock: Clock,
    ) -> None:
        self._planner, self._ues, self._clock = planner, ues, clock
        self._configuration, self._journal = configuration, journal

    def on_report(self, report: Report) -> None:
        if proposed := self._planner.propose_secondary(report):
            if witness := self._journal.witness:
                (xapp, plan), now_ms = proposed, self._clock.now_ms
                summary, why = (
                    f"secondary node {plan.node or 'none'}",
                    Reason(xapp=xapp, message=str(plan.reason)),
                )
                witness(Ruling(now_ms, report.ue.id, "secondary", summary, [why]))
            self._ues.start(report.ue, partial(self._carry_out, *proposed))

    async def _carry_out(self, xapp: str, plan: SecondaryPlan, run: Procedure) -> None:
        ue, revision, outcome = run.ue, self._configuration.network.revision, Outcome.COMPLETED
        run.say(str(plan.reason), xapp)
        try:
            if bar := self._planner.why_not(plan, ue, ue.node, ue.serving_plmn):
                run.say(bar)
                outcome = Outcome.REFUSED
            else:
                await reconfigure(run, plan)
        except StepFailed as failure:
            run.say(str(failure))
            outcome = Outcome.FAILED
        if run.messages or self._ues.is_news(ue.id, {(revision, plan.node)}):
            self._journal.record(
                time=time_of(run.started_ms),
                revision=revision,
                kind=DecisionKind.SECONDARY_NODE,
                outcome=outcome,
                ue=ue.id,
                home_plmn=ue.home_plmn,
                serving_cell=ue.serving_cell,
                serving_plmn=ue.serving_plmn,
                target_cell=plan.cells[0].cell.id if plan.cells else None,
                reasons=run.reasons,
                messages=run.messages,
            )
