"""The controller's commands as RC controls."""

from controller.e2 import v1 as pb
from controller.model.identities import CellId, Plmn, Rat
from e2gateway.codec import rc
from e2gateway.codec.e2sm import write_cgi
from e2gateway.gnb import Gnb
from e2gateway.identity import NodeId
from e2gateway.node import E2Node, OnAnswer

Quotas = dict[NodeId, set[tuple[Plmn, int, int | None]]]
"""The slices that each node has been given a quota for. It may keep them while it is away."""


class _Refused(Exception):
    """A command cannot be sent. The message goes into the journal."""


class Commands:
    """Sends each command to the node of a gNB that offers it, or says why there is none."""

    def __init__(self, gnb: Gnb, quotas: Quotas) -> None:
        self._gnb, self._quotas = gnb, quotas

    def carry_out(self, request: pb.ControlRequest, ue_id: str, on_answer: OnAnswer) -> None:
        try:
            match command := request.WhichOneof("command"):
                case "execute_handover":
                    self._hand_over(request.execute_handover, ue_id, on_answer)
                case "set_slice_quota":
                    self._set_quota(request.set_slice_quota, on_answer)
                case "ue_context_release" | "handover_cancel":
                    on_answer(None)  # The nodes tidy up by themselves.
                case _:
                    raise _Refused(f"the E2 gateway has no control for {command}")
        except _Refused as refusal:
            on_answer(str(refusal))

    def start_afresh(self) -> None:
        """Undoes what earlier streams commanded. The controller repeats what still stands."""
        for node in self._gnb.nodes.values():
            node.forget_controls()
            if node.offers(rc.Action.SLICE_QUOTA):
                for plmn, sst, sd in self._quotas.pop(node.id, ()):
                    unlimited = rc.slice_quota(plmn, sst, sd, 0, 100)
                    node.control(rc.Action.SLICE_QUOTA, unlimited, lambda _: None)

    def _hand_over(self, command: pb.ExecuteHandover, ue_id: str, on_answer: OnAnswer) -> None:
        gnb, target = self._gnb, CellId(command.target_cell)
        node = self._offering(rc.Action.HANDOVER)[0]
        if not (ue := gnb.ues.get(ue_id)):
            raise _Refused(f"{gnb.name} no longer reports this UE")
        if not gnb.cell_of(ue.node):
            raise _Refused(f"{ue.node} does not tell which cell the UE is in; see du_cells")
        if not ue.at_cu:
            raise _Refused(
                f"{ue.node} does not tell the AMF UE NGAP id of the UE with F1AP id "
                f"{int(ue.id, 16)}; give it in the gateway's amf_ue_ids"
            )
        if target.rat is not Rat.NR or command.target_plmn not in ("", target.plmn):
            raise _Refused("the E2 gateway hands over only to an NR cell, in the PLMN of its id")
        if command.HasField("secondary") or command.core_node:
            raise _Refused("a handover control cannot name a secondary node or a core node")

        def answered(failure: str | None) -> None:
            if failure:
                gnb.handovers.end(ue)
            on_answer(failure)

        cgi = write_cgi(target)[1:] if gnb.settings.cgi == "raw" else write_cgi(target)
        gnb.handovers.begin(gnb.name, gnb.ues, ue, target)
        node.control(rc.Action.HANDOVER, rc.handover(ue.at_cu, cgi), answered)

    def _set_quota(self, command: pb.SetSliceQuota, on_answer: OnAnswer) -> None:
        cell, offering = CellId(command.cell), self._offering(rc.Action.SLICE_QUOTA)
        node = next((each for each in offering if self._gnb.cell_of(each.id) == cell), None)
        if not node:
            raise _Refused(f"no node that takes quotas is known to serve {cell}; see du_cells")
        sst, sd = command.slice.sst, command.slice.sd if command.slice.HasField("sd") else None
        min_pct, max_pct = round(100 * command.min_prb_share), round(100 * command.max_prb_share)
        self._quotas.setdefault(node.id, set()).add((cell.plmn, sst, sd))
        node.control(
            rc.Action.SLICE_QUOTA, rc.slice_quota(cell.plmn, sst, sd, min_pct, max_pct), on_answer
        )

    def _offering(self, action: rc.Action) -> list[E2Node]:
        if not (nodes := [node for node in self._gnb.nodes.values() if node.offers(action)]):
            raise _Refused(f"no E2 node of {self._gnb.name} offers {action}")
        return nodes
