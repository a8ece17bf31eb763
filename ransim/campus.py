"""The devices of an SNPN, and the false base station that preys on them."""

from collections.abc import Iterable
from random import Random
from uuid import uuid4

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.model.identities import SnpnId
from controller.model.snpns import SubscriptionStatus
from controller.model.topology import Cell
from ransim.ran import Ran
from ransim.ue import SimUe

REGISTERS_EVERY_MS = 10_000
FORGED_SHARE = 0.15
"""Of a device's registrations, the share that the false base station answers instead."""
FORGED_CAUSES = (3, 74, 75)
_LASTING_CAUSES = (3, 6, 7, 74, 75)


class CampusDevice:
    """It stands still, and registers again and again. It believes any reject until advised."""

    def __init__(self, ran: Ran, ue: SimUe, snpn: SnpnId, cell: Cell, random: Random) -> None:
        self._ran, self._ue, self._snpn, self._cell, self._random = ran, ue, snpn, cell, random
        self._next_ms = random.randrange(REGISTERS_EVERY_MS)
        self._deceived = self._barred = self._hopeless = False
        self._on_network: bool | None = None
        self.ticks_on_network = self.ticks_off_network = 0

    @property
    def subscribed(self) -> bool:
        subscription = self._ran.network.snpn_subscription(self._snpn, self._ue.supi)
        return subscription is not None and subscription.status is SubscriptionStatus.ACTIVE

    @property
    def locked_out(self) -> bool:
        """A forged reject has put it off the network, and no waiting will bring it back."""
        return self._deceived and self._hopeless

    def tick(self) -> None:
        now_ms = self._ran.timeline.now_ms
        self.ticks_on_network += self._on_network is True
        self.ticks_off_network += self._on_network is False
        if self._barred or now_ms < self._next_ms:
            return
        self._next_ms = now_ms + REGISTERS_EVERY_MS
        if self._random.random() < FORGED_SHARE:
            self._ran.figures.snpn_forged_rejects += 1
            self._rejected(self._random.choice(FORGED_CAUSES), forged=True)
        else:
            self._send(
                pb.RegistrationRequest(supi=self._ue.supi, cell=self._cell.id, snpn=self._snpn)
            )

    def handle(self, command: Message) -> None:
        match command:
            case pb.RegistrationAccept():
                self._on_network = True
            case pb.RegistrationReject() | pb.DeregistrationRequest():
                self._rejected(command.cause, forged=False)
            case pb.RetryAdvice():
                advice = next(each for each in command.accesses if each.access == pb.ACCESS_3GPP)
                self._barred = not advice.allowed or self._cell.tac in command.forbidden_tacs
                self._hopeless = not (advice.allowed or advice.HasField("retry_in_ms"))

    def _rejected(self, cause: int, forged: bool) -> None:
        self._deceived, self._on_network = forged, False
        self._barred = self._hopeless = cause in _LASTING_CAUSES
        report = pb.NasReport(
            event=pb.NAS_EVENT_REJECT,
            supi=self._ue.supi,
            snpn=self._snpn,
            cause=cause,
            integrity_protected=not forged,
            cell=f"{self._snpn.plmn}-FFFFFFFFF" if forged else self._cell.id,
            tac=self._cell.tac,
            report_id=uuid4().hex,
        )
        self._send(report)

    def _send(self, body: Message) -> None:
        self._ran.wire.send(self._cell.base_station, body, self._ue.id)


def on_network_pct(devices: Iterable[CampusDevice]) -> float | None:
    """A device is on the network from an accept to a reject, and off it until the next accept."""
    subscribed = [device for device in devices if device.subscribed]
    on = sum(device.ticks_on_network for device in subscribed)
    off = sum(device.ticks_off_network for device in subscribed)
    return round(100 * on / (on + off), 1) if on + off else None
