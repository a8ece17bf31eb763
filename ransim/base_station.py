"""A base station that holds the controller to the call flows: it refuses what is out of order."""

from collections.abc import Mapping
from functools import partial
from typing import Protocol

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.e2.codec import read_secondary, write_cell
from controller.model.bearers import Secondary
from controller.model.identities import Plmn
from controller.model.network import Network
from controller.model.topology import Cell
from ransim.cells import CellCommand, SimCell
from ransim.secondary_role import SecondaryRole
from ransim.ue import FOR_THE_UE, SimUe
from ransim.wire import Refusal, Wire


class Air(Protocol):
    """What a base station can do to a UE over the radio."""

    def context_of(self, ue: SimUe, cell: Cell) -> pb.UeContext: ...

    def reconfigure(self, ue: SimUe, cell: Cell, leg: Secondary | None) -> None: ...

    def hand_over(
        self, ue: SimUe, source: Cell, target: Cell, plmn: Plmn, leg: Secondary | None
    ) -> None: ...

    def execute_handover(
        self, ue: SimUe, source: Cell, target: Cell, plmn: Plmn, command: pb.ExecuteHandover
    ) -> None: ...

    def redirect(self, ue: SimUe, source: Cell, target: Cell, plmn: Plmn) -> None: ...


class BaseStation:
    """The contexts that one base station holds, and its answers to commands."""

    def __init__(
        self,
        as_secondary: SecondaryRole,
        network: Network,
        ues: Mapping[str, SimUe],
        wire: Wire,
        air: Air,
    ) -> None:
        self.name, self.as_secondary = as_secondary.name, as_secondary
        self.contexts: dict[str, SimUe] = {}
        """The UEs that it serves, and those that have left but are not released yet."""
        self.incoming: dict[str, pb.HandoverRequest] = {}
        self.outgoing: dict[str, pb.HandoverRequestAcknowledge | pb.HandoverCommand] = {}
        self._network, self._ues, self._wire, self._air = network, ues, wire, air
        self.cells: dict[str, SimCell] = {
            cell.id: SimCell(cell) for cell in network.cells_of(self.name)
        }

    def holds(self, ue_id: str) -> bool:
        held = (self.contexts, self.incoming, self.outgoing)
        return any(ue_id in each for each in held) or self.as_secondary.holds(ue_id)

    def forget(self, ue_id: str) -> None:
        self.contexts.pop(ue_id, None)
        self.outgoing.pop(ue_id, None)

    def set_up(self) -> pb.SetupRequest:
        served = {
            ue_id: (ue, cell) for ue_id, ue in self.contexts.items() if (cell := self._cell_of(ue))
        }
        self.contexts = {ue_id: ue for ue_id, (ue, _) in served.items()}
        self.incoming, self.outgoing = {}, {}
        for each in self.cells.values():
            each.reset()
        self.as_secondary.set_up()
        local_id = partial(self._wire.ids.local, self.name)
        return pb.SetupRequest(
            kind=pb.NODE_KIND_BASE_STATION,
            cells=map(write_cell, self._network.cells_of(self.name)),
            ues={local_id(ue_id): self._air.context_of(*at) for ue_id, at in served.items()},
            name=self._network.base_stations[self.name].name or "",
            runs_handovers=self._wire.real_nodes,
            local_ue_ids=self._wire.real_nodes,
        )

    def on_unknown_ue(self, ue_id: str) -> None:
        if (ue := self.contexts.get(ue_id)) and (cell := self._cell_of(ue)) and not ue.moving:
            self._wire.send(self.name, pb.UeUpdate(context=self._air.context_of(ue, cell)), ue_id)

    def admit(self, ue: SimUe, cell: Cell) -> pb.HandoverRequest | None:
        """The request that announced the UE which has turned up in `cell`, if there was one."""
        request = self.incoming.pop(ue.id, None)
        return request if request and request.target_cell == cell.id else None

    def handle(self, ue_id: str, command: Message) -> pb.ControlAcknowledge | None:
        match command:
            case pb.SetCellPower() | pb.SetCellSleep() | pb.SetCellOffset() | pb.SetSliceQuota():
                self._set(command)
            case pb.HandoverRequest() | pb.SnRequestAcknowledge() | pb.RerouteCommand():
                self._as_target(ue_id, command)
            case pb.HandoverRequestAcknowledge() | pb.HandoverCommand():
                self._served(ue_id)
                self.outgoing[ue_id] = command
            case pb.RrcReconfiguration():
                self._hand_over(ue_id, command)
            case pb.ExecuteHandover():
                target = self._target(command.target_cell, command.target_plmn)
                self._air.execute_handover(*self._served(ue_id), *target, command)
            case pb.RrcRelease():
                ue, source = self._served(ue_id)
                self._air.redirect(
                    ue, source, *self._target(command.target_cell, command.target_plmn)
                )
                self.forget(ue_id)
            case pb.SecondaryReconfiguration():
                leg = read_secondary(command.secondary) if command.HasField("secondary") else None
                self._air.reconfigure(*self._served(ue_id), leg)
            case pb.HandoverCancel():
                self.incoming.pop(ue_id, None)
                self.outgoing.pop(ue_id, None)
                self.as_secondary.settle(ue_id)
            case pb.UeContextRelease():
                if not self._cell_of(self._ues[ue_id]):
                    self.forget(ue_id)
                self.as_secondary.settle(ue_id)
            case pb.SnAdditionRequest() | pb.SnModificationRequest():
                self._require_awake(*(each.cell for each in command.secondary.cells))
                return self.as_secondary.handle(ue_id, command)
            case _ if command.DESCRIPTOR.file in FOR_THE_UE:
                if terminal := self._ues[ue_id].terminal:
                    terminal.handle(command)
            case _:
                return self.as_secondary.handle(ue_id, command)
        return None

    def _set(self, command: CellCommand) -> None:
        if command.cell not in self.cells:
            raise Refusal(f"{command.cell} is not a cell of this node")
        if isinstance(command, pb.SetCellSleep) and command.asleep and self._is_used(command.cell):
            raise Refusal(f"{command.cell} still serves UEs")
        try:
            self.cells[command.cell].apply(command)
        except ValueError as error:
            raise Refusal(str(error)) from None

    def _is_used(self, cell_id: str) -> bool:
        """Whether a UE is in the cell, or is expected there."""
        legs = self.as_secondary.prepared.values()
        return (
            any(cell_id in ue.cells_in_use for ue in self._ues.values())
            or any(request.target_cell == cell_id for request in self.incoming.values())
            or any(each.cell == cell_id for leg in legs for each in leg.cells)
        )

    def _require_awake(self, *cell_ids: str) -> None:
        for cell_id in cell_ids:
            if cell_id in self.cells and self.cells[cell_id].asleep:
                raise Refusal(f"{cell_id} is asleep")

    def _as_target(self, ue_id: str, command: Message) -> None:
        if isinstance(command, pb.HandoverRequest):
            cell, _ = self._target(command.target_cell, command.target_plmn)
            if cell.base_station != self.name:
                raise Refusal(f"{cell.id} is not a cell of this node")
            self._require_awake(cell.id)
            self.incoming[ue_id] = command
        elif isinstance(command, pb.SnRequestAcknowledge) and ue_id not in self.incoming:
            raise Refusal("this node expects no such UE")

    def _hand_over(self, ue_id: str, command: pb.RrcReconfiguration) -> None:
        ue, source = self._served(ue_id)
        prepared, outcome = self.outgoing.pop(ue_id, None), command.secondary
        if not prepared or (prepared.target_cell, prepared.secondary) != (
            command.target_cell,
            outcome,
        ):
            raise Refusal(f"no such handover to {command.target_cell} is prepared")
        leg = read_secondary(outcome.config) if outcome.HasField("config") else None
        target, plmn = self._target(command.target_cell, command.target_plmn)
        self._air.hand_over(ue, source, target, plmn, leg)

    def _cell_of(self, ue: SimUe) -> Cell | None:
        return ue.cell if ue.cell and ue.cell.base_station == self.name else None

    def _served(self, ue_id: str) -> tuple[SimUe, Cell]:
        ue = self.contexts.get(ue_id)
        if ue is None or ue.moving or (cell := self._cell_of(ue)) is None:
            raise Refusal("this node does not serve the UE")
        return ue, cell

    def _target(self, cell_id: str, plmn: str) -> tuple[Cell, Plmn]:
        cell = self._network.cells.get(cell_id)
        if cell is None or plmn not in cell.plmns:
            raise Refusal(f"no cell {cell_id} broadcasts {plmn}")
        return cell, Plmn(plmn)
