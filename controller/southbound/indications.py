"""Checks what a node that is set up says, and passes it to the right part of the engine."""

from dataclasses import dataclass

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.e2.codec import read_ue
from controller.engine.devices.registry import DeviceRegistry
from controller.engine.devices.signalling import Signalling
from controller.engine.mobility.ues import UeTracker
from controller.engine.nodes.commands import CommandSender
from controller.engine.nodes.peers import Peers
from controller.engine.nodes.registry import NodeRegistry
from controller.engine.nodes.subscriptions import Subscriptions
from controller.engine.state.bundle import State
from controller.engine.state.live import Node
from controller.engine.state.trace import TracedMessage
from controller.model.identities import UeId
from controller.model.ue import Ue
from controller.settings import Settings
from controller.southbound.errors import Rejected, exhausted
from controller.southbound.reports import Reports, own_cell


@dataclass(slots=True)
class Indications:
    """Dispatches messages by their kind. A new kind gets its `case` in `handle`."""

    settings: Settings
    state: State
    nodes: NodeRegistry
    commands: CommandSender
    subscriptions: Subscriptions
    ues: UeTracker
    devices: DeviceRegistry
    signalling: Signalling
    reports: Reports
    peers: Peers

    def handle(self, node: Node, ue_id: str, body: Message | None) -> bool:
        """False if the message is valid, but was passed over."""
        match body:
            case pb.MeasurementReport():
                return self.reports.on_measurements(self._served_ue(node, ue_id), body)
            case pb.ControlAcknowledge() | pb.ControlFailure():
                if not self.commands.on_reply(node, body):
                    detail = f"nothing waits for transaction {body.transaction_id}"
                    raise Rejected(pb.ERROR_CODE_UNEXPECTED, detail)
            case pb.UeUpdate() | pb.UeArrived():
                self.on_context(node, read_ue(ue_id, node.name, body.context), body)
            case pb.UeReleased():
                failed = body.cause == pb.RELEASE_CAUSE_RADIO_LINK_FAILURE
                why = "the UE's radio link failed" if failed else "the UE was released"
                self.ues.on_released(self._served_ue(node, ue_id), why)
            case pb.CellMetricsReport():
                self.reports.on_cell_metrics(node, body)
            case pb.SubscriptionResponse():
                self.subscriptions.on_response(node, body)
            case pb.ResetRequest():
                self.nodes.reset(node, "it was reset")
                node.send(pb.ResetResponse())
            case _:
                self._on_signalling(node, ue_id, body)
        return True

    def on_context(self, node: Node, ue: Ue, report: Message) -> None:
        network, live = self.state.configuration.network, self.state.live
        # A cell that is not configured yet may be later, so the context is kept.
        if ue.serving_cell in network.cells:
            own_cell(network, node.name, ue.serving_cell)
        if ue.id not in live.ues:
            if live.ues_per_link[node.link] >= (most := self.settings.max_ues_per_agent):
                raise exhausted(f"this agent has {most} UEs already (max_ues_per_agent)")
            ue = self.peers.on_new_ue(ue, report)
        self.ues.on_context(ue, report)
        self.devices.on_context(ue)

    def _on_signalling(self, node: Node, ue_id: str, body: Message | None) -> None:
        configuration, clock, durable, _, live = self.state
        connected = live.ues.get(ue_id.lower())
        step = self.signalling.read(configuration.network, node.name, body, connected)
        if self.devices.is_swamped(ue := UeId(ue_id)):
            raise exhausted("too many messages about this UE are waiting")
        if len(durable) >= self.settings.max_devices and not self.devices.get(ue):
            raise exhausted("the controller remembers as many devices as it may (max_devices)")
        assert body is not None
        self.devices.queue(ue, step, TracedMessage(clock.now_ms, node.name, "from_node", body))

    def _served_ue(self, node: Node, ue_id: str) -> Ue:
        ues = self.state.live.ues
        ue = ues.get(ue_id) or ues.get(UeId(ue_id))
        if ue is None or ue.node != node.name:
            raise Rejected(
                pb.ERROR_CODE_UNKNOWN_UE, f"{node.name} has not said that it serves this UE"
            )
        return ue
