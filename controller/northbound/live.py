"""What is connected now."""

from datetime import datetime

from controller.e2 import v1 as pb
from controller.engine.live import Node, NodeKind
from controller.model.bearers import Bearer, Secondary
from controller.model.decisions import time_of
from controller.model.errors import NotFound, quoted
from controller.model.identities import CellId, Name, Plmn, UeId
from controller.model.resource import Value
from controller.model.ue import Restrictions, Slice, Ue
from controller.northbound.paging import Page, PageQuery, page_by_key
from controller.northbound.routing import Call, Routes

routes = Routes("Live state", by_plmn=True)


class SubscriptionView(Value):
    kind: str
    period_ms: int
    refusal: str | None


class NodeView(Value):
    id: Name
    kind: NodeKind
    agent: str
    """The address that its agent connected from."""
    connected_at: datetime
    ues: int
    cell_loads: dict[str, float]
    subscriptions: list[SubscriptionView]
    """Those that the node has answered."""


class NodeQuery(PageQuery):
    kind: NodeKind | None = None


class UeView(Value):
    id: UeId
    supi: str | None
    node: Name
    serving_cell: CellId
    serving_plmn: Plmn
    home_plmn: Plmn
    restrictions: Restrictions | None
    """The core's list, or null if it sent none."""
    bearers: tuple[Bearer, ...]
    secondary: Secondary | None
    core_node: Name | None
    usage_type: int | None
    off_dedicated_core: bool
    slices: tuple[Slice, ...]
    previous_cell: CellId | None
    arrived_at: datetime
    in_procedure: bool


class UeQuery(PageQuery):
    node: Name | None = None
    cell: CellId | None = None
    plmn: Plmn | None = None
    """The serving PLMN."""
    home_plmn: Plmn | None = None

    def wants(self, ue: Ue) -> bool:
        asked = (self.node, self.cell, self.plmn, self.home_plmn)
        actual = (ue.node, ue.serving_cell, ue.serving_plmn, ue.home_plmn)
        return all(one in (None, other) for one, other in zip(asked, actual, strict=True))


@routes.add("GET", "/api/v1/nodes")
async def list_nodes(call: Call, query: NodeQuery) -> Page[NodeView]:
    """List the connected nodes"""
    return page_by_key(
        call,
        query,
        call.engine.live.nodes,
        show=lambda node: _node_view(call, node),
        wanted=lambda node: query.kind in (None, node.kind),
    )


@routes.add("GET", "/api/v1/nodes/{id}")
async def read_node(call: Call) -> NodeView:
    """Read one connected node"""
    if (node := call.engine.live.nodes.get(call.key)) is None:
        raise NotFound(f"no node {quoted(call.key)} is connected")
    return _node_view(call, node)


@routes.add("GET", "/api/v1/ues")
async def list_ues(call: Call, query: UeQuery) -> Page[UeView]:
    """List the connected UEs"""
    return page_by_key(
        call,
        query,
        call.engine.live.ues,
        lambda ue: _ue_view(call, ue),
        lambda ue: query.wants(ue) and call.grant.sees(ue.serving_plmn, ue.home_plmn),
    )


@routes.add("GET", "/api/v1/ues/{id}")
async def read_ue(call: Call) -> UeView:
    """Read one connected UE"""
    return _ue_view(call, find_ue(call))


def find_ue(call: Call) -> Ue:
    ue = call.engine.live.ues.get(call.key.lower())
    if ue is None or not call.grant.sees(ue.serving_plmn, ue.home_plmn):
        raise NotFound(f"no UE {quoted(call.key)} is connected; an id is {UeId.form}")
    return ue


def _node_view(call: Call, node: Node) -> NodeView:
    return NodeView(
        id=node.name,
        kind=node.kind,
        agent=node.link.peer,
        connected_at=time_of(node.connected_ms),
        ues=len(node.ues),
        cell_loads={cell: each.load for cell, each in node.cell_loads.items()},
        subscriptions=[
            SubscriptionView(
                kind=pb.ReportKind.Name(each.kind).removeprefix("REPORT_KIND_").lower(),
                period_ms=each.period_ms,
                refusal=node.subscriptions[each.subscription_id] or None,
            )
            for each in call.engine.subscriptions.active.values()
            if each.subscription_id in node.subscriptions
        ],
    )


def _ue_view(call: Call, ue: Ue) -> UeView:
    shared = {name: getattr(ue, name) for name in UeView.model_fields if hasattr(ue, name)}
    in_procedure = ue.id in call.engine.ues.procedures
    return UeView(**shared, arrived_at=time_of(ue.arrived_ms), in_procedure=in_procedure)
