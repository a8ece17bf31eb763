"""How long handovers leave UEs' secondary legs without data."""

from typing import TYPE_CHECKING

from ransim.ue import SimUe

if TYPE_CHECKING:
    from ransim.ran import Ran


class Interruptions:
    def __init__(self, ran: "Ran") -> None:
        self.handovers = 0
        """Those of UEs that had a secondary node."""
        self.since_ms: dict[str, int] = {}
        self._ran, self._total_ms = ran, 0

    @property
    def mean_ms(self) -> float | None:
        ongoing_ms = sum(self._ran.timeline.now_ms - since for since in self.since_ms.values())
        return round((self._total_ms + ongoing_ms) / self.handovers, 1) if self.handovers else None

    def begin(self, ue: SimUe) -> None:
        self.since_ms.setdefault(ue.id, self._ran.timeline.now_ms)

    def end(self, ue_id: str) -> None:
        if ue_id in self.since_ms:
            self._total_ms += self._ran.timeline.now_ms - self.since_ms.pop(ue_id)

    def end_if_data_flows(self, ue_id: str) -> None:
        if ue_id in self.since_ms and self.data_flows(self._ran.ues[ue_id]):
            self.end(ue_id)

    def data_flows(self, ue: SimUe) -> bool:
        """The UE, its secondary node and the gateway all have the same leg."""
        if ue.cell is None or ue.secondary is None or ue.moving:
            return False
        endpoints = {each.id: each.endpoint for each in ue.bearers(ue.cell.base_station)}
        node = self._ran.stations[ue.secondary.node].as_secondary
        return node.sends_to(ue.id, ue.secondary) and (not ue.core_node or ue.gateway == endpoints)
