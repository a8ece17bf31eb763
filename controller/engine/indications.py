"""Checks what a node that is set up says, and passes it to the right part of the engine."""

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.e2.codec import read_level, read_ue
from controller.engine.engine import Engine
from controller.engine.live import Node
from controller.engine.procedures.trace import Traced
from controller.engine.sieve import MAX_NEIGHBOURS
from controller.model.errors import quoted
from controller.model.identities import CellId, UeId
from controller.model.topology import Cell
from controller.model.ue import Ue
from controller.sdk import CellLoad, Measurement, Report


class Rejected(Exception):
    """A message is out of order. One that is malformed raises `ValueError` instead."""

    def __init__(self, code: pb.ErrorCode.ValueType, detail: str) -> None:
        super().__init__(detail)
        self.code = code


def exhausted(detail: str) -> Rejected:
    return Rejected(pb.ERROR_CODE_RESOURCE_EXHAUSTED, detail)


class Indications:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def handle(self, node: Node, ue_id: str, body: Message | None) -> None:
        engine = self._engine
        match body:
            case pb.MeasurementReport():
                self._on_report(self._served_ue(node, ue_id), body)
            case pb.ControlAcknowledge() | pb.ControlFailure():
                if not engine.courier.on_reply(node, body):
                    detail = f"nothing waits for transaction {body.transaction_id}"
                    raise Rejected(pb.ERROR_CODE_UNEXPECTED, detail)
            case pb.UeUpdate() | pb.UeArrived():
                self.on_context(node, read_ue(ue_id, node.name, body.context), body)
            case pb.UeReleased():
                failed = body.cause == pb.RELEASE_CAUSE_RADIO_LINK_FAILURE
                why = "the UE's radio link failed" if failed else "the UE was released"
                engine.ues.on_released(self._served_ue(node, ue_id), why)
            case pb.CellMetricsReport():
                self._on_cell_metrics(node, body)
            case pb.SubscriptionResponse():
                engine.subscriptions.on_response(node, body)
            case pb.ResetRequest():
                engine.reset_node(node, "it was reset")
                node.send(pb.ResetResponse())
            case _:
                self._on_signalling(node, ue_id, body)

    def on_context(self, node: Node, ue: Ue, report: Message) -> None:
        # A cell that is not configured yet may be later, so the context is kept.
        if ue.serving_cell in self._engine.configuration.network.cells:
            self._own_cell(node.name, ue.serving_cell)
        live, most = self._engine.live, self._engine.settings.max_ues_per_agent
        if live.ues_per_link[node.link] >= most and ue.id not in live.ues:
            raise exhausted(f"this agent has {most} UEs already (max_ues_per_agent)")
        if ue.id not in live.ues:
            ue = self._engine.peers.on_new_ue(ue, report)
        self._engine.ues.on_context(ue, report)
        self._engine.devices.on_context(ue)

    def _on_signalling(self, node: Node, ue_id: str, body: Message | None) -> None:
        engine, connected = self._engine, self._engine.live.ues.get(ue_id.lower())
        play = engine.signalling.read(engine.configuration.network, node.name, body, connected)
        if engine.devices.is_swamped(ue := UeId(ue_id)):
            raise exhausted("too many messages about this UE are waiting")
        if len(engine.durable) >= engine.settings.max_devices and not engine.devices.get(ue):
            raise exhausted("the controller remembers as many devices as it may (max_devices)")
        assert body is not None
        engine.devices.queue(ue, play, Traced(engine.clock.now_ms, node.name, "from_node", body))

    def _served_ue(self, node: Node, ue_id: str) -> Ue:
        ues = self._engine.live.ues
        ue = ues.get(ue_id) or ues.get(UeId(ue_id))
        if ue is None or ue.node != node.name:
            raise Rejected(
                pb.ERROR_CODE_UNKNOWN_UE, f"{node.name} has not said that it serves this UE"
            )
        return ue

    def _own_cell(self, node: str, cell_id: str) -> Cell:
        cells = self._engine.configuration.network.cells
        cell = cells.get(cell_id) or cells.get(CellId(cell_id))
        if cell is None or cell.base_station != node:
            owner = f"belongs to {cell.base_station}" if cell else "is not in the configuration"
            raise Rejected(pb.ERROR_CODE_UNKNOWN_CELL, f"cell {cell_id} {owner}")
        return cell

    def _on_report(self, ue: Ue, wire: pb.MeasurementReport) -> None:
        if ue.id in self._engine.ues.procedures:
            return
        if len(wire.neighbours) > MAX_NEIGHBOURS:
            raise ValueError(f"a report has at most {MAX_NEIGHBOURS} neighbours")
        cells = self._engine.configuration.network.cells
        serving = Measurement(
            self._own_cell(ue.node, ue.serving_cell), read_level(wire.serving_rsrp_dbm)
        )
        neighbours = tuple(
            Measurement(cell, read_level(each.rsrp_dbm))
            for each in wire.neighbours
            if (cell := cells.get(each.cell) or cells.get(CellId(each.cell)))
            and cell is not serving.cell
        )
        report = Report(ue, serving, neighbours)
        self._engine.mobility.on_report(report)
        if ue.dual_connectivity and ue.id not in self._engine.ues.procedures:
            self._engine.dual_connectivity.on_report(report)

    def _on_cell_metrics(self, node: Node, report: pb.CellMetricsReport) -> None:
        loads: dict[str, CellLoad] = {}
        for each in report.cells:
            if not 0 <= each.load <= 1:
                raise ValueError(f"the load of {quoted(each.cell)} is {each.load}, not from 0 to 1")
            if not 0 <= each.throughput_mbps < 1e9:
                raise ValueError(f"the throughput of {quoted(each.cell)} is {each.throughput_mbps}")
            cell = self._own_cell(node.name, each.cell).id
            loads[cell] = CellLoad(
                cell, round(each.load, 6), each.connected_ues, each.throughput_mbps
            )
        node.cell_loads |= loads
        self._engine.peers.on_loads(node)
        self._engine.background.tell("on_cell_metrics", cells=tuple(node.cell_loads.values()))
