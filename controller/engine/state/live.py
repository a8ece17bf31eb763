"""What the nodes have said of themselves. It is in memory only: they resend it on connecting."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from typing import Protocol

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.e2.envelope import wrap
from controller.model.identities import Choice, Name
from controller.model.topology import Cell, NestedCell
from controller.model.ue import Ue
from controller.sdk import CellLoad


class Link(Protocol):
    """The way to one agent. Sending never blocks, and keeps the order."""

    peer: str

    def send(self, message: pb.ControllerMessage) -> None: ...


class NodeKind(Choice):
    """The part that a node plays in the network."""

    BASE_STATION = "base_station"
    CORE = "core"
    USER_PLANE = "user_plane"


@dataclass(slots=True, eq=False)
class Node:
    """A base station or core node that is set up."""

    name: Name
    kind: NodeKind
    link: Link
    connected_ms: int
    announced: dict[str, NestedCell] = field(default_factory=dict)
    """The cells that it says it has, if announced cells are accepted."""
    ues: set[str] = field(default_factory=set)
    cell_loads: dict[str, CellLoad] = field(default_factory=dict)
    subscriptions: dict[int, str] = field(default_factory=dict)
    """The node's answer to each subscription: its refusal, or nothing if it accepted."""

    def send(self, body: Message, ue_id: str = "") -> None:
        self.link.send(wrap(pb.ControllerMessage, body, node=self.name, ue_id=ue_id))


class LiveState:
    """The connected nodes and UEs."""

    def __init__(self) -> None:
        self.nodes: dict[str, Node] = {}
        self.remote: dict[str, Node] = {}
        """Those that other controllers serve. Their links lead through the cluster."""
        self.ues: dict[str, Ue] = {}
        self.watched: set[str] = set()
        """The UEs whose latest report a trigger selected."""
        self.quiet: dict[Link, dict[str, str]] = defaultdict(dict)
        """For each agent, the UEs whose reports may be passed over, and their nodes."""
        self.ues_per_link: Counter[Link] = Counter()

    def reach(self, name: str) -> Node | None:
        return self.nodes.get(name) or self.remote.get(name)

    def load(self, cell: Cell) -> float:
        node = self.reach(cell.base_station)
        latest = node.cell_loads.get(cell.id) if node else None
        return latest.load if latest else 0.0

    def place(self, ue: Ue, now_ms: int) -> Ue:
        """Takes a node's word for where a UE is, and keeps track of where it came from."""
        before = self.ues.get(ue.id)
        if before is None:
            ue = replace(ue, arrived_ms=now_ms)
        elif before.serving_cell == ue.serving_cell:
            ue = replace(ue, previous_cell=before.previous_cell, arrived_ms=before.arrived_ms)
        else:
            ue = replace(ue, previous_cell=before.serving_cell, arrived_ms=now_ms)
        if before:
            self._unlist(before)
        self.ues[ue.id], node = ue, self.nodes[ue.node]
        node.ues.add(ue.id)
        self.ues_per_link[node.link] += 1
        return ue

    def remove(self, ue_id: str) -> Ue:
        self._unlist(ue := self.ues.pop(ue_id))
        self.watched.discard(ue_id)
        return ue

    def _unlist(self, ue: Ue) -> None:
        node = self.nodes[ue.node]
        node.ues.discard(ue.id)
        self.quiet[node.link].pop(ue.id, None)
        self.ues_per_link[node.link] -= 1
