"""All that an xApp imports."""

from controller.model.bearers import Bearer, BearerKind, Secondary
from controller.model.core_pools import CoreKind, CoreNode, CorePool
from controller.model.identities import CellId, Name, Plmn, Rat, UeId
from controller.model.network import Network
from controller.model.plmn_tables import Action, Allowance, Combine, MatchKey, PlacedRule, Rule
from controller.model.topology import BaseStation, Capability, Cell
from controller.model.ue import Restrictions, TrackingArea, Ue
from controller.sdk._hooks import Hooks, hookimpl
from controller.sdk._mobility import (
    Bias,
    Candidate,
    Measurement,
    Move,
    Proposal,
    Report,
    Resolution,
    Veto,
)
from controller.sdk._plans import CorePlan, Delivery, Relocation, SecondaryPlan
from controller.sdk._subscriptions import CellMetrics, MeasurementReports, Subscription
from controller.sdk._xapp import Context, XApp

__all__ = [
    "Action",
    "Allowance",
    "BaseStation",
    "Bearer",
    "BearerKind",
    "Bias",
    "Candidate",
    "Capability",
    "Cell",
    "CellId",
    "CellMetrics",
    "Combine",
    "Context",
    "CoreKind",
    "CoreNode",
    "CorePlan",
    "CorePool",
    "Delivery",
    "Hooks",
    "MatchKey",
    "Measurement",
    "MeasurementReports",
    "Move",
    "Name",
    "Network",
    "PlacedRule",
    "Plmn",
    "Proposal",
    "Rat",
    "Relocation",
    "Report",
    "Resolution",
    "Restrictions",
    "Rule",
    "Secondary",
    "SecondaryPlan",
    "Subscription",
    "TrackingArea",
    "Ue",
    "UeId",
    "Veto",
    "XApp",
    "hookimpl",
]
