"""A simulated UE. It is in a call whenever it has a cell."""

from dataclasses import dataclass, field

from controller.model.identities import Plmn, UeId
from controller.model.topology import Cell


@dataclass(slots=True, eq=False)
class SimUe:
    number: int
    home_plmn: Plmn
    plmn: Plmn
    cell: Cell | None = None
    moving: bool = False
    """Between a command to go and the arrival, it hears no cell and sends no report."""
    previous_cell: Cell | None = None
    arrived_ms: int = 0
    weak_since_ms: int | None = None
    redial_ms: int = 0
    id: UeId = field(init=False)

    def __post_init__(self) -> None:
        self.id = UeId(f"{self.number + 1:016x}")

    @property
    def supi(self) -> str:
        network = self.home_plmn.mcc + self.home_plmn.mnc
        return f"imsi-{network}{self.number + 1:0{15 - len(network)}}"
