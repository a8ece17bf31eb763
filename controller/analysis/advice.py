"""Which closed borders between PLMNs have cost calls, and the rules that would open them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from controller.engine.mobility.pipeline import Pipeline
from controller.model.drops import ClosedBy
from controller.model.errors import counted
from controller.model.identities import CellId, Name, Plmn, Rat, UeId
from controller.model.network import Change, Network
from controller.model.plmn_tables import Allowance, Combine, Match, PlmnTable, Rule
from controller.model.resource import Value
from controller.model.topology import Cell
from controller.model.ue import Restrictions, Ue
from controller.sdk import Move

BY = ("cell", "target_cell", "serving_plmn", "target_plmn")
"""How the KPIs that advice rests on are summed."""
_MAX_CELLS = 20
_OVERRIDING_THE_CORE = {Combine.INTERSECTION: Combine.LOCAL, Combine.CORE: Combine.UNION}
"""For each way of combining that obeys the core's list, the nearest that closes nothing more."""
_NOBODY = UeId("0" * 16)


class CellDrops(Value):
    """How many calls fell at one cell."""

    cell: CellId
    drops: int


class Tables(Value):
    """A network document, to preview with `PATCH /api/v1/network?dry_run=true`."""

    plmn_tables: list[PlmnTable]


class Advice(Value):
    """One closed border, and what it has cost."""

    summary: str
    serving_plmn: Plmn
    target_plmn: Plmn
    rat: Rat
    """Of the cells that were closed."""
    closed_by: ClosedBy
    drops: int
    cells: list[CellDrops]
    """Where they fell: at most 20, the worst first."""
    rule: Rule | None
    """The rule that would open it at the worst cell. Null if no rule of yours can."""
    network: Tables | None
    """The tables that change, whole, with that rule and any that the other cells need."""


class _Border(NamedTuple):
    """What one piece of advice is about."""

    serving_plmn: Plmn
    target_plmn: Plmn
    rat: Rat
    closed_by: ClosedBy


_Crossings = Counter[tuple[CellId, CellId]]
"""Drops by the serving cell, and the cell that was closed."""


class Adviser:
    """Works rules out against the tables in force, and asks the pipeline whether they do open."""

    def __init__(self, pipeline: Pipeline, network: Network, visible: Network) -> None:
        """It changes only the tables that are in `visible`."""
        self._pipeline, self._network, self._visible = pipeline, network, visible

    def advise(self, rows: Iterable[Mapping[str, Any]]) -> tuple[list[Advice], Tables]:
        """The worst first, and the tables that follow it all. What is open by now is left out."""
        borders = sorted(
            self._still_closed(rows).items(), key=lambda each: (-each[1].total(), each[0])
        )
        advice = [self._advice(border, crossings) for border, crossings in borders]
        network = self._network
        for each, (border, crossings) in zip(advice, borders, strict=True):
            network = self._opened(network, border, crossings) if each.rule else network
        return advice, self._changed_in(network)

    def _still_closed(self, rows: Iterable[Mapping[str, Any]]) -> dict[_Border, _Crossings]:
        found: dict[_Border, _Crossings] = defaultdict(Counter)
        cells = self._network.cells
        for row in rows:
            source, target = cells.get(row["cell"]), cells.get(row["target_cell"])
            for closed_by in (ClosedBy.TABLE, ClosedBy.CORE_LIST):
                if source and target and (drops := row[f"closed_by_{closed_by}"]):
                    plmns = Plmn(row["serving_plmn"]), Plmn(row["target_plmn"])
                    border = _Border(*plmns, target.rat, closed_by)
                    if not self._is_open(self._network, border, source.id, target.id):
                        found[border][source.id, target.id] += drops
        return found

    def _advice(self, border: _Border, crossings: _Crossings) -> Advice:
        by_cell: Counter[CellId] = Counter()
        for (cell, _), drops in crossings.items():
            by_cell[cell] += drops
        network, (source, target) = (
            self._opened(self._network, border, crossings),
            crossings.most_common(1)[0][0],
        )
        placed = network.rule_for(network.cells[source], border.serving_plmn)
        rule = placed.rule if placed and self._is_open(network, border, source, target) else None
        return Advice(
            summary=_summary(border, crossings.total(), len(by_cell), rule),
            **border._asdict(),
            drops=crossings.total(),
            cells=[CellDrops(cell=c, drops=n) for c, n in by_cell.most_common(_MAX_CELLS)],
            rule=rule,
            network=self._changed_in(network) if rule else None,
        )

    def _is_open(self, network: Network, border: _Border, source: CellId, target: CellId) -> bool:
        cell, plmn = network.cells[source], border.serving_plmn
        listed = Restrictions() if border.closed_by is ClosedBy.CORE_LIST else None
        ue = Ue(_NOBODY, cell.base_station, source, plmn, plmn, restrictions=listed)
        verdict = self._pipeline.check(Move(ue, cell, network.cells[target]), network)
        return verdict.allowed and (verdict.target_plmn == border.target_plmn or listed is None)

    def _opened(self, network: Network, border: _Border, crossings: _Crossings) -> Network:
        for source in dict.fromkeys(cell for cell, _ in crossings):
            if table := self._table_for(network, border, network.cells[source]):
                change = Change(
                    "plmn_tables", table.name, network.plmn_tables.get(table.name), table
                )
                network = network if change.before == table else network.after([change])
        return network

    def _table_for(self, network: Network, border: _Border, cell: Cell) -> PlmnTable | None:
        """The table whose rule applies at a cell, or a new one, with the border open."""
        plmn = border.serving_plmn
        if (placed := network.rule_for(cell, plmn)) is None:
            table = PlmnTable(name=Name(f"roaming-{plmn}"))
            table = network.plmn_tables.get(table.name, table)
            # The core's list alone has decided so far, and what it opens must stay open.
            as_it_is = Rule(match=Match(plmn=plmn), combine=Combine.CORE)
            rules = [*table.rules, _allowing(as_it_is, border)]
        else:
            table, rule = network.plmn_tables[placed.table], placed.rule
            rules = [*table.rules]
            if rule.match.plmn:
                rules[placed.position] = _allowing(rule, border)
            else:  # It is for every PLMN at that place, so this one gets a rule of its own.
                match = rule.match.model_copy(update={"plmn": plmn})
                rules.append(_allowing(rule.model_copy(update={"match": match}), border))
        if table.name in self._network.plmn_tables and table.name not in self._visible.plmn_tables:
            return None
        return PlmnTable(name=table.name, rules=tuple(rules))

    def _changed_in(self, network: Network) -> Tables:
        before = self._network.plmn_tables
        return Tables(
            plmn_tables=[t for n, t in network.plmn_tables.items() if t is not before.get(n)]
        )


def _allowing(rule: Rule, border: _Border) -> Rule:
    """The rule with this border open, and as little else as it can."""
    entries = {each.plmn: each for each in rule.allow}
    if not rule.inter_plmn:  # Its list was not in force.
        entries = {plmn: each for plmn, each in entries.items() if plmn == border.serving_plmn}
    entry = entries.get(border.target_plmn, Allowance(plmn=border.target_plmn, rats=(border.rat,)))
    if entry.rats and border.rat not in entry.rats:
        entry = entry.model_copy(update={"rats": (*entry.rats, border.rat)})
    combine = rule.combine if rule.inter_plmn else Combine.INTERSECTION
    if border.closed_by is ClosedBy.CORE_LIST:
        combine = _OVERRIDING_THE_CORE.get(combine, combine)
    allow = tuple((entries | {entry.plmn: entry}).values())
    return Rule(match=rule.match, allow=allow, combine=combine)


def _summary(border: _Border, drops: int, cells: int, rule: Rule | None) -> str:
    words = (
        f"{counted(drops, 'call')} of {border.serving_plmn} fell at {counted(cells, 'cell')} "
        f"because {border.target_plmn} is closed on {border.rat.upper()}"
    )
    if border.closed_by is ClosedBy.CORE_LIST:
        words += f" by the core's list; have the core list {border.target_plmn}"
        words += ", or override it with this rule" if rule else ""
    return words if rule else f"{words}; no table that you can change opens it"
