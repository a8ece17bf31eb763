"""The parts that xApps add to the plan of a handover."""

from dataclasses import dataclass
from typing import final

from controller.model.bearers import Bearer
from controller.model.core_pools import CoreNode, CorePool
from controller.model.identities import Choice, Name
from controller.sdk._mobility import Candidate, Measurement


@final
@dataclass(frozen=True, slots=True)
class SecondaryPlan:
    """The secondary cells that a UE should have: all of one node, with the PSCell first.

    Cells of its present secondary node keep it, others add or change it, and none release it.
    """

    cells: tuple[Measurement, ...]
    reason: str
    bearers: tuple[Bearer, ...] | None = None
    """The SCG and split bearers. By default, those that the UE has."""
    by_modification: bool = False
    """At a handover, keep the node by SN Modification instead of by SN Addition."""

    def __post_init__(self) -> None:
        if len({each.cell.base_station for each in self.cells}) > 1:
            raise ValueError("the cells of a secondary cell group must be of one base station")

    @property
    def node(self) -> Name | None:
        return self.cells[0].cell.base_station if self.cells else None


@final
@dataclass(frozen=True, slots=True)
class Relocation:
    """A handover into the area of another pool."""

    target: Candidate
    pool: CorePool
    default: CoreNode
    """The node that the source core node turns to, and that takes the UE if no other does."""
    nodes: tuple[CoreNode, ...]
    """The pool's nodes that are up."""


class Delivery(Choice):
    """How a relocation request gets from the default node to the chosen one."""

    FORWARD = "forward"
    REROUTE = "reroute"


@final
@dataclass(frozen=True, slots=True)
class CorePlan:
    """The nodes to offer the UE to, in turn. With none, the default node takes it."""

    nodes: tuple[CoreNode, ...]
    reason: str
    delivery: Delivery = Delivery.FORWARD
    """A node with no address is reached by reroute in any case."""
