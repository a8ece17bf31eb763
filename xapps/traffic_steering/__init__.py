"""Traffic steering by A1 policy. It only narrows and ranks, so it never overrides a PLMN table."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from pydantic import BaseModel, Field

from controller import sdk
from controller.sdk import Bias, Candidate, Context, Ue, Veto, XApp, hookimpl
from xapps.traffic_steering.preference import TrafficSteeringPreference as Policy

TYPE = "ORAN_TrafficSteeringPreference_2.0.0"


class Settings(BaseModel, use_attribute_docstrings=True):
    prefer_db: float = Field(6, ge=0, le=100)
    """How much stronger a preferred cell counts."""
    avoid_db: float = Field(6, ge=0, le=100)
    """How much weaker a cell to avoid counts."""


class TrafficSteering(XApp[Settings]):
    """Enforces a non-real-time RIC's traffic steering preferences."""

    policy_types = {TYPE: Policy}  # noqa: RUF012

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._indexed: Mapping[str, Policy] = {}
        self._by_ue: dict[str, list[str]] = {}

    @hookimpl
    def filter_target(self, target: Candidate) -> Veto | None:
        for name, policy in self._policies_for(target.ue):
            if target.cell.id in _cells(policy, "FORBID"):
                return Veto(f"policy {name} forbids {target.cell.id}")
            if (wanted := _cells(policy, "SHALL")) and target.cell.id not in wanted:
                return Veto(f"policy {name} allows only {', '.join(sorted(wanted))}")
        return None

    @hookimpl
    def score_target(self, target: Candidate) -> Bias | None:
        biases = {"PREFER": self.settings.prefer_db, "AVOID": -self.settings.avoid_db}
        said = [
            (db, f"policy {name} says {preference}")
            for name, policy in self._policies_for(target.ue)
            for preference, db in biases.items()
            if target.cell.id in _cells(policy, preference)
        ]
        return Bias(sum(db for db, _ in said), "; ".join(why for _, why in said)) if said else None

    @hookimpl
    def policy_status(self, policy: Policy) -> sdk.PolicyStatus:
        if not self._is_applicable(policy):
            return sdk.STATEMENT_NOT_APPLICABLE
        ues, ue_id = self.context.ues, policy.scope.ue_id
        named = filter(None, [ues.get(ue_id.lower())]) if ue_id else ues.values()
        return sdk.ENFORCED if any(map(policy.scope.covers, named)) else sdk.SCOPE_NOT_APPLICABLE

    def _is_applicable(self, policy: Policy) -> bool:
        """A policy is enforced whole or not at all, and only primary cells are steered."""
        known, statements = self.context.network.cells, policy.tsp_resources
        needed = _cells(policy, "SHALL") or {cell for each in statements for cell in each.cells}
        return any(c in known for c in needed) and all(s.primary is not False for s in statements)

    def _policies_for(self, ue: Ue) -> Iterator[tuple[str, Policy]]:
        if (policies := self.context.policies(TYPE)) is not self._indexed:
            self._indexed, self._by_ue = policies, defaultdict(list)
            for name, policy in sorted(policies.items()):
                self._by_ue[(policy.scope.ue_id or "").lower()].append(name)
        for name in (*self._by_ue.get(ue.id, ()), *self._by_ue.get("", ())):
            if policies[name].scope.covers(ue) and self._is_applicable(policies[name]):
                yield name, policies[name]


def _cells(policy: Policy, preference: str) -> set[str]:
    return {c for each in policy.tsp_resources if each.preference == preference for c in each.cells}
