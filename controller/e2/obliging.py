"""Nodes that agree to every step, for those who care only where the UEs end up."""

from collections.abc import Iterator, Mapping
from heapq import nlargest
from typing import Any, NamedTuple

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.e2.envelope import unwrap, wrap
from controller.model.identities import CellId

_REPORTED = 16
_WEAKEST_DBM, _STRONGEST_DBM = -200, -1


class Moved(NamedTuple):
    """A UE that the controller has sent to another cell."""

    ue: int
    cell: str
    plmn: str


class ObligingNodes:
    """It does no I/O: each method returns what to send. UEs are known by number."""

    def __init__(self, stations: Mapping[str, str]) -> None:
        self.stations = {str(CellId(cell)): station for cell, station in stations.items()}
        """The base station of each cell."""
        self.contexts: dict[int, pb.UeContext] = {}
        self.moves: list[Moved] = []
        self._next_core: dict[int, str] = {}

    def describe(self) -> dict[str, pb.SetupRequest]:
        setups = {station: pb.SetupRequest() for station in self.stations.values()}
        for cell, station in self.stations.items():
            setups[station].cells.add(id=cell)
        for ue, context in self.contexts.items():
            setups[self.stations[context.serving_cell]].ues[f"{ue:016x}"].CopyFrom(context)
        return setups

    def connect(self, ue: int, cell: str, **context: Any) -> pb.AgentMessage:
        if not 0 <= ue < 2**64:
            raise ValueError(f"a UE's number is from 0 to 2**64 - 1, not {ue}")
        cell = self._known(cell)
        plmn = context.setdefault("serving_plmn", CellId(cell).plmn)
        self.contexts[ue] = pb.UeContext(serving_cell=cell, **{"home_plmn": plmn} | context)
        return self.about(ue, pb.UeUpdate(context=self.contexts[ue]))

    def release(self, ue: int) -> pb.AgentMessage:
        message = self.about(ue, pb.UeReleased(cause=pb.RELEASE_CAUSE_NORMAL))
        del self.contexts[ue]
        return message

    def report(self, ue: int, rsrp_dbm: Mapping[str, float]) -> pb.AgentMessage:
        """A serving cell that is not among them counts as not heard."""
        heard = {
            self._known(c): min(dbm, _STRONGEST_DBM)
            for c, dbm in rsrp_dbm.items()
            if dbm > _WEAKEST_DBM
        }
        serving_dbm = heard.pop(self._context(ue).serving_cell, _WEAKEST_DBM)
        best = nlargest(_REPORTED, heard, key=heard.__getitem__)
        neighbours = [pb.CellMeasurement(cell=cell, rsrp_dbm=heard[cell]) for cell in best]
        return self.about(
            ue, pb.MeasurementReport(serving_rsrp_dbm=serving_dbm, neighbours=neighbours)
        )

    def load(self, cell: str, load: float, throughput_mbps: float = 0) -> pb.AgentMessage:
        cell = self._known(cell)
        ues = sum(context.serving_cell == cell for context in self.contexts.values())
        metrics = pb.CellMetrics(
            cell=cell, load=load, connected_ues=ues, throughput_mbps=throughput_mbps
        )
        return wrap(
            pb.AgentMessage, pb.CellMetricsReport(cells=[metrics]), node=self.stations[cell]
        )

    def about(self, ue: int, body: Message) -> pb.AgentMessage:
        """A message from the UE's serving node."""
        node = self.stations[self._context(ue).serving_cell]
        return wrap(pb.AgentMessage, body, node=node, ue_id=f"{ue:016x}")

    def answer(self, message: pb.ControllerMessage) -> Iterator[pb.AgentMessage]:
        """Raises `ValueError` if the controller says that something was wrong."""
        body, ue = unwrap(message), int(message.ue_id or "0", 16)
        if isinstance(body, pb.ControlRequest):
            yield from self._obey(message, ue, unwrap(body))
        elif not isinstance(body, pb.ErrorIndication) or body.code == pb.ERROR_CODE_UNEXPECTED:
            return
        elif body.code != pb.ERROR_CODE_UNKNOWN_UE:
            raise ValueError(f"the controller refuses a message of {message.node}: {body.detail}")
        elif ue in self.contexts:
            yield self.about(ue, pb.UeUpdate(context=self.contexts[ue]))

    def _obey(
        self, message: pb.ControllerMessage, ue: int, command: Any
    ) -> Iterator[pb.AgentMessage]:
        reply = pb.AgentMessage(node=message.node, ue_id=message.ue_id)
        context, transaction_id = self.contexts.get(ue), message.control_request.transaction_id
        reply.control_acknowledge.transaction_id = transaction_id
        match command:
            case pb.SnAdditionRequest() | pb.SnModificationRequest():
                reply.control_acknowledge.secondary.CopyFrom(command.secondary)
            case pb.HandoverRequest() if context:
                self._next_core[ue] = command.core_node
            case pb.SecondaryReconfiguration() if context:
                _set_secondary(context, command.secondary)
                yield self.about(ue, pb.UeUpdate(context=context))
            case pb.RrcReconfiguration() | pb.RrcRelease():
                if context and command.target_cell in self.stations:
                    yield from (reply, self._move(ue, context, command))
                    return
                reply.control_failure.transaction_id = transaction_id
                reply.control_failure.cause = "the simulator has no such UE or cell"
        yield reply

    def _move(
        self, ue: int, context: pb.UeContext, to: pb.RrcReconfiguration | pb.RrcRelease
    ) -> pb.AgentMessage:
        context.serving_cell, context.serving_plmn = to.target_cell, to.target_plmn
        context.core_node = self._next_core.pop(ue, "") or context.core_node
        _set_secondary(context, getattr(to, "secondary", pb.SecondaryOutcome()).config)
        self.moves.append(Moved(ue, to.target_cell, to.target_plmn))
        return self.about(ue, pb.UeArrived(context=context))

    def _known(self, cell: str) -> str:
        if cell not in self.stations and (cell := str(CellId(cell))) not in self.stations:
            raise ValueError(f"{cell} is not one of the cells that were given")
        return cell

    def _context(self, ue: int) -> pb.UeContext:
        if ue not in self.contexts:
            raise ValueError(f"UE {ue} is not connected; call connect first")
        return self.contexts[ue]


def _set_secondary(context: pb.UeContext, config: pb.SecondaryConfig) -> None:
    context.ClearField("secondary")
    if config.cells:
        context.secondary.CopyFrom(config)
