"""Who an E2 node says it is, and which base station of the network that is."""

from typing import NamedTuple, Self

from controller.model.identities import Name, Plmn, Rat
from controller.model.network import Network
from controller.model.topology import Cell
from e2gateway.codec.e2ap import Cause, Ie, Message
from e2gateway.codec.e2sm import cell_number, read_plmn


class SetupRefused(Exception):
    """A node may not set up. The message is for the operator, and `cause` for the node."""

    def __init__(self, reason: str, cause: Cause = ("misc", "om-intervention")) -> None:
        super().__init__(reason)
        self.cause = cause


class NodeId(NamedTuple):
    """A whole gNB or its control plane, one of its distributed units (DUs), or a user plane."""

    plmn: Plmn
    gnb_id: int
    gnb_id_bits: int
    du: int | None
    cu_up: int | None

    @classmethod
    def of(cls, setup: Message) -> Self:
        if Ie.TRANSACTION_ID not in setup.ies:
            raise SetupRefused(
                "it speaks E2AP 1, and the gateway needs 2.03 or 3",
                ("protocol", "abstract-syntax-error-reject"),
            )
        kind, node = setup[Ie.NODE_ID]
        if kind != "gNB" or node["global-gNB-ID"]["gnb-id"][0] != "gnb-ID":
            raise SetupRefused(f"its kind is {kind}, and the gateway serves only gNBs with an id")
        gnb = node["global-gNB-ID"]
        number, bits = gnb["gnb-id"][1]
        return cls(
            read_plmn(gnb["plmn-id"]), number, bits, node.get("gNB-DU-ID"), node.get("gNB-CU-UP-ID")
        )

    @property
    def gnb(self) -> Name:
        return Name(f"{self.plmn}-gnb-{self.gnb_id}")

    def __str__(self) -> str:
        if self.du is not None:
            return f"{self.gnb} DU {self.du}"
        return self.gnb if self.cu_up is None else f"{self.gnb} CU-UP {self.cu_up}"

    def cells_in(self, network: Network) -> list[Cell]:
        """The NR cells of the base station with the gNB's name, or else with a cell of its id."""
        stations = {self.gnb} & network.base_stations.keys() or {
            cell.base_station for cell in network.cells.values() if self._numbers(cell)
        }
        if len(stations) > 1:
            names = ", ".join(sorted(stations))
            raise SetupRefused(f"the cells of {self.gnb} are on several base stations: {names}")
        cells = [cell for name in stations for cell in network.cells_of(name) if cell.rat is Rat.NR]
        if not cells:
            raise SetupRefused(
                f"the network has no NR cell of {self.gnb}; import or apply it first"
            )
        return sorted(cells, key=lambda cell: cell.id)

    def _numbers(self, cell: Cell) -> bool:
        return (
            cell.rat is Rat.NR
            and cell.id.plmn == self.plmn
            and cell_number(cell.id) >> 36 - self.gnb_id_bits == self.gnb_id
        )
