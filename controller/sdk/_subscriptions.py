"""What an xApp can ask the nodes to report."""

import math
from dataclasses import dataclass, field
from typing import final

from controller.model.identities import CellId


@final
@dataclass(frozen=True, slots=True)
class Trigger:
    """Selects a report if any of these holds, and then also the UE's next one.

    The xApp may get other reports too, which another xApp's trigger has selected.
    """

    neighbour_margin_db: float = math.inf
    """A neighbour is at least this much stronger than the serving cell. It may be negative."""
    serving_below_dbm: float = -math.inf
    """The serving cell is this weak, or weaker."""
    roaming: bool = False
    """The UE is not in its home PLMN."""

    def __post_init__(self) -> None:
        if math.isnan(self.neighbour_margin_db) or math.isnan(self.serving_below_dbm):
            raise ValueError("a trigger's thresholds must be numbers")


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

    trigger: Trigger | None = field(default=None, compare=False)
    """Which reports `propose_handover` needs. With none, it needs all, which costs far more."""


@final
@dataclass(frozen=True, slots=True)
class CellMetricsReports(Subscription):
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
