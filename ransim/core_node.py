"""An MME, SGSN or AMF. It takes only the usage types that it is dedicated to."""

from collections.abc import Mapping
from dataclasses import replace

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.e2.codec import read_bearers, write_bearer
from controller.model import core_pools
from controller.model.bearers import Endpoint
from controller.model.network import Network
from ransim.ue import FOR_THE_UE, SimUe
from ransim.wire import Refusal


class CoreNode:
    """The contexts that one core node holds, and its answers to commands."""

    def __init__(
        self, node: core_pools.CoreNode, network: Network, ues: Mapping[str, SimUe]
    ) -> None:
        self.contexts: set[str] = set()
        self.prepared: set[str] = set()
        self._node, self._network, self._ues = node, network, ues

    def serves(self, usage_type: int | None) -> bool:
        return self._network.serves(self._node, usage_type)

    def holds(self, ue_id: str) -> bool:
        return ue_id in self.contexts or ue_id in self.prepared

    def set_up(self) -> pb.SetupRequest:
        self.contexts, self.prepared = set(filter(self._in_use, self.contexts)), set()
        return pb.SetupRequest(kind=pb.NODE_KIND_CORE)

    def on_unknown_ue(self, ue_id: str) -> None:
        """Only base stations report contexts."""

    def handle(self, ue_id: str, command: Message) -> pb.ControlAcknowledge | None:
        match command:
            case pb.HandoverRequired():
                if not self._in_use(ue_id):
                    raise Refusal("this node does not serve the UE")
                self.prepared.add(ue_id)
            case pb.ForwardRelocationRequest():
                if command.WhichOneof("pass_on") is None:
                    self._take(ue_id, command)
            case pb.ForwardRelocationResponse():
                if ue_id not in self.prepared:
                    raise Refusal("no handover of the UE has begun")
            case pb.HandoverNotify() | pb.PathSwitchRequest():
                return self._switch_path(ue_id, command)
            case pb.HandoverCancel():
                self.prepared.discard(ue_id)
            case pb.UeContextRelease():
                self.prepared.discard(ue_id)
                if not self._in_use(ue_id):
                    self.contexts.discard(ue_id)
            case _ if command.DESCRIPTOR.file in FOR_THE_UE:
                if not self._in_use(ue_id):
                    raise Refusal("this node does not serve the UE")
                if terminal := self._ues[ue_id].terminal:
                    terminal.handle(command)
            case _:
                raise Refusal("a core node does not take this command")
        return None

    def _in_use(self, ue_id: str) -> bool:
        return self._ues[ue_id].core_node == self._node.id

    def _take(self, ue_id: str, request: pb.ForwardRelocationRequest) -> None:
        context = request.context
        usage_type = context.usage_type if context.HasField("usage_type") else None
        if not (self.serves(usage_type) or request.off_dedicated_core):
            raise Refusal(f"this node does not serve usage type {usage_type}")
        self.prepared.add(ue_id)

    def _switch_path(
        self, ue_id: str, request: pb.HandoverNotify | pb.PathSwitchRequest
    ) -> pb.ControlAcknowledge:
        self.prepared.discard(ue_id)
        bearers = read_bearers(request.bearers) if self._in_use(ue_id) else ()
        self._ues[ue_id].gateway |= {each.id: each.endpoint for each in bearers}
        uplinks = (replace(each, endpoint=Endpoint("gateway", each.id)) for each in bearers)
        return pb.ControlAcknowledge(gateway_bearers=map(write_bearer, uplinks))
