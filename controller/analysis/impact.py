"""What an edit would do to handovers, found by asking the real pipeline before and after."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Literal

from controller.access.grants import Grant
from controller.analysis.node_harm import NodeHarm, harm_to_nodes
from controller.engine.mobility.pipeline import Pipeline
from controller.engine.state.live import LiveState
from controller.model.decisions import Reason, Verdict
from controller.model.edits import Edit
from controller.model.identities import CellId, Plmn, UeId
from controller.model.network import Network
from controller.model.relations import Relations
from controller.model.resource import Value
from controller.model.topology import Cell
from controller.model.ue import Ue
from controller.model.warnings import TableWarning, warnings_about
from controller.sdk import Move

MAX_JUDGED = 20_000
_MAX_LISTED = 200
_JUDGED_AT_ONCE = 8
_NOBODY = UeId("0" * 16)


class Effect(Value):
    """A move whose verdict would change."""

    change: Literal["gained", "lost", "altered"]
    """`altered` is still allowed, but into another PLMN or by another action."""
    ue: UeId | None
    serving_cell: CellId
    serving_plmn: Plmn
    target_cell: CellId
    reasons: tuple[Reason, ...]
    """For the new verdict."""


class Effects(Value):
    """The moves of one kind whose verdicts would change."""

    gained: int
    lost: int
    altered: int
    complete: bool
    """False if there were over 20,000 moves to judge, and the rest were not; or if a controller
    did not count its UEs."""
    items: list[Effect]
    """At most 200, the losses first."""


class Impact(Value):
    """What an edit would do, if it were applied."""

    relations: Effects
    """Counts neighbour relations, once for each serving PLMN, for a UE whose core sends no list."""
    ues: Effects
    """Counts connected UEs, each with its own core's list."""
    nodes: NodeHarm
    warnings: list[TableWarning]


async def assess(
    edit: Edit, grant: Grant, old: Network, live: LiveState, pipeline: Pipeline
) -> Impact:
    """It counts the UEs and nodes of this controller."""
    new = edit.network
    changed = (change.key for change in edit.changes if change.kind == "cells")
    return Impact(
        relations=await _effects(edit, old, pipeline, _imagined_in),
        ues=await effects_on_ues(edit, grant, old, live, pipeline),
        nodes=harm_to_nodes(edit, grant, old, live),
        warnings=await asyncio.to_thread(
            warnings_about, new, grant.view_of(new).plmn_tables, changed
        ),
    )


async def effects_on_ues(
    edit: Edit, grant: Grant, old: Network, live: LiveState, pipeline: Pipeline
) -> Effects:
    connected = defaultdict(list)
    for ue in live.ues.values():
        if grant.sees_ue(ue):
            connected[ue.serving_cell].append(ue)
    return await _effects(edit, old, pipeline, lambda cell: connected.get(cell.id, []))


def summed(shares: Sequence[Effects], complete: bool) -> Effects:
    """The effects on the UEs of several controllers. `complete` says whether those are all."""
    return Effects(
        gained=sum(share.gained for share in shares),
        lost=sum(share.lost for share in shares),
        altered=sum(share.altered for share in shares),
        complete=complete and all(share.complete for share in shares),
        items=_listed([item for share in shares for item in share.items]),
    )


async def _effects(
    edit: Edit, old: Network, pipeline: Pipeline, ues_in: Callable[[Cell], list[Ue]]
) -> Effects:
    new, found, judged = edit.network, [], 0
    touches, targets_of = await asyncio.to_thread(_scope, old, edit)
    for count, cell in enumerate({**old.cells, **new.cells}.values()):
        for ue, target in _moves(ues_in(cell), cell, touches, targets_of):
            if effect := _effect(pipeline, old, new, ue, target):
                found.append(effect)
            if (judged := judged + 1) % _JUDGED_AT_ONCE == 0:
                await asyncio.sleep(0)  # Real decisions go on meanwhile.
        if judged > MAX_JUDGED:
            break
        if count % 100 == 0:
            await asyncio.sleep(0)
    return _gathered(found, complete=judged <= MAX_JUDGED)


_Touches = Callable[[Ue, str], bool]


def _scope(old: Network, edit: Edit) -> tuple[_Touches, Callable[[Cell], list[str]]]:
    """Which moves the edit can concern, and the targets that each cell has."""
    new, relations = edit.network, Relations(edit.network)
    cells = {change.key for change in edit.changes if change.kind == "cells"}
    kinds = edit.kinds
    everything = bool(kinds - {"cells", "plmn_tables"})

    def touches(ue: Ue, target: str) -> bool:
        if everything or ue.serving_cell in cells or target in cells:
            return True
        rules = [n.rule_for(n.cells[ue.serving_cell], ue.serving_plmn) for n in (old, new)]
        before, after = (placed.rule if placed else None for placed in rules)
        return before != after

    def targets_of(cell: Cell) -> list[str]:
        earlier = old.cells[cell.id].neighbours if cell.id in old.cells else ()
        return list(dict.fromkeys([*relations.of(cell), *earlier])) if kinds else []

    return touches, targets_of


def _moves(
    ues: list[Ue], cell: Cell, touches: _Touches, targets_of: Callable[[Cell], list[str]]
) -> Iterator[tuple[Ue, str]]:
    targets = targets_of(cell) if ues else []
    return ((ue, target) for ue in ues for target in targets if touches(ue, target))


def _imagined_in(cell: Cell) -> list[Ue]:
    return [Ue(_NOBODY, cell.base_station, cell.id, plmn, plmn) for plmn in cell.plmns]


def _effect(pipeline: Pipeline, old: Network, new: Network, ue: Ue, target: str) -> Effect | None:
    before, after = (_verdict(pipeline, network, ue, target) for network in (old, new))
    was, will = ((v.target_plmn, v.action) if v and v.allowed else None for v in (before, after))
    if was == will:
        return None
    return Effect(
        change="lost" if will is None else "gained" if was is None else "altered",
        ue=None if ue.id is _NOBODY else ue.id,
        serving_cell=ue.serving_cell,
        serving_plmn=ue.serving_plmn,
        target_cell=CellId(target),
        reasons=after.reasons if after else (),
    )


def _verdict(pipeline: Pipeline, network: Network, ue: Ue, target: str) -> Verdict | None:
    if ue.serving_cell not in network.cells or target not in network.cells:
        return None
    return pipeline.check(Move(ue, network.cells[ue.serving_cell], network.cells[target]), network)


def _gathered(found: list[Effect], complete: bool) -> Effects:
    counts = {
        change: len({each.ue or id(each) for each in found if each.change == change})
        for change in ("gained", "lost", "altered")
    }
    return Effects(**counts, complete=complete, items=_listed(found))


def _listed(found: list[Effect]) -> list[Effect]:
    return sorted(found, key=lambda each: each.change != "lost")[:_MAX_LISTED]
