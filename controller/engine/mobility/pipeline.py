"""The stages of a handover decision, and the one place where xApps' conflicts are settled."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from controller.engine.hosting.answers import many, one
from controller.engine.hosting.host import XAppHost
from controller.engine.state.configuration import Configuration
from controller.engine.state.live import LiveState
from controller.model.decisions import CONTROLLER, Reason, Verdict
from controller.model.identities import Plmn
from controller.model.network import Network
from controller.model.plmn_tables import Action
from controller.sdk import Bias, Candidate, Move, Proposal, Report, Resolution, Veto

_PROPOSALS, _RESOLUTION, _VETO, _BIAS = many(Proposal), one(Resolution), one(Veto), one(Bias)

Proposed = list[tuple[str, Proposal]]
"""Each proposal, with the xApp that made it."""


@dataclass(slots=True)
class Judgement:
    """What the pipeline made of one move. It is allowed if it has a `candidate`."""

    move: Move
    urgent: bool = False
    allowed_plmns: tuple[Plmn, ...] = ()
    candidate: Candidate | None = None
    refused_by: str | None = None
    score_db: float | None = None
    reasons: list[Reason] = field(default_factory=list)

    def say(self, xapp: str, message: object) -> None:
        self.reasons.append(Reason(xapp=xapp, message=str(message)))

    def verdict(self) -> Verdict:
        target = self.candidate
        return Verdict(
            target_cell=self.move.cell.id,
            allowed=target is not None,
            action=target.action if target else None,
            target_plmn=target.plmn if target else None,
            allowed_plmns=tuple(sorted(self.allowed_plmns)),
            score_db=None if self.score_db is None else round(self.score_db, 1),
            reasons=tuple(self.reasons),
        )


def summary_of(judgements: Sequence[Judgement]) -> str:
    if not (judgements and (target := judgements[0].candidate)):
        return "no move"
    return f"{target.action} to {target.cell.id} in {target.plmn}"


class Pipeline:
    """Takes a report through the stages propose, resolve, filter and score."""

    def __init__(self, host: XAppHost, live: LiveState, configuration: Configuration) -> None:
        self._host, self._live, self._configuration = host, live, configuration

    def propose(self, report: Report, xapps: Container[str]) -> Proposed:
        answers = self._host.ask("propose_handover", _PROPOSALS, among=xapps, report=report)
        return [(answer.xapp, each) for answer in answers for each in answer.value or ()]

    def rank(self, report: Report, proposals: Proposed) -> list[Judgement]:
        """Judges every proposed move: the allowed ones first, and the best first."""
        proposed: dict[tuple[str, Plmn | None], Judgement] = {}
        for xapp, proposal in proposals:
            if proposal.cell.id != report.ue.serving_cell:
                move = Move(report.ue, report.serving.cell, proposal.cell, proposal.plmn)
                judgement = proposed.setdefault((proposal.cell.id, proposal.plmn), Judgement(move))
                judgement.urgent |= proposal.urgent
                judgement.say(xapp, proposal.reason)
        measured = {cell.id: rsrp_dbm for cell, rsrp_dbm in report.neighbours}
        for judgement in proposed.values():
            # A cell that the UE did not measure competes as if it were level with the serving one.
            rsrp_dbm = measured.get(judgement.move.cell.id)
            judgement.score_db = report.serving.rsrp_dbm if rsrp_dbm is None else rsrp_dbm
            self.judge(judgement, rsrp_dbm)
        # The sort is stable, so the xApp that is earlier in the operator's order wins a tie.
        return sorted(proposed.values(), key=lambda j: (j.candidate is None, -(j.score_db or 0)))

    def judge(self, judgement: Judgement, rsrp_dbm: float | None = None) -> Judgement:
        """Resolves, filters and scores one move. Nothing is carried out."""
        move = judgement.move
        network = self._configuration.dry_run_network or self._configuration.network
        if move.cell.base_station in network.secondary_only:
            judgement.say(CONTROLLER, f"{move.cell.base_station} serves only as a secondary node")
            judgement.refused_by = CONTROLLER
            return judgement
        if self._live.cells.is_asleep(move.cell.id):
            judgement.say(CONTROLLER, f"{move.cell.id} is asleep")
            judgement.refused_by = CONTROLLER
            return judgement
        resolver, resolution = self._resolve(judgement)
        judgement.allowed_plmns = resolution.allowed_plmns
        judgement.say(resolver, resolution.reason)
        if resolution.plmn is None or not move.first_usable((resolution.plmn,)):
            judgement.say(CONTROLLER, _why_unusable(move, resolution))
            judgement.refused_by = resolver
            return judgement

        action = resolution.action
        old_rat, new_rat = move.source.rat, move.cell.rat
        if old_rat is not new_rat and (old_rat.legacy or new_rat.legacy):
            action = Action.REDIRECT
            judgement.say(CONTROLLER, f"a move from {old_rat} to {new_rat} is a redirection")
        load = self._live.load(move.cell)
        target = Candidate(move.ue, move.source, move.cell, resolution.plmn, action, load, rsrp_dbm)
        if self._passes_filters(judgement, target):
            judgement.candidate = target
            self._score(judgement, target)
        return judgement

    def check(self, move: Move, network: Network) -> Verdict:
        """The verdict that a move would get if `network` were in force."""
        with self._host.dry_run(network):
            return self.judge(Judgement(move)).verdict()

    def why_closed(self, move: Move) -> str | None:
        """Why no PLMN that the move wants is open in its cell, if none is."""
        _, resolution = self._resolve(Judgement(move))
        if resolution.plmn and move.first_usable((resolution.plmn,)):
            return None
        return f"{_why_unusable(move, resolution)}: {resolution.reason}"

    def _resolve(self, judgement: Judgement) -> tuple[str, Resolution]:
        move, ue = judgement.move, judgement.move.ue
        answer = next(self._host.ask("resolve_target", _RESOLUTION, move=move), None)
        if answer and answer.value:
            return answer.xapp, answer.value
        allowed: tuple[Plmn, ...] = (ue.serving_plmn,)
        if answer:
            judgement.say(answer.xapp, answer.failure)
            reason = f"{answer.xapp} failed, so only the serving PLMN {ue.serving_plmn} is allowed"
        elif ue.core_plmns is None:
            reason = (
                f"no rule applies and the core sent no list, so only {ue.serving_plmn} is allowed"
            )
        else:
            allowed = tuple(dict.fromkeys((*allowed, *ue.core_plmns)))
            reason = f"no rule applies, so the core's list decides: {', '.join(allowed)}"
        return CONTROLLER, Resolution(move.first_usable(allowed), allowed, reason)

    def _passes_filters(self, judgement: Judgement, target: Candidate) -> bool:
        for answer in self._host.ask("filter_target", _VETO, target=target):
            why = (
                answer.value.reason if answer.value else f"{answer.failure}; that counts as a veto"
            )
            judgement.say(answer.xapp, why)
            judgement.refused_by = judgement.refused_by or answer.xapp
        return judgement.refused_by is None

    def _score(self, judgement: Judgement, target: Candidate) -> None:
        for answer in self._host.ask("score_target", _BIAS, target=target):
            if (bias := answer.value) is None:
                judgement.say(answer.xapp, f"{answer.failure}; skipped")
                continue
            judgement.say(answer.xapp, f"{bias.db:+g} dB: {bias.reason}")
            if judgement.score_db is not None:
                judgement.score_db += bias.db


def _why_unusable(move: Move, resolution: Resolution) -> str:
    cell = move.cell
    offered = [plmn for plmn in cell.plmns if move.wanted_plmn in (None, plmn)]
    for plmn in offered:
        if plmn in resolution.allowed_plmns and (bar := move.ue.barred_from(cell, plmn)):
            return bar
    if move.wanted_plmn:
        return f"only {move.wanted_plmn} will do, and it is not open in {cell.id}"
    return f"{cell.id} broadcasts only {', '.join(cell.plmns)}, which the UE may not use there"
