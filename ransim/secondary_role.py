"""A base station's part as the secondary node of UEs that another one serves."""

import itertools
from collections.abc import Mapping
from dataclasses import replace

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.e2.codec import read_secondary, write_secondary
from controller.model.bearers import Endpoint, Secondary
from controller.model.network import Network
from ransim.interruptions import Interruptions
from ransim.ue import SimUe
from ransim.wire import Refusal


class SecondaryRole:
    """The legs that one base station holds as a secondary node."""

    def __init__(
        self, name: str, network: Network, ues: Mapping[str, SimUe], interruptions: Interruptions
    ) -> None:
        self.legs: dict[str, Secondary] = {}
        self.prepared: dict[str, Secondary] = {}
        self._stopped: set[str] = set()
        self.name, self._network, self._ues = name, network, ues
        self._interruptions = interruptions
        self._ids = itertools.count(1)

    def holds(self, ue_id: str) -> bool:
        return ue_id in self.legs or ue_id in self.prepared

    def sends_to(self, ue_id: str, leg: Secondary) -> bool:
        settled = ue_id not in self.prepared and ue_id not in self._stopped
        return settled and self.legs.get(ue_id) == leg

    def set_up(self) -> None:
        for ue_id in self.legs.keys() | self.prepared.keys():
            self.settle(ue_id)

    def settle(self, ue_id: str) -> None:
        """Keeps the leg that the UE in fact uses here, if any, and drops all else."""
        self.prepared.pop(ue_id, None)
        self._stopped.discard(ue_id)
        if (leg := self._ues[ue_id].secondary) and leg.node == self.name:
            self.legs[ue_id] = leg
        else:
            self.legs.pop(ue_id, None)

    def handle(self, ue_id: str, command: Message) -> pb.ControlAcknowledge | None:
        match command:
            case pb.SnAdditionRequest() if not command.keep:
                if ue_id in self.legs:
                    raise Refusal("this node already serves the UE, and was not asked to keep it")
                return self._prepare(ue_id, command.secondary, next(self._ids))
            case pb.SnAdditionRequest() | pb.SnModificationRequest():
                if (sn_ue_id := command.secondary.sn_ue_id) != self._leg(ue_id).sn_ue_id:
                    raise Refusal(f"the UE's id at this node is not {sn_ue_id}")
                return self._prepare(ue_id, command.secondary, sn_ue_id)
            case pb.SnReleaseRequest():
                self._leg(ue_id)
                if not command.context_kept:
                    self._stopped.add(ue_id)
                    self._interruptions.begin(self._ues[ue_id])
            case pb.SnReconfigurationComplete():
                self.settle(ue_id)
            case pb.GatewayEndpoints():
                pass  # The simulator has no uplink data.
            case _:
                raise Refusal("a base station does not take this command")
        return None

    def _leg(self, ue_id: str) -> Secondary:
        if ue_id not in self.legs:
            raise Refusal("this node is not the UE's secondary node")
        return self.legs[ue_id]

    def _prepare(
        self, ue_id: str, request: pb.SecondaryConfig, sn_ue_id: int
    ) -> pb.ControlAcknowledge:
        wanted = read_secondary(request)
        own = {cell.id for cell in self._network.cells_of(self.name)}
        if not own.issuperset(each.cell for each in wanted.cells):
            raise Refusal("the secondary cells are not all of this node")
        bearers = tuple(
            replace(each, endpoint=Endpoint(self.name, sn_ue_id << 4 | each.id))
            for each in wanted.bearers
        )
        self.prepared[ue_id] = leg = replace(wanted, sn_ue_id=sn_ue_id, bearers=bearers)
        return pb.ControlAcknowledge(secondary=write_secondary(leg))
