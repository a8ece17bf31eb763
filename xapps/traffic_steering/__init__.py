"""Traffic steering by A1 policy. It only narrows and ranks, so it never overrides a PLMN table."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from pydantic import BaseModel, Field

from controller import sdk
from controller.sdk import Bias, Candidate, Cell, Context, Ue, Veto, XApp, hookimpl
from xapps.traffic_steering.preference import Preferences
from xapps.traffic_steering.preference import TrafficSteeringPreference as Policy

TYPE = "ORAN_TrafficSteeringPreference_2.0.0"


class Settings(BaseModel, use_attribute_docstrings=True):
    prefer_db: float = Field(6, ge=0, le=100)
    """How much stronger the most preferred cell counts."""
    avoid_db: float = Field(6, ge=0, le=100)
    """How much weaker the cell that is most to be avoided counts."""


class TrafficSteering(XApp[Settings]):
    """Enforces a non-real-time RIC's traffic steering preferences."""

    policy_types = {TYPE: Policy}  # noqa: RUF012

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._indexed: Mapping[str, Policy] = {}
        self._by_ue: dict[str, list[str]] = {}

    @hookimpl
    def filter_target(self, target: Candidate) -> Veto | None:
        return self._veto(target.ue, target.cell, primary=True)

    @hookimpl
    def score_target(self, target: Candidate) -> Bias | None:
        return self._bias(target.ue, target.cell, primary=True)

    @hookimpl
    def filter_secondary(self, ue: Ue, cell: Cell) -> Veto | None:
        return self._veto(ue, cell, primary=False)

    @hookimpl
    def score_secondary(self, ue: Ue, cell: Cell) -> Bias | None:
        return self._bias(ue, cell, primary=False)

    @hookimpl
    def policy_status(self, policy: Policy) -> sdk.PolicyStatus:
        if not self._is_applicable(policy):
            return sdk.STATEMENT_NOT_APPLICABLE
        ues, ue_id = self.context.ues, policy.scope.ue_id
        named = filter(None, [ues.get(ue_id.lower())]) if ue_id else ues.values()
        return sdk.ENFORCED if any(map(policy.scope.covers, named)) else sdk.SCOPE_NOT_APPLICABLE

    def _veto(self, ue: Ue, cell: Cell, primary: bool) -> Veto | None:
        if not self.context.network.policies:
            return None
        for name, preferences in self._preferences_for(ue, primary):
            if cell.id in preferences.cells["FORBID"]:
                return Veto(f"policy {name} forbids {cell.id}")
            if (wanted := preferences.cells["SHALL"]) and cell.id not in wanted:
                return Veto(f"policy {name} allows only {', '.join(sorted(wanted))}")
        return None

    def _bias(self, ue: Ue, cell: Cell, primary: bool) -> Bias | None:
        if not self.context.network.policies:
            return None
        biases = {"PREFER": self.settings.prefer_db, "AVOID": -self.settings.avoid_db}
        said = [
            (db * importance, f"policy {name} says {preference}")
            for name, preferences in self._preferences_for(ue, primary)
            for preference, db in biases.items()
            if (importance := preferences.cells[preference].get(cell.id))
        ]
        return Bias(sum(db for db, _ in said), "; ".join(why for _, why in said)) if said else None

    def _is_applicable(self, policy: Policy) -> bool:
        """A policy is enforced whole or not at all."""
        known, both = self.context.network.cells, (policy.of_primary, policy.of_secondary)
        named = (cell for each in both for cells in each.cells.values() for cell in cells)
        required = filter(None, (each.cells["SHALL"] for each in both))
        return all(any(cell in known for cell in cells) for cells in (named, *required))

    def _preferences_for(self, ue: Ue, primary: bool) -> Iterator[tuple[str, Preferences]]:
        if (policies := self.context.policies(TYPE)) is not self._indexed:
            self._indexed, self._by_ue = policies, defaultdict(list)
            for name, policy in sorted(policies.items()):
                self._by_ue[(policy.scope.ue_id or "").lower()].append(name)
        for name in (*self._by_ue.get(ue.id, ()), *self._by_ue.get("", ())):
            if (policy := policies[name]).scope.covers(ue) and self._is_applicable(policy):
                yield name, policy.of_primary if primary else policy.of_secondary
