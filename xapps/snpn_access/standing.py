"""All that is kept of one UE in one SNPN, and how each event changes it."""

from dataclasses import dataclass, field, replace
from random import Random
from typing import TypeVar

from controller import sdk
from controller.sdk import Access, NasEvent
from xapps.snpn_access import record
from xapps.snpn_access.record import Record
from xapps.snpn_access.settings import Settings

T = TypeVar("T")

KEPT_IDLE_MS = 24 * 3_600_000


@dataclass(frozen=True, slots=True)
class Standing:
    record: Record = field(default_factory=Record)
    registered: frozenset[Access] = frozenset()
    subscribed: bool = False
    issued: dict[Access, tuple[int, str | None]] = field(default_factory=dict)
    """The cause and the cell of the controller's own latest rejects, until the UE reports them."""
    forget_ms: int | None = None
    """Set while it is kept only so that the operator can ask about it."""

    @property
    def is_idle(self) -> bool:
        return not self.registered and self.record == Record()


def after(
    old: Standing,
    snpn: sdk.SnpnId,
    event: sdk.DeviceEvent,
    cell: str | None,
    limits: Settings,
    now_ms: int,
    random: Random,
) -> Standing:
    match event:
        case sdk.Registered(request) if request.snpn == snpn:
            accepted = record.accepted(old.record, request.access)
            issued = _without(old.issued, request.access)
            return Standing(accepted, old.registered | {request.access}, old.subscribed, issued)
        case sdk.Registered(request):  # Over one access, a UE is in one network at a time.
            return replace(old, registered=old.registered - {request.access})
        case sdk.RegistrationRejected(request, cause) if request.snpn:
            ended = {request.access} if event.ends_registration else set()
            issued = old.issued | {request.access: (cause, cell)}
            return Standing(old.record, old.registered - ended, old.subscribed, issued)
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
            return Standing(
                new, old.registered - ended, old.subscribed, _without(old.issued, event.access)
            )
        case _:
            return old


def _without(by_access: dict[Access, T], access: Access) -> dict[Access, T]:
    return {each: value for each, value in by_access.items() if each is not access}
