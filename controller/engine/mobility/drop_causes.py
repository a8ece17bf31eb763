"""Telling why a call was lost, from what its UE had heard and from where it comes back."""

from typing import NamedTuple

from controller.engine.mobility.pipeline import Judgement, Pipeline
from controller.model.decisions import CONTROLLER
from controller.model.drops import ClosedBy, Closure, DropCause
from controller.model.identities import CellId, Plmn
from controller.model.network import Network
from controller.model.plmn_tables import Combine
from controller.model.topology import Cell
from controller.model.ue import Ue
from controller.sdk import Drop, Move, Report


class LinkFailure(NamedTuple):
    """All that is known of a lost call at the moment when it is lost."""

    ue: Ue
    time_ms: int
    network: Network
    report: Report | None
    better: list[Judgement]
    """The usable cells that the UE heard above its own, the strongest first."""
    handover: tuple[CellId, CellId] | None
    """The source and the target of a move that was under way, or had just ended."""


def judge_better_cells(
    pipeline: Pipeline, network: Network, ue: Ue, report: Report, usable_dbm: float
) -> list[Judgement]:
    heard = sorted(report.neighbours, key=lambda each: -each.rsrp_dbm)
    return [
        pipeline.judge(Judgement(Move(ue, report.serving.cell, cell), score_db=dbm), dbm)
        for cell, dbm in heard
        if dbm > report.serving.rsrp_dbm and dbm >= usable_dbm and _could_serve(network, ue, cell)
    ]


def is_plain(failure: LinkFailure) -> bool:
    """Whether the cause is the same wherever the UE comes back."""
    allowed = any(each.candidate for each in failure.better)
    return bool(failure.better) and not (allowed and failure.handover)


def diagnose(pipeline: Pipeline, failure: LinkFailure, back_in: CellId | None) -> Drop:
    """`back_in` is the cell that the UE came back in, if it did."""
    ue, time_ms, network, report, better, handover = failure

    def drop(cause: DropCause, reason: str, cell: CellId | None = None) -> Drop:
        blamed = handover if cause in (DropCause.TOO_EARLY, DropCause.WRONG_CELL) else None
        return Drop(ue, time_ms, cause, reason, cell, blamed, report=report)

    allowed = next((each for each in better if each.candidate), None)
    if better and not allowed:
        return _forbidden(failure, better[0], "heard")
    if handover and back_in and back_in != handover[1]:
        words = (
            f"it came with the move from {handover[0]} to {handover[1]}, and the UE came back in"
        )
        if back_in == handover[0]:
            return drop(DropCause.TOO_EARLY, f"too early: {words} the source", back_in)
        return drop(DropCause.WRONG_CELL, f"wrong cell: {words} {back_in}", back_in)
    if allowed:
        cell = allowed.move.cell.id
        return drop(DropCause.TOO_LATE, f"too late: the UE heard {cell}, which is allowed", cell)
    source, target = network.cells.get(ue.serving_cell), network.cells.get(back_in or "")
    if source and target and source is not target and _could_serve(network, ue, target):
        if (judged := pipeline.judge(Judgement(Move(ue, source, target)))).candidate:
            return drop(DropCause.TOO_LATE, f"too late: the UE came back in {back_in}", back_in)
        return _forbidden(failure, judged, "came back in")
    heard = "heard no usable cell above its own" if report else "had reported no other cell"
    return drop(DropCause.NO_COVERAGE, f"no coverage: the UE {heard}")


def _could_serve(network: Network, ue: Ue, cell: Cell) -> bool:
    same_network = network.snpn_of(cell.id) == network.snpn_of(ue.serving_cell)
    return same_network and cell.base_station not in network.secondary_only


def _forbidden(failure: LinkFailure, judged: Judgement, verb: str) -> Drop:
    ue, cell = failure.ue, judged.move.cell
    preferred = (ue.serving_plmn, *judged.allowed_plmns, ue.home_plmn, *(ue.core_plmns or ()))
    plmn = next((each for each in preferred if each in cell.plmns), cell.plmns[0])
    closed_by = _closed_by(failure.network, judged, plmn)
    closure = Closure(cell=cell.id, plmn=plmn, closed_by=closed_by, xapp=judged.refused_by or "")
    closer = {
        ClosedBy.TABLE: f"no PLMN table opens {plmn} on {cell.rat.upper()}",
        ClosedBy.CORE_LIST: f"the core's list does not have {plmn}",
        ClosedBy.CORE_FORBIDS: ue.barred_from(cell, plmn),
        ClosedBy.XAPP: "an xApp has put it to sleep"
        if _is_asleep(judged)
        else f"xApp {judged.refused_by} refuses it",
    }[closed_by]
    reason = f"forbidden: the UE {verb} {cell.id}, but {closer}"
    return Drop(
        ue, failure.time_ms, DropCause.FORBIDDEN, reason, cell.id, None, closure, failure.report
    )


def _is_asleep(judged: Judgement) -> bool:
    """Nothing else refuses a cell that could serve before its PLMN is resolved."""
    return judged.refused_by == CONTROLLER and not judged.allowed_plmns


def _closed_by(network: Network, judged: Judgement, plmn: Plmn) -> ClosedBy:
    ue = judged.move.ue
    if ue.barred_from(judged.move.cell, plmn):
        return ClosedBy.CORE_FORBIDS
    if plmn in judged.allowed_plmns or _is_asleep(judged):
        return ClosedBy.XAPP
    if ue.core_plmns is None or plmn in (ue.serving_plmn, *ue.core_plmns):
        return ClosedBy.TABLE
    placed = network.rule_for(judged.move.source, ue.serving_plmn)
    overrides_core = placed and placed.rule.combine in (Combine.LOCAL, Combine.UNION)
    return ClosedBy.TABLE if overrides_core else ClosedBy.CORE_LIST
