"""UEs on a `Field` that have sessions, or belong to an SNPN."""

import itertools

from controller.e2 import v1 as pb
from ransim.ladn_client import SESSION_ID, LadnClient
from ransim.user_plane import Packet
from tests.networks import CAMPUS, FACTORY, SUPI, WEST

DOWNLOAD, GAME = 1, 2


class Visitor:
    """A LADN subscriber, and the fate of each packet that is sent to it."""

    def __init__(self, field, ue):
        self.field, self.ue, self.upf = field, ue, field.ran.user_plane
        self.client = ue.terminal = LadnClient(field.ran, ue, field.ran.network.ladns["stadium"])
        self.sent, self.delivered, self.dropped, self.delivered_in = [], [], [], set()
        self._numbers = itertools.count()
        self.upf.deliver = lambda packet: self._note(packet, self.delivered)
        self.upf.drop = lambda packet: self._note(packet, self.dropped)

    @classmethod
    async def arrive(cls, field, cell=WEST, supi=SUPI, wants_information=True, session=True):
        visitor = cls(field, await field.connect(cell, supi=supi))
        visitor.client.register(wants_information)
        await field.run(100)
        if session:
            await visitor.open_session()
        return visitor

    async def open_session(self):
        self.client.open_session()
        await self.field.run(100)

    async def ask(self):
        await self.field.tell(self.ue, pb.ServiceRequest(session_id=SESSION_ID))

    async def receive(self, count, *qfis):
        for qfi in (qfis or (DOWNLOAD, GAME)) * count:
            self.sent.append(Packet(self.ue.id, SESSION_ID, qfi, next(self._numbers)))
            self.upf.receive(self.sent[-1])
        await self.field.run(100)

    @property
    def held(self):
        return [packet for packet in self.upf.held() if packet.ue_id == self.ue.id]

    @property
    def counts(self):
        """Delivered, dropped and held."""
        return len(self.delivered), len(self.dropped), len(self.held)

    def _note(self, packet, fates):
        if packet.ue_id == self.ue.id:
            fates.append(packet)
            if fates is self.delivered:
                self.delivered_in.add(self.ue.cell.id)


def reject(cause, protected=False, access=pb.ACCESS_3GPP, **fields):
    event = pb.NAS_EVENT_REJECT if cause else pb.NAS_EVENT_AUTHENTICATION_REJECT
    return nas(event, cause=cause, integrity_protected=protected, access=access, **fields)


def nas(event, **fields):
    return pb.NasReport(event=event, **{"supi": SUPI, "snpn": FACTORY, "cell": CAMPUS} | fields)
