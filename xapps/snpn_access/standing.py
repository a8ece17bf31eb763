"""All that is kept of one UE in one SNPN, and how each event changes it."""

from dataclasses import dataclass, field, replace
from random import Random

from controller import sdk
from controller.sdk import Access, NasEvent
from xapps.snpn_access import record
from xapps.snpn_access.record import Record
from xapps.snpn_access.settings import Settings

KEPT_IDLE_MS = 24 * 3_600_000


@dataclass(frozen=True, slots=True)
class Standing:
    record: Record = field(default_factory=Record)
    registered: frozenset[Access] = frozenset()
    subscribed: bool = False
    issued: tuple[int, str | None] | None = None
    """The cause and the cell of the controller's own latest reject, until the UE reports it."""
    forget_ms: int | None = None
    """Set while it is kept only so that the operator can ask about it."""

    @property
    def is_idle(self) -> bool:
        return not self.registered and self.record == Record()


def after(
    old: Standing,
    event: sdk.DeviceEvent,
    cell: str | None,
    limits: Settings,
    now_ms: int,
    random: Random,
) -> Standing:
    match event:
        case sdk.Registered(request) if request.snpn:
            accepted = record.accepted(old.record, request.access)
            return Standing(accepted, old.registered | {request.access}, old.subscribed)
        case sdk.RegistrationRejected(request, cause) if request.snpn:
            return Standing(
                old.record, old.registered - {request.access}, old.subscribed, (cause, cell)
            )
        case sdk.Deregistered():
            return replace(old, registered=frozenset())
        case sdk.AccessCleared():
            return replace(old, record=Record())
        case sdk.TimerExpired():
            return replace(old, record=record.after(old.record, limits, now_ms))
        case sdk.NasReport(NasEvent.SWITCHED_OFF):
            return Standing(
                record.reported(old.record, event, limits, now_ms, random),
                subscribed=old.subscribed,
            )
        case sdk.NasReport() if event.snpn:
            new = record.reported(old.record, event, limits, now_ms, random)
            # Only the network can end a registration, so a forged reject does not.
            ended = {a for a in Access if event.integrity_protected and not new.sides[a].allowed}
            return Standing(new, old.registered - ended, old.subscribed)
        case _:
            return old
