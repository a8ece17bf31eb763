"""From a measurement report on the wire to the SDK's `Report`."""

from dataclasses import dataclass

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.e2.codec import read_level, read_optional
from controller.engine.nodes import topology_alarms
from controller.engine.nodes.report_filter import MAX_NEIGHBOURS
from controller.engine.nodes.topology_alarms import TopologyAlarms, pci_subject
from controller.engine.runtime.metrics import Metrics
from controller.engine.state.configuration import Configuration
from controller.model.identities import CellId
from controller.model.network import Network
from controller.model.relations import cells_meant
from controller.model.topology import MAX_ARFCN, MAX_PCI, Cell
from controller.model.ue import Ue
from controller.sdk import Measurement, MeasurementEvent, Report
from controller.southbound.errors import Rejected

_EVENTS = {pb.MeasurementEvent.Value(f"MEASUREMENT_EVENT_{e.name}"): e for e in MeasurementEvent}
_STRONG_DB = 3
"""A neighbour that is this much better than the serving cell is missed if it cannot be used."""
_MAX_NAMED = 5


def own_cell(network: Network, node: str, cell_id: str) -> Cell:
    cell = network.cells.get(cell_id) or network.cells.get(CellId(cell_id))
    if cell is None or cell.base_station != node:
        owner = f"belongs to {cell.base_station}" if cell else "is not in the configuration"
        raise Rejected(pb.ERROR_CODE_UNKNOWN_CELL, f"cell {cell_id} {owner}")
    return cell


@dataclass(slots=True)
class MeasurementReader:
    """Finds the cells that a report names. An entry that cannot be used is counted and left out."""

    configuration: Configuration
    alarms: TopologyAlarms
    metrics: Metrics

    def read(self, ue: Ue, wire: pb.MeasurementReport) -> Report:
        if len(wire.neighbours) > MAX_NEIGHBOURS:
            raise ValueError(f"a report has at most {MAX_NEIGHBOURS} neighbours")
        network = self.configuration.network
        cell = own_cell(network, ue.node, ue.serving_cell)
        serving = Measurement(cell, read_level(wire.serving_rsrp_dbm))
        if wire.HasField("serving_rsrq_db") or wire.HasField("serving_sinr_db"):
            try:
                serving = _with_quality(serving, wire, "serving_rsrq_db", "serving_sinr_db")
            except ValueError:
                self._skip("out_of_range")
        neighbours = []
        for each in wire.neighbours:
            try:
                level = read_level(each.rsrp_dbm)
                other = network.cells.get(each.cell) or self._find(serving, each)
                if other and other is not cell:
                    measured = Measurement(other, level)
                    if each.HasField("rsrq_db") or each.HasField("sinr_db"):
                        measured = _with_quality(measured, each, "rsrq_db", "sinr_db")
                    neighbours.append(measured)
            except ValueError:
                self._skip("out_of_range")
        report = Report(ue, serving, tuple(neighbours))
        # An event of a later release is a sample like any other.
        return report.triggered_by(_EVENTS[wire.event]) if wire.event in _EVENTS else report

    def _find(self, serving: Measurement, heard: pb.CellMeasurement) -> Cell | None:
        network, arfcn = (
            self.configuration.network,
            heard.arfcn if heard.HasField("arfcn") else None,
        )
        if heard.cell:
            subject = named = str(CellId(heard.cell))
            found = [network.cells[named]] if named in network.cells else []
        elif not heard.HasField("pci") or heard.pci > MAX_PCI or heard.arfcn > MAX_ARFCN:
            raise ValueError("it names no cell")
        elif heard.pci == serving.cell.pci and arfcn in (None, serving.cell.arfcn):
            return serving.cell
        else:
            subject = pci_subject(serving.cell, heard.pci, arfcn)
            named = f"with PCI {heard.pci}" + ("" if arfcn is None else f" on carrier {arfcn}")
            found = cells_meant(network, serving.cell, heard.pci, arfcn)
        if len(found) == 1:
            return found[0]
        said = f"UEs of {serving.cell.id} hear a cell {named}"
        if found:
            cells = " or ".join(sorted(each.id for each in found)[:_MAX_NAMED])
            message = (
                f"{said}, which may be {cells}; list just one as its neighbour, or change a PCI"
            )
            self.alarms.raise_alarm(topology_alarms.AMBIGUOUS_PCI, subject, message)
        elif (gain_db := heard.rsrp_dbm - serving.rsrp_dbm) > _STRONG_DB:
            message = f"{said} {gain_db:.0f} dB above their own, but it is not configured; add it"
            self.alarms.raise_alarm(topology_alarms.UNKNOWN_CELL, subject, message)
        self._skip(topology_alarms.AMBIGUOUS_PCI if found else topology_alarms.UNKNOWN_CELL)
        return None

    def _skip(self, reason: str) -> None:
        self.metrics.entries_skipped.labels(reason).inc()


def _with_quality(measured: Measurement, wire: Message, rsrq: str, sinr: str) -> Measurement:
    return measured.with_quality(
        read_optional(wire, rsrq, -43, 20), read_optional(wire, sinr, -100, 100)
    )
