"""The intents that command a cell."""

from dataclasses import dataclass
from typing import final

from controller.model.identities import CellId
from controller.sdk._intents import Intent


@final
@dataclass(frozen=True, slots=True)
class SetCellPower(Intent):
    """Has a cell send at this power, until the xApp says otherwise or stops. `None` withdraws it.

    If two xApps differ, the one that is earlier in the operator's order counts.
    """

    cell: str
    tx_power_dbm: float | None
    reason: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "cell", CellId(self.cell))
        if self.tx_power_dbm is not None and not -50 <= self.tx_power_dbm <= 100:
            raise ValueError(f"tx_power_dbm must be from -50 to 100, not {self.tx_power_dbm}")
