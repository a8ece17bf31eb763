"""The intents that command a cell."""

from dataclasses import dataclass
from typing import Any, final

from controller.model.identities import CellId
from controller.model.ue import Slice
from controller.sdk._intents import Intent


class CellCommand(Intent):
    """It stands until its xApp gives another value, withdraws it with `None`, or stops.

    If two xApps differ, the one that is earlier in the operator's order counts.
    """

    __slots__ = ()
    cell: str
    reason: str

    @property
    def subject(self) -> tuple[object, ...]:
        """What it sets. A later command of the xApp with the same subject replaces it."""
        return type(self), self.cell

    @property
    def value(self) -> Any:
        """What it sets that to, or `None` if it withdraws."""


@final
@dataclass(frozen=True, slots=True)
class SetCellPower(CellCommand):
    """Has a cell send at this power."""

    cell: str
    tx_power_dbm: float | None
    reason: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "cell", CellId(self.cell))
        _check("tx_power_dbm", self.tx_power_dbm, -50, 100)

    @property
    def value(self) -> float | None:
        return self.tx_power_dbm


@final
@dataclass(frozen=True, slots=True)
class SetCellSleep(CellCommand):
    """Puts an empty cell to sleep or, with `False`, keeps it awake. No UE is sent to one asleep."""

    cell: str
    asleep: bool | None
    reason: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "cell", CellId(self.cell))
        if self.asleep not in (True, False, None):
            raise ValueError(f"asleep must be True, False or None, not {self.asleep!r}")

    @property
    def value(self) -> bool | None:
        return self.asleep


@final
@dataclass(frozen=True, slots=True)
class SetCellOffset(CellCommand):
    """Has the UEs of `cell` add this to the signal of `neighbour` in event A3."""

    cell: str
    neighbour: str
    offset_db: float | None
    reason: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "cell", CellId(self.cell))
        object.__setattr__(self, "neighbour", CellId(self.neighbour))
        _check("offset_db", self.offset_db, -24, 24)

    @property
    def subject(self) -> tuple[object, ...]:
        return SetCellOffset, self.cell, self.neighbour

    @property
    def value(self) -> float | None:
        return self.offset_db


@final
@dataclass(frozen=True, slots=True)
class SetSliceQuota(CellCommand):
    """Promises a slice a share of a cell's resource blocks, from 0 to 1, and may cap it."""

    cell: str
    slice: Slice
    min_prb_share: float | None
    max_prb_share: float = 1
    reason: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "cell", CellId(self.cell))
        if not isinstance(self.slice, Slice) or self.slice.sst >> 8 or (self.slice.sd or 0) >> 24:
            raise ValueError(f"slice must be a Slice of 8 and 24 bits, not {self.slice!r}")
        if self.slice.sd == Slice.NO_SD:
            object.__setattr__(self, "slice", Slice(self.slice.sst))
        _check("min_prb_share", self.min_prb_share, 0, 1)
        _check("max_prb_share", self.max_prb_share, self.min_prb_share or 0, 1)

    @property
    def subject(self) -> tuple[object, ...]:
        return SetSliceQuota, self.cell, self.slice

    @property
    def value(self) -> tuple[float, float] | None:
        return None if self.min_prb_share is None else (self.min_prb_share, self.max_prb_share)


def _check(name: str, value: float | None, least: float, most: float) -> None:
    if value is not None and not least <= value <= most:
        raise ValueError(f"{name} must be from {least:g} to {most:g}, not {value}")
