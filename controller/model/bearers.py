"""A UE's bearers, and its leg at a secondary node."""

from dataclasses import dataclass

from controller.model.identities import CellId, Choice, Name


class BearerKind(Choice):
    """Which nodes carry a bearer: the master, the secondary, or both (TS 37.340 §4.2.2)."""

    MCG = "mcg"
    SCG = "scg"
    SPLIT = "split"


@dataclass(frozen=True, slots=True)
class Endpoint:
    """One end of a GTP-U tunnel."""

    address: str
    teid: int


@dataclass(frozen=True, slots=True)
class Bearer:
    id: int
    qci: int
    """The QCI or 5QI."""
    kind: BearerKind = BearerKind.MCG
    endpoint: Endpoint | None = None


@dataclass(frozen=True, slots=True)
class SecondaryCell:
    cell: CellId
    rsrp_dbm: float


@dataclass(frozen=True, slots=True)
class Secondary:
    """A secondary node's configuration for one UE."""

    node: Name
    sn_ue_id: int
    cells: tuple[SecondaryCell, ...]
    """The secondary cell group, with the PSCell first."""
    bearers: tuple[Bearer, ...]
