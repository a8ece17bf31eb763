"""The whole configuration, as an immutable and indexed snapshot."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from controller.model.identities import CellId
from controller.model.plmn_tables import MatchKey, PlacedRule, PlmnTable
from controller.model.resource import Resource
from controller.model.topology import BaseStation, Cell
from controller.model.xapp_config import XAppConfig


class Kind(NamedTuple):
    """A collection of resources. `name` is its attribute of `Network`."""

    name: str
    noun: str
    model: type[Resource]


KINDS = {
    kind.name: kind
    for kind in (
        Kind("base_stations", "base station", BaseStation),
        Kind("cells", "cell", Cell),
        Kind("plmn_tables", "PLMN table", PlmnTable),
        Kind("xapps", "xApp", XAppConfig),
    )
}


class Change(NamedTuple):
    """One resource added (no `before`), removed (no `after`) or altered."""

    kind: str
    key: str
    before: Resource | None
    after: Resource | None


# Each index, and the collection that it is built from.
_INDEXES = {"_cells_by_station": "cells", "rules": "plmn_tables"}


@dataclass(frozen=True)
class Network:
    """One revision of the configuration. Each collection maps identities to resources."""

    revision: int = 0
    base_stations: Mapping[str, BaseStation] = field(default_factory=dict)
    cells: Mapping[str, Cell] = field(default_factory=dict)
    plmn_tables: Mapping[str, PlmnTable] = field(default_factory=dict)
    xapps: Mapping[str, XAppConfig] = field(default_factory=dict)

    def collection(self, kind: str) -> Mapping[str, Resource]:
        resources: Mapping[str, Resource] = getattr(self, kind)
        return resources

    def cells_of(self, base_station: str) -> list[Cell]:
        return [self.cells[cell] for cell in self._cells_by_station.get(base_station, ())]

    def linked(self, one: str, other: str) -> bool:
        """Whether two base stations have a direct (X2 or Xn) link."""
        return other in self.base_stations[one].links or one in self.base_stations[other].links

    @cached_property
    def rules(self) -> Mapping[MatchKey, PlacedRule]:
        """The rules of all PLMN tables, by what they match."""
        return {
            rule.match.key: PlacedRule(table.name, position, rule)
            for table in self.plmn_tables.values()
            for position, rule in enumerate(table.rules)
        }

    @cached_property
    def _cells_by_station(self) -> Mapping[str, list[CellId]]:
        index: dict[str, list[CellId]] = defaultdict(list)
        for key in sorted(self.cells):
            index[self.cells[key].base_station].append(self.cells[key].id)
        return index

    def after(self, changes: Iterable[Change]) -> "Network":
        """The next revision. It shares the collections and indexes that did not change."""
        changed: dict[str, Any] = {}
        for change in changes:
            if change.kind not in changed:
                changed[change.kind] = dict(self.collection(change.kind))
            if change.after is None:
                del changed[change.kind][change.key]
            else:
                changed[change.kind][change.key] = change.after
        network = replace(self, revision=self.revision + 1, **changed)
        for index, kind in _INDEXES.items():
            # Built now, so that no decision has to wait for one.
            vars(network)[index] = getattr(network if kind in changed else self, index)
        return network
