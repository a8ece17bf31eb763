"""A subscriber of a LADN: it opens a session in the area, and an application streams to it."""

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.model.ladns import Ladn
from ransim import user_plane
from ransim.ran import Ran
from ransim.ue import SimUe

SESSION_ID = 1
FLOWS = {1: 9, 2: 3}
"""5QIs by QFI: a download, and a game that cannot wait."""
_PACKETS_PER_TICK = (1, 1, 1, 1, 2)
_PATIENCE_MS = 2000


class LadnClient:
    """The `Terminal` of a UE that subscribes to a LADN."""

    def __init__(self, ran: Ran, ue: SimUe, ladn: Ladn) -> None:
        self.registered = self.has_session = self.streaming = False
        self.versions: dict[str, int] = {}
        self._ran, self._ue, self._ladn = ran, ue, ladn
        self._next_request_ms = 0

    def tick(self) -> None:
        ue, ran = self._ue, self._ran
        if self.streaming:  # From its first session on, wherever the UE is.
            for qfi in _PACKETS_PER_TICK:
                ran.user_plane.receive(user_plane.Packet(ue.id, SESSION_ID, qfi))
        if ue.cell is None or ue.moving or ran.timeline.now_ms < self._next_request_ms:
            return
        if not self.registered:
            self.register()
        elif not self.has_session and self._ladn.covers(ue.cell, ue.plmn):
            self.open_session()

    def register(self, wants_information: bool = True) -> None:
        ue = self._ue
        request = pb.RegistrationRequest(
            supi=ue.supi,
            cell=ue.cell.id if ue.cell else "",
            plmn=ue.plmn,
            wants_ladn_information=wants_information,
            ladn_versions=self.versions,
        )
        self.send(request)

    def open_session(self) -> None:
        flows = [pb.QosFlow(qfi=qfi, five_qi=five_qi) for qfi, five_qi in FLOWS.items()]
        self.send(
            pb.SessionRequest(
                session_id=SESSION_ID,
                dnn=self._ladn.dnn,
                user_plane_node=user_plane.NAME,
                flows=flows,
            )
        )

    def send(self, request: Message) -> None:
        if cell := self._ue.cell:
            self._next_request_ms = self._ran.timeline.now_ms + _PATIENCE_MS
            self._ran.wire.send(cell.base_station, request, self._ue.id)

    def handle(self, command: Message) -> None:
        match command:
            case pb.RegistrationAccept():
                self.registered, self._next_request_ms = True, 0
                self.versions |= {each.dnn: each.version for each in command.ladns}
            case pb.UeConfigurationUpdate():
                self.versions[command.ladn.dnn] = command.ladn.version
            case pb.SessionAccept():
                self.has_session = self.streaming = True
                self._ran.figures.ladn_session_setups += 1
            case pb.SessionRelease():
                self.has_session, self._next_request_ms = False, 0
