"""A UPF that queues, drops and delivers packets as its rules say."""

from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from ransim.wire import Refusal

if TYPE_CHECKING:
    from ransim.ran import Ran

NAME = "ransim-upf"
_OWN_LIMIT = 10_000
_HOLDS = (pb.APPLY_ACTION_BUFFER, pb.APPLY_ACTION_BUFFER_NOTIFY)


class Packet(NamedTuple):
    ue_id: str
    session_id: int
    qfi: int
    number: int = 0


@dataclass(slots=True)
class _Session:
    rule: pb.DownlinkRule
    held: list[Packet] = field(default_factory=list)
    notified: bool = False
    lapsed: bool = False


class UserPlane:
    def __init__(self, ran: "Ran") -> None:
        self._ran = ran
        self._sessions: dict[tuple[str, int], _Session] = {}

    def held(self) -> list[Packet]:
        return [packet for session in self._sessions.values() for packet in session.held]

    def holds(self, ue_id: str) -> bool:
        return any(ue == ue_id for ue, _ in self._sessions)

    def set_up(self) -> pb.SetupRequest:
        """Sessions outlast the controller. A notification may have been lost, so it is repeated."""
        for key, session in self._sessions.items():
            session.notified = False
            self._ran.timeline.after(1, partial(self._notify, key[0], session))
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
                self._ran.timeline.after(command.hold_ms, partial(self._lapse, session))
        if old:
            self._route_again(old)
        return None

    def receive(self, packet: Packet) -> None:
        session = self._sessions.get((packet.ue_id, packet.session_id))
        action = session.rule.actions.get(packet.qfi) if session else None
        if action == pb.APPLY_ACTION_FORWARD and self._ran.ues[packet.ue_id].cell:
            self.deliver(packet)
        elif session and action in _HOLDS and self._has_room(session):
            session.held.append(packet)
            self._notify(packet.ue_id, session)
        else:
            self.drop(packet)

    def deliver(self, packet: Packet) -> None:
        self._ran.figures.ladn_packets_delivered += 1

    def drop(self, packet: Packet) -> None:
        self._ran.figures.ladn_packets_lost += 1

    def _has_room(self, session: _Session) -> bool:
        limit = session.rule.max_packets if session.rule.HasField("max_packets") else _OWN_LIMIT
        return not session.lapsed and len(session.held) < limit

    def _notify(self, ue_id: str, session: _Session) -> None:
        actions = session.rule.actions
        if not session.notified and any(
            actions[packet.qfi] == pb.APPLY_ACTION_BUFFER_NOTIFY for packet in session.held
        ):
            session.notified = True
            self._ran.wire.send(
                NAME, pb.DownlinkDataReport(session_id=session.rule.session_id), ue_id
            )

    def _lapse(self, session: _Session) -> None:
        session.lapsed = True
        self._route_again(session)

    def _route_again(self, session: _Session) -> None:
        held, session.held = session.held, []
        for packet in held:
            self.receive(packet)
