"""What an xApp can ask the nodes to report."""

from dataclasses import dataclass
from typing import final

from controller.model.identities import CellId


@dataclass(frozen=True, slots=True)
class Subscription:
    """Equal subscriptions of several xApps reach a node as one."""

    period_ms: int

    def __post_init__(self) -> None:
        if not isinstance(self.period_ms, int) or not 0 < self.period_ms < 2**32:
            raise ValueError(f"period_ms must be a positive whole number, not {self.period_ms!r}")


@final
@dataclass(frozen=True, slots=True)
class MeasurementReports(Subscription):
    """A report from each connected UE, once in each period."""


@final
@dataclass(frozen=True, slots=True)
class CellMetrics(Subscription):
    """The load of each cell, once in each period."""


@final
@dataclass(frozen=True, slots=True)
class CellLoad:
    """How busy a cell is, as its node last said."""

    cell: CellId
    load: float
    """The share of its capacity in use, from 0 to 1."""
    connected_ues: int
    throughput_mbps: float
