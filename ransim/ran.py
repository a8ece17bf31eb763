"""The simulated network: its nodes, and what happens to UEs on the air between them."""

from collections.abc import Callable
from functools import partial

from controller.e2 import v1 as pb
from controller.e2.codec import write_ue
from controller.model.identities import Plmn
from controller.model.network import Network
from controller.model.topology import Cell
from controller.model.ue import Ue
from ransim.base_station import BaseStation
from ransim.core_lists import core_lists
from ransim.figures import Figures
from ransim.timeline import Timeline
from ransim.ue import SimUe
from ransim.wire import Wire

LINK_FAILS_DBM = -122
HANDOVER_MS = 40
REDIRECTION_MS = 500
REDIAL_MS = 3000
PING_PONG_MS = 1000  # TR 36.839 §5.2.2

Signal = Callable[[SimUe, Cell], float]


class Ran:
    def __init__(self, network: Network, signal: Signal) -> None:
        self.network, self.signal = network, signal
        self.timeline, self.figures = Timeline(), Figures()
        self.core_lists = core_lists(network)
        self.stations = {
            name: BaseStation(self, station)
            for name, station in sorted(network.base_stations.items())
        }
        self.nodes = self.stations
        self.wire = Wire(self.nodes, self.timeline, self.figures)

    def context_of(self, ue: SimUe, cell: Cell) -> pb.UeContext:
        restrictions = self.core_lists.get(ue.plmn)
        return write_ue(
            Ue(ue.id, cell.base_station, cell.id, ue.plmn, ue.home_plmn, ue.supi, restrictions)
        )

    def connect(self, ue: SimUe, cell: Cell) -> None:
        """The UE starts a call in its home PLMN."""
        ue.previous_cell = None
        self._camp(ue, cell, ue.home_plmn, pb.UeUpdate)

    def drop(self, ue: SimUe, cell: Cell) -> None:
        self.figures.dropped_calls += 1
        ue.cell, ue.moving, ue.redial_ms = None, False, self.timeline.now_ms + REDIAL_MS
        self.stations[cell.base_station].forget(ue.id)
        released = pb.UeReleased(cause=pb.RELEASE_CAUSE_RADIO_LINK_FAILURE)
        self.wire.send(cell.base_station, released, ue.id)

    def hand_over(self, ue: SimUe, source: Cell, target: Cell, plmn: Plmn) -> None:
        ue.moving = True
        self.timeline.after(HANDOVER_MS, partial(self._end_handover, ue, source, target, plmn))

    def redirect(self, ue: SimUe, source: Cell, target: Cell, plmn: Plmn) -> None:
        ue.moving = True
        self.timeline.after(
            REDIRECTION_MS, partial(self._end_redirection, ue, source, target, plmn)
        )

    def _end_handover(self, ue: SimUe, source: Cell, target: Cell, plmn: Plmn) -> None:
        figures = self.figures
        if self._hears(ue, target) and self.stations[target.base_station].admit(ue, target):
            figures.handovers += 1
            figures.inter_plmn_handovers += plmn != ue.plmn
            soon = self.timeline.now_ms - ue.arrived_ms < PING_PONG_MS
            figures.ping_pongs += soon and target == ue.previous_cell
            self._arrive(ue, source, target, plmn)
            return
        figures.failed_handovers += 1
        if self._hears(ue, source):
            self._camp(ue, source, ue.plmn, pb.UeArrived)
        else:
            self.drop(ue, source)

    def _end_redirection(self, ue: SimUe, source: Cell, target: Cell, plmn: Plmn) -> None:
        if not self._hears(ue, target):
            self.drop(ue, source)
            return
        self.figures.redirections += 1
        self.figures.inter_plmn_redirections += plmn != ue.plmn
        self._arrive(ue, source, target, plmn)

    def _arrive(self, ue: SimUe, source: Cell, target: Cell, plmn: Plmn) -> None:
        if plmn != ue.plmn and ue.plmn not in self.core_lists:
            self.figures.plmn_changes_without_core_list += 1
        ue.previous_cell = source
        self._camp(ue, target, plmn, pb.UeArrived)

    def _camp(
        self, ue: SimUe, cell: Cell, plmn: Plmn, report: type[pb.UeUpdate | pb.UeArrived]
    ) -> None:
        ue.cell, ue.plmn, ue.moving, ue.weak_since_ms = cell, plmn, False, None
        ue.arrived_ms = self.timeline.now_ms
        self.stations[cell.base_station].contexts[ue.id] = ue
        self.wire.send(cell.base_station, report(context=self.context_of(ue, cell)), ue.id)

    def _hears(self, ue: SimUe, cell: Cell) -> bool:
        return self.signal(ue, cell) >= LINK_FAILS_DBM
