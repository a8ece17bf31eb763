"""What must hold in any order of events, judged from the wire and from the simulator's nodes."""

from collections import defaultdict

from controller.e2 import v1 as pb
from controller.e2.codec import read_ue
from controller.model.identities import Rat, UeId
from ransim.ladn_client import SESSION_ID
from ransim.ue import FOR_THE_UE

SECONDARY_REQUESTS = pb.SnAdditionRequest | pb.SnModificationRequest
GIVE_A_CONTEXT = (
    pb.HandoverRequest | pb.SnAdditionRequest | pb.ForwardRelocationRequest | pb.RerouteCommand
)
UNDO = pb.UeContextRelease | pb.HandoverCancel


class Audit:
    """Judges each command by what the controller had been told when it sent it."""

    def __init__(self, ran):
        self.roaming = True
        """Whether the PLMN table in force lets UEs change PLMN."""
        self.violations = []
        self._ran = ran
        self._contexts, self._lasting_ids, self._session_owners = {}, {}, {}
        self._released = defaultdict(set)

    def told(self, node, ue_id, body):
        """Notes a message as it reaches the controller."""
        match body:
            case pb.SetupRequest():
                for each, context in body.ues.items():
                    self._on_context(read_ue(each, node, context))
            case pb.UeUpdate() | pb.UeArrived():
                self._on_context(read_ue(ue_id, node, body.context))
            case pb.UeReleased():
                self._contexts.pop(self._lasting_ids.get((node, ue_id)), None)

    def commanded(self, node, ue_id, command):
        """Judges a command as it leaves the controller."""
        ue_id = self._lasting_ids.get((node, ue_id), ue_id)
        ue, step = self._contexts.get(ue_id), f"{node} {type(command).__name__}"
        if isinstance(command, pb.UeContextRelease) and node not in _nodes_of(ue):
            self._released[ue_id].add(node)
        elif isinstance(command, GIVE_A_CONTEXT):
            self._released[ue_id].discard(node)
        # An idle UE can be reached only through the node that last served it.
        to_idle_ue = ue is None and command.DESCRIPTOR.file in FOR_THE_UE
        if node in self._released[ue_id] and not (to_idle_ue or isinstance(command, UNDO)):
            self.violations.append(f"a command went to a released node: {step}")
        if ue is None:
            return
        if rule := self._rule_against(ue, command):
            self.violations.append(f"a move broke {rule}: {step}")
        if isinstance(command, pb.SessionAccept):
            self._session_owners[ue_id] = ue.supi
        elif isinstance(command, pb.SessionResume) and self._owner(ue_id, ue.supi) != ue.supi:
            self.violations.append(f"a session was resumed for another subscriber: {step}")

    def nodes_told(self, ue_id):
        """The nodes that serve a UE, as far as the controller has been told."""
        return _nodes_of(self._contexts.get(ue_id))

    def check_at_rest(self, ue, engine):
        """Judges a UE's state, once no message is on its way."""
        self.violations += [f"{each} (UE {ue.number})" for each in self._faults_of(ue, engine)]

    def _faults_of(self, ue, engine):
        ran, seen = self._ran, engine.live.ues.get(ue.id)
        holders = {name for name, node in (ran.stations | ran.cores).items() if node.holds(ue.id)}
        if holders != ue.serving_nodes:
            yield f"the wrong nodes hold a UE: {sorted(holders)}, not {sorted(ue.serving_nodes)}"
        if _nodes_of(seen) != ue.serving_nodes:
            yield f"the controller has a UE in the wrong place: {sorted(_nodes_of(seen))}"
        if (leg := ue.secondary) and not ran.stations[leg.node].as_secondary.sends_to(ue.id, leg):
            yield f"a secondary node does not send to its UE: {leg.node}"
        if ue.cell and ue.gateway != {b.id: b.endpoint for b in ue.bearers(ue.cell.base_station)}:
            yield f"the gateway sends to where a UE is not: {ue.gateway}"
        if (device := engine.devices.get(ue.id)) and device.session(SESSION_ID):
            if not ran.user_plane.holds(ue.id):
                yield "a session has no rule at the UPF"
            if self._owner(ue.id, device.supi) != device.supi:
                yield "a session is kept for another subscriber"

    def _owner(self, ue_id, default):
        return self._session_owners.get(ue_id, default)

    def _on_context(self, ue):
        ue_id = UeId.of_supi(ue.supi) if self._ran.real_nodes else ue.id
        if self._ran.real_nodes:  # They release each other.
            self._released[ue_id] |= _nodes_of(self._contexts.get(ue_id))
        self._released[ue_id] -= _nodes_of(ue)
        self._lasting_ids[ue.node, ue.id], self._contexts[ue_id] = ue_id, ue

    def _rule_against(self, ue, command):
        if cell := self._ran.network.cells.get(getattr(command, "target_cell", None)):
            (plmn,) = cell.plmns
            if plmn != ue.serving_plmn and not self.roaming:
                return "the PLMN table"
            if ue.restrictions and plmn not in (ue.serving_plmn, *ue.restrictions.plmns):
                return "the core's list of PLMNs"
            if ue.barred_from(cell, plmn):
                return "the core's forbidden areas"
        forbids_nr = ue.restrictions and Rat.NR in ue.restrictions.forbidden_rats
        return "the core's ban on NR" if forbids_nr and _sets_up_a_leg(ue, command) else None


def _nodes_of(ue):
    return {ue.node, ue.secondary_node, ue.core_node} - {None} if ue else set()


def _sets_up_a_leg(ue, command):
    if isinstance(command, pb.SecondaryReconfiguration):
        return command.secondary.node not in ("", ue.secondary_node)
    moves = isinstance(command, pb.RrcReconfiguration | pb.ExecuteHandover)
    return isinstance(command, SECONDARY_REQUESTS) or (moves and command.HasField("secondary"))
