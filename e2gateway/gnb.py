"""One gNB: the E2 nodes that it comes as, and what their reports say of its UEs."""

import logging
from collections.abc import Iterator

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.model.identities import CellId
from controller.model.topology import Cell
from e2gateway import metrics
from e2gateway.codec.kpm import UeReport
from e2gateway.identity import NodeId
from e2gateway.node import E2Node
from e2gateway.settings import GnbSettings
from e2gateway.ues import Handovers, ReportedUe

log = logging.getLogger(__name__)

Indication = tuple[Message, str]
"""A message for the controller, and the UE that it is about, if any."""


class Gnb:
    """Makes one base station of several E2 nodes."""

    def __init__(self, cells: list[Cell], settings: GnbSettings, handovers: Handovers) -> None:
        self.name = cells[0].base_station
        self.cells, self.settings, self.handovers = cells, settings, handovers
        self.nodes: dict[NodeId, E2Node] = {}
        self.ues: dict[str, ReportedUe] = {}

    def cell_of(self, node: NodeId) -> CellId | None:
        """The cell that a node's UEs are in, if that is known. Reports do not name it."""
        if node.du in self.settings.du_cells:
            return self.settings.du_cells[node.du]
        return self.cells[0].id if len(self.cells) == 1 else None

    def add(self, node: E2Node) -> None:
        self.nodes[node.id] = node
        if node.reports_ues and not self.cell_of(node.id):
            log.warning(
                "%s does not tell which of %d cells a UE is in; see du_cells",
                node.id,
                len(self.cells),
            )

    def remove(self, node: NodeId) -> None:
        self.nodes.pop(node, None)
        for ue in [ue for ue in self.ues.values() if ue.node == node]:
            del self.ues[ue.id]

    def setup_request(self) -> pb.SetupRequest:
        return pb.SetupRequest(
            kind=pb.NODE_KIND_BASE_STATION,
            ues={ue.id: pb.UeContext(serving_cell=ue.cell) for ue in self.ues.values()},
            runs_handovers=True,
            local_ue_ids=True,
        )

    def on_reports(self, node: NodeId, reports: list[UeReport]) -> Iterator[Indication]:
        """Each report lists all of a node's UEs, so it also tells which have come and gone."""
        known_cell = self.cell_of(node)
        values, left = {}, self.handovers.take_left(node)
        for report in reports:
            ue = ReportedUe.of(report.ue, node, known_cell or self.cells[0].id, self.settings)
            if ue.id not in left:
                values[ue.id] = report.values
                yield from self._on_present(ue, cell_is_known=known_cell is not None)
        for ue in [ue for ue in self.ues.values() if ue.node == node and ue.id not in values]:
            if not self.handovers.of(ue):
                del self.ues[ue.id]
                yield pb.UeReleased(), ue.id
        if values:
            yield pb.UeMetricsReport(ues=[metrics.of_ue(*each) for each in values.items()]), ""
        if known_cell and self._speaks_for_cell(node):
            yield pb.CellMetricsReport(cells=[metrics.of_cell(known_cell, values.values())]), ""

    def _speaks_for_cell(self, node: NodeId) -> bool:
        """A CU knows of no load, so its figures count only if no DU has any."""
        return node.du is not None or not any(
            each.reports_ues and each.id.du is not None for each in self.nodes.values()
        )

    def _on_present(self, ue: ReportedUe, cell_is_known: bool) -> Iterator[Indication]:
        before, self.ues[ue.id] = self.ues.get(ue.id), ue
        context = pb.UeContext(serving_cell=ue.cell)
        handover = self.handovers.of(ue)
        if handover and cell_is_known and handover.target == ue.cell:
            self.handovers.complete(handover)
            self.ues[ue.id] = ue
            arrived = pb.UeArrived(
                context=context, previous_node=handover.station, previous_ue_id=handover.ue.id
            )
            yield arrived, ue.id
        elif not before or before.cell != ue.cell:
            yield pb.UeUpdate(context=context), ue.id
