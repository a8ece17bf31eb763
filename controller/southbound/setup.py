"""One agent's nodes: their setups and configuration updates, and their end."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from controller.access.grants import Grant
from controller.e2 import v1 as pb
from controller.e2.codec import read_cell, read_ue
from controller.e2.envelope import unwrap
from controller.engine.nodes import announcements
from controller.engine.nodes.commands import CommandSender
from controller.engine.nodes.peers import Peers
from controller.engine.nodes.registry import NodeRegistry
from controller.engine.nodes.subscriptions import Subscriptions
from controller.engine.runtime.clock import SimulatedClock
from controller.engine.runtime.observers import Observers
from controller.engine.state.bundle import State
from controller.engine.state.live import Link, Node, NodeKind
from controller.model.errors import quoted
from controller.model.identities import Name
from controller.model.topology import NestedCell
from controller.model.ue import Ue
from controller.settings import Settings
from controller.southbound.errors import Rejected, exhausted, reject
from controller.southbound.indications import Indications

_NODE_KINDS = {
    pb.NODE_KIND_UNSPECIFIED: NodeKind.BASE_STATION,
    pb.NODE_KIND_BASE_STATION: NodeKind.BASE_STATION,
    pb.NODE_KIND_CORE: NodeKind.CORE,
    pb.NODE_KIND_USER_PLANE: NodeKind.USER_PLANE,
}


class _Announcement(NamedTuple):
    """A setup or, with no `kind`, a configuration update, read whole before any of it applies."""

    node: Name
    cells: list[NestedCell]
    kind: NodeKind | None
    ues: list[Ue]
    message: pb.AgentMessage


class NodeDisconnected(NamedTuple):
    """An observation: the stream of a node's agent has ended."""

    node: str


@dataclass(slots=True)
class AgentNodes:
    """The nodes that one agent has set up."""

    link: Link
    grant: Grant
    settings: Settings
    state: State
    nodes: NodeRegistry
    commands: CommandSender
    subscriptions: Subscriptions
    indications: Indications
    observers: Observers
    peers: Peers
    _names: set[str] = field(default_factory=set)

    def get(self, name: str) -> Node:
        node = self.state.live.nodes.get(name)
        if node is None or node.link is not self.link:
            detail = f"send a SetupRequest for {quoted(name)} on this stream first"
            raise Rejected(pb.ERROR_CODE_NOT_SET_UP, detail)
        return node

    def drop_all(self) -> None:
        live = self.state.live
        for node in [node for node in live.nodes.values() if node.link is self.link]:
            self.nodes.drop(node, "it disconnected")
            self.peers.on_nodes_changed()
            self.observers.notify(NodeDisconnected(node.name))
        live.ues_per_link.pop(self.link, None)
        live.quiet.pop(self.link, None)

    async def on_announcements(self, messages: Sequence[pb.AgentMessage]) -> None:
        """Handles a run of them together, so that a thousand new nodes cost one write."""
        configuration, live, valid = self.state.configuration, self.state.live, []
        cells: dict[Name, list[NestedCell]] = defaultdict(list)
        for message in messages:
            try:
                if message.HasField("configuration_update") and message.node not in cells:
                    self.get(message.node)
                announcement = _read_announcement(message)
                self._admit(announcement.node)
                valid.append(announcement)
                cells[announcement.node] += announcement.cells
            except (Rejected, ValueError) as error:
                reject(self.link, self.state.journal.metrics, error, message.node)
        if self.settings.accept_announced_cells:
            await announcements.learn(configuration, cells)
        for each in valid:
            ignored = announcements.ignored(configuration.network, each.node, each.cells)
            if each.kind:
                self.observers.notify(each.message)
                self._set_up(each, each.kind, ignored)
            elif node := live.nodes.get(each.node):
                node.send(pb.ConfigurationUpdateAcknowledge(ignored_cells=ignored))
            if self.settings.accept_announced_cells and (node := live.nodes.get(each.node)):
                node.announced.update((cell.id, cell) for cell in each.cells)

    def _admit(self, node: str) -> None:
        if not self.grant.speaks_for(node):
            detail = f"token {self.grant.name} does not name this node"
            raise Rejected(pb.ERROR_CODE_FORBIDDEN, detail)
        most = self.settings.max_nodes_per_agent
        if len(self._names) >= most and node not in self._names:
            raise exhausted(f"this agent has {most} nodes already (max_nodes_per_agent)")
        self._names.add(node)

    def _set_up(self, setup: _Announcement, kind: NodeKind, ignored_cells: list[str]) -> None:
        live, clock = self.state.live, self.state.clock
        if old := live.nodes.get(setup.node):
            replaced = f"{self.link.peer} now speaks for this node"
            self.nodes.drop(old, "it set up again", None if old.link is self.link else replaced)
        node = live.nodes[setup.node] = Node(setup.node, kind, self.link, clock.now_ms)
        node.send(
            pb.SetupResponse(
                now_ms=clock.now_ms,
                simulated_clock=isinstance(clock, SimulatedClock),
                ignored_cells=ignored_cells,
            )
        )
        self.subscriptions.on_setup(node)
        for ue in setup.ues:
            # A node that missed a release still believes that it serves the UE.
            moved_on = ue.id in live.ues
            if moved_on and self.commands.is_resending(node.name, ue.id, pb.UeContextRelease):
                continue
            try:
                self.indications.on_context(node, ue, pb.SetupRequest())
            except Rejected as error:
                reject(self.link, self.state.journal.metrics, error, node.name, ue.id)
        self.peers.on_nodes_changed()
        self.nodes.resume_sending(node)


def announces(message: pb.AgentMessage) -> bool:
    return message.WhichOneof("body") in ("setup_request", "configuration_update")


def _read_announcement(message: pb.AgentMessage) -> _Announcement:
    node, body = Name(message.node), unwrap(message)
    if node != message.node:
        raise ValueError(f"{quoted(message.node)} has spaces around it; remove them")
    cells = [read_cell(cell) for cell in body.cells]
    if isinstance(body, pb.ConfigurationUpdate):
        return _Announcement(node, cells, None, [], message)
    if body.kind not in _NODE_KINDS:
        raise ValueError(f"{body.kind} is not a NodeKind")
    ues = [read_ue(ue_id, node, body.ues[ue_id]) for ue_id in sorted(body.ues)]
    return _Announcement(node, cells, _NODE_KINDS[body.kind], ues, message)
