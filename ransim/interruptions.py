"""How long handovers leave UEs' secondary legs without data."""

from collections.abc import Callable, Mapping

from controller.model.bearers import Secondary
from ransim.timeline import Timeline
from ransim.ue import SimUe


class Interruptions:
    """Times each pause of a secondary leg."""

    def __init__(
        self,
        timeline: Timeline,
        ues: Mapping[str, SimUe],
        sends_to: Callable[[str, Secondary], bool],
    ) -> None:
        self.handovers = 0
        """Those of UEs that had a secondary node."""
        self.since_ms: dict[str, int] = {}
        self._timeline, self._ues, self._sends_to, self._total_ms = timeline, ues, sends_to, 0

    @property
    def mean_ms(self) -> float | None:
        ongoing_ms = sum(self._timeline.now_ms - since for since in self.since_ms.values())
        return round((self._total_ms + ongoing_ms) / self.handovers, 1) if self.handovers else None

    def begin(self, ue: SimUe) -> None:
        self.since_ms.setdefault(ue.id, self._timeline.now_ms)

    def end(self, ue_id: str) -> None:
        if ue_id in self.since_ms:
            self._total_ms += self._timeline.now_ms - self.since_ms.pop(ue_id)

    def end_if_data_flows(self, ue_id: str) -> None:
        if ue_id in self.since_ms and self.data_flows(self._ues[ue_id]):
            self.end(ue_id)

    def data_flows(self, ue: SimUe) -> bool:
        """The UE, its secondary node and the gateway all have the same leg."""
        if ue.cell is None or ue.secondary is None or ue.moving:
            return False
        endpoints = {each.id: each.endpoint for each in ue.bearers(ue.cell.base_station)}
        return self._sends_to(ue.id, ue.secondary) and (not ue.core_node or ue.gateway == endpoints)
