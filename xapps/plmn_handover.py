"""Handover between PLMNs: the operator's tables, combined with the core's restriction list."""

from pydantic import BaseModel, Field

from controller.sdk import (
    Action,
    Bias,
    Candidate,
    Combine,
    Move,
    Plmn,
    Rat,
    Resolution,
    Rule,
    Ue,
    XApp,
    hookimpl,
)


class Settings(BaseModel, use_attribute_docstrings=True):
    home_bias_db: float = Field(6, ge=0, le=100)
    """How much a roaming UE prefers a target in its home PLMN."""


class PlmnHandover(XApp[Settings]):
    """Lets UEs move between PLMNs as the operator's PLMN tables allow."""

    @hookimpl
    def resolve_target(self, move: Move) -> Resolution | None:
        placed = self.context.network.rule_for(move.source, move.ue.serving_plmn)
        if placed is None:
            return None
        rule, rat = placed.rule, move.cell.rat
        allowed = _allowed(rule, move.ue, rat)
        plmn = move.first_usable(allowed)
        action = next((e.action for e in rule.allow if e.plmn == plmn), Action.HANDOVER)
        reason = (
            f"{placed} allows {', '.join(allowed) or 'no PLMN'} on {rat} {_basis(rule, move.ue)}"
        )
        if action is Action.REDIRECT:
            reason += f", and {plmn} by redirection only"
        return Resolution(plmn, allowed, reason, action)

    @hookimpl
    def score_target(self, target: Candidate) -> Bias | None:
        if target.plmn == target.ue.home_plmn != target.ue.serving_plmn:
            return Bias(self.settings.home_bias_db, f"{target.plmn} is the UE's home")
        return None


def _allowed(rule: Rule, ue: Ue, rat: Rat) -> tuple[Plmn, ...]:
    """The PLMNs allowed on `rat`: the serving one, then in the rule's and the core's order."""
    listed = (ue.serving_plmn, *(entry.plmn for entry in rule.allow))
    local = set(listed) - {e.plmn for e in rule.allow if e.rats and rat not in e.rats}
    if ue.core_plmns is None:
        granted = local
    else:
        core = {ue.serving_plmn, *ue.core_plmns}
        granted = {
            Combine.LOCAL: local,
            Combine.CORE: core,
            Combine.INTERSECTION: local & core,
            Combine.UNION: local | core,
        }[rule.combine]
    if not rule.inter_plmn:
        granted &= {ue.serving_plmn}
    return tuple(p for p in dict.fromkeys((*listed, *(ue.core_plmns or ()))) if p in granted)


def _basis(rule: Rule, ue: Ue) -> str:
    if not rule.inter_plmn:
        return "(inter_plmn is off)"
    if ue.core_plmns is None:
        return "(the core sent no list)"
    return (
        f"(combine: {rule.combine}; the core lists {', '.join(ue.core_plmns) or 'no other PLMN'})"
    )
