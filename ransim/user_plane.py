"""A UPF that queues, drops and delivers packets as its rules say."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from ransim.figures import Figures
from ransim.timeline import Timeline
from ransim.ue import SimUe
from ransim.wire import Refusal, Wire

NAME = "ransim-upf"
_OWN_LIMIT = 10_000
_HOLDS = (pb.APPLY_ACTION_BUFFER, pb.APPLY_ACTION_BUFFER_NOTIFY)


class Packet(NamedTuple):
    """One downlink packet."""

    ue_id: str
    session_id: int
    qfi: int
    number: int = 0


@dataclass(slots=True)
class _Session:
    """A session's rule, and the packets that it holds."""

    rule: pb.DownlinkRule
    held: list[Packet] = field(default_factory=list)
    notified: bool = False
    lapsed: bool = False


class UserPlane:
    """The one UPF of the simulated network."""

    def __init__(
        self, wire: Wire, ues: Mapping[str, SimUe], timeline: Timeline, figures: Figures
    ) -> None:
        self._wire, self._ues, self._timeline, self._figures = wire, ues, timeline, figures
        self._sessions: dict[tuple[str, int], _Session] = {}

    def held(self) -> list[Packet]:
        return [packet for session in self._sessions.values() for packet in session.held]

    def holds(self, ue_id: str) -> bool:
        return any(ue == ue_id for ue, _ in self._sessions)

    def set_up(self) -> pb.SetupRequest:
        """Sessions outlast the controller. A notification may have been lost, so it is repeated."""
        for key, session in self._sessions.items():
            session.notified = False
            self._timeline.after(1, partial(self._notify, key[0], session))
        return pb.SetupRequest(kind=pb.NODE_KIND_USER_PLANE)

    def on_unknown_ue(self, ue_id: str) -> None:
        """Only base stations report contexts."""

    def handle(self, ue_id: str, command: Message) -> pb.ControlAcknowledge | None:
        if not isinstance(command, pb.DownlinkRule | pb.SessionRelease):
            raise Refusal("a UPF does not take this command")
        key = (ue_id, command.session_id)
        old = self._sessions.pop(key, None)
        if isinstance(command, pb.DownlinkRule):
            self._sessions[key] = session = _Session(command)
            if command.HasField("hold_ms"):
                self._timeline.after(command.hold_ms, partial(self._lapse, session))
        if old:
            self._route_again(old)
        return None

    def receive(self, packet: Packet) -> None:
        session = self._sessions.get((packet.ue_id, packet.session_id))
        action = session.rule.actions.get(packet.qfi) if session else None
        if action == pb.APPLY_ACTION_FORWARD and self._ues[packet.ue_id].cell:
            self.deliver(packet)
        elif session and action in _HOLDS and self._has_room(session):
            session.held.append(packet)
            if action == pb.APPLY_ACTION_BUFFER_NOTIFY:
                self._notify(packet.ue_id, session)
        else:
            self.drop(packet)

    def deliver(self, packet: Packet) -> None:
        self._figures.ladn_packets_delivered += 1

    def drop(self, packet: Packet) -> None:
        self._figures.ladn_packets_lost += 1

    def _has_room(self, session: _Session) -> bool:
        limit = session.rule.max_packets if session.rule.HasField("max_packets") else _OWN_LIMIT
        return not session.lapsed and len(session.held) < limit

    def _notify(self, ue_id: str, session: _Session) -> None:
        actions = session.rule.actions
        if not session.notified and any(
            actions[packet.qfi] == pb.APPLY_ACTION_BUFFER_NOTIFY for packet in session.held
        ):
            session.notified = True
            self._wire.send(NAME, pb.DownlinkDataReport(session_id=session.rule.session_id), ue_id)

    def _lapse(self, session: _Session) -> None:
        session.lapsed = True
        self._route_again(session)

    def _route_again(self, session: _Session) -> None:
        held, session.held = session.held, []
        for packet in held:
            self.receive(packet)
