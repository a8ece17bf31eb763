"""What base stations measure: UEs' signals, and cells' loads."""

from dataclasses import dataclass

from controller.e2 import v1 as pb
from controller.e2.codec import read_level
from controller.engine.hosting.events import XAppEvents
from controller.engine.mobility.dual_connectivity import DualConnectivity
from controller.engine.mobility.handovers import Handovers
from controller.engine.mobility.ues import UeTracker
from controller.engine.nodes.peers import Peers
from controller.engine.nodes.report_filter import MAX_NEIGHBOURS
from controller.engine.state.configuration import Configuration
from controller.engine.state.live import Node
from controller.model.errors import quoted
from controller.model.identities import CellId
from controller.model.network import Network
from controller.model.topology import Cell
from controller.model.ue import Ue
from controller.sdk import CellLoad, Measurement, Report
from controller.southbound.errors import Rejected


def own_cell(network: Network, node: str, cell_id: str) -> Cell:
    cell = network.cells.get(cell_id) or network.cells.get(CellId(cell_id))
    if cell is None or cell.base_station != node:
        owner = f"belongs to {cell.base_station}" if cell else "is not in the configuration"
        raise Rejected(pb.ERROR_CODE_UNKNOWN_CELL, f"cell {cell_id} {owner}")
    return cell


@dataclass(slots=True)
class Reports:
    """Checks reports, and puts them before the xApps."""

    configuration: Configuration
    ues: UeTracker
    handovers: Handovers
    dual_connectivity: DualConnectivity
    xapp_events: XAppEvents
    peers: Peers

    def on_measurements(self, ue: Ue, wire: pb.MeasurementReport) -> bool:
        """False if it is passed over, because the UE is in a procedure."""
        if ue.id in self.ues.procedures:
            return False
        if len(wire.neighbours) > MAX_NEIGHBOURS:
            raise ValueError(f"a report has at most {MAX_NEIGHBOURS} neighbours")
        network = self.configuration.network
        serving = Measurement(
            own_cell(network, ue.node, ue.serving_cell), read_level(wire.serving_rsrp_dbm)
        )
        neighbours = tuple(
            Measurement(cell, read_level(each.rsrp_dbm))
            for each in wire.neighbours
            if (cell := network.cells.get(each.cell) or network.cells.get(CellId(each.cell)))
            and cell is not serving.cell
        )
        report = Report(ue, serving, neighbours)
        self.handovers.on_report(report)
        if ue.dual_connectivity and ue.id not in self.ues.procedures:
            self.dual_connectivity.on_report(report)
        return True

    def on_cell_metrics(self, node: Node, report: pb.CellMetricsReport) -> None:
        loads: dict[str, CellLoad] = {}
        for each in report.cells:
            if not 0 <= each.load <= 1:
                raise ValueError(f"the load of {quoted(each.cell)} is {each.load}, not from 0 to 1")
            if not 0 <= each.throughput_mbps < 1e9:
                raise ValueError(f"the throughput of {quoted(each.cell)} is {each.throughput_mbps}")
            cell = own_cell(self.configuration.network, node.name, each.cell).id
            loads[cell] = CellLoad(
                cell, round(each.load, 6), each.connected_ues, each.throughput_mbps
            )
        node.cell_loads |= loads
        self.peers.on_loads(node)
        self.xapp_events.tell("on_cell_metrics", cells=tuple(node.cell_loads.values()))
