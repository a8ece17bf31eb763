"""Access to standalone non-public networks, and what a forged reject can do to it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from pydantic import TypeAdapter

from controller import sdk
from controller.sdk import Access, Device, DeviceEvent, Intent, NasEvent, SnpnId, XApp, hookimpl
from xapps.snpn_access import admission, record
from xapps.snpn_access.explanations import describe_report, describe_side
from xapps.snpn_access.record import Record
from xapps.snpn_access.settings import Settings

_REJECTS = (NasEvent.REJECT, NasEvent.AUTHENTICATION_REJECT)
_MAX_SNPNS_PER_UE = 64


@dataclass(frozen=True, slots=True)
class Standing:
    """All that is kept of one UE in one SNPN."""

    record: Record = field(default_factory=Record)
    registered: frozenset[Access] = frozenset()
    subscribed: bool = False
    issued: tuple[int, str | None] | None = None
    """The cause and the cell of the controller's own latest reject, until the UE reports it."""


_STANDING = TypeAdapter(Standing)


class SnpnAccess(XApp[Settings]):
    """Admits SNPN subscribers, and keeps forged rejects from locking them out."""

    @hookimpl
    def admit_registration(self, device: Device, request: sdk.Registration) -> sdk.Rejection | None:
        return self._refusal(device, request.snpn, request.access) if request.snpn else None

    @hookimpl
    def filter_target(self, target: sdk.Candidate) -> sdk.Veto | None:
        network = self.context.network
        here, there = network.snpn_of(target.source.id), network.snpn_of(target.cell.id)
        if here != there:
            return sdk.Veto(
                f"a handover never {f'leaves SNPN {here}' if here else f'enters SNPN {there}'}"
            )
        if here and target.cell.tac in self._standing(target.ue.id, here).record.areas:
            return sdk.Veto(f"tracking area {target.cell.tac} is forbidden to the UE")
        return None

    @hookimpl
    def on_device_event(self, device: Device, event: DeviceEvent) -> Iterator[Intent]:
        snpns, named = set(map(SnpnId, self.context.saved(device.id))), _snpn_of(event)
        if isinstance(event, sdk.NasReport) and self._is_forged(device, event):
            cell = event.cell or "unknown"
            message = f"Suspected false base station in cell {cell}: {describe_report(event)}"
            yield sdk.RaiseAlarm("suspected_false_base_station", cell, message)
        if named and len(snpns) < _MAX_SNPNS_PER_UE:
            snpns.add(named)
        for snpn in sorted(snpns):
            if named in (None, snpn):
                yield from self._react(device, snpn, event)

    @hookimpl
    def explain_access(self, device: Device) -> Iterator[sdk.AccessStatus]:
        now_ms = self.context.now_ms
        for snpn in map(SnpnId, sorted(self.context.saved(device.id))):
            standing = self._standing(device.id, snpn)
            for access, side in standing.record.sides.items():
                refusal, registered = (
                    self._refusal(device, snpn, access),
                    access in standing.registered,
                )
                from_ms = record.allowed_from(standing.record, access, self.settings, now_ms)
                reasons = [refusal.reason] if refusal else []
                if not (refusal and side.allowed):
                    reasons.append(
                        "it is registered" if registered else describe_side(standing.record, access)
                    )
                yield sdk.AccessStatus(
                    snpn=snpn,
                    access=access,
                    registered=registered,
                    allowed=side.allowed and not refusal,
                    reason="; ".join(reasons),
                    retry_at=sdk.time_of(from_ms)
                    if from_ms and from_ms > now_ms and not refusal
                    else None,
                    forbidden_tacs=tuple(standing.record.areas),
                    attempt_counter=side.attempts,
                    entry_invalid_counter=side.invalid,
                )

    def _react(self, device: Device, snpn: SnpnId, event: DeviceEvent) -> Iterator[Intent]:
        now_ms, before = self.context.now_ms, self._standing(device.id, snpn)
        subscription = self.context.network.snpn_subscription(snpn, device.supi)
        standing, why = self._next(device, snpn, before, event)
        standing = replace(standing, subscribed=admission.stands(subscription, now_ms))
        if standing.subscribed and not before.subscribed and snpn in self.context.saved(device.id):
            standing, why = replace(standing, record=Record()), "the subscription is in force again"
        for access in sorted(standing.registered):
            if refusal := self._refusal(device, snpn, access):
                standing = replace(standing, registered=standing.registered - {access})
                yield sdk.Explain(
                    f"the registration ends: {refusal.reason}", sdk.DecisionKind.ACCESS
                )
                yield sdk.Deregister(access, refusal.cause)
        changed = standing.record != before.record
        if why and (changed or isinstance(event, sdk.AccessCleared | sdk.NasReport)):
            access = event.access if isinstance(event, sdk.NasReport) else Access.THREE_GPP
            result = describe_side(standing.record, access)
            yield sdk.Explain(f"{snpn}: {why}; now {result}", sdk.DecisionKind.ACCESS)
            yield self._advice(snpn, standing.record)

        deadlines = record.deadlines(standing.record)
        if standing.registered and subscription and subscription.valid_until:
            deadlines.append(sdk.clock_ms_of(subscription.valid_until))
        yield (
            sdk.StartTimer(snpn, max(min(deadlines) - now_ms, 0))
            if deadlines
            else sdk.StopTimer(snpn)
        )
        empty = standing == Standing()
        yield sdk.Save(snpn, None if empty else _STANDING.dump_python(standing, mode="json"))

    def _next(
        self, device: Device, snpn: SnpnId, old: Standing, event: DeviceEvent
    ) -> tuple[Standing, str | None]:
        """The standing after an event, and that event in words if it can change the record."""
        now_ms = self.context.now_ms
        match event:
            case sdk.Registered(request) if request.snpn:
                accepted = record.accepted(old.record, request.access)
                return replace(
                    old, record=accepted, registered=old.registered | {request.access}
                ), None
            case sdk.RegistrationRejected(request, cause) if request.snpn:
                registered = old.registered - {request.access}
                return replace(old, registered=registered, issued=(cause, device.cell)), None
            case sdk.Deregistered():
                return replace(old, registered=frozenset()), None
            case sdk.AccessCleared():
                return replace(old, record=Record()), "the record is cleared"
            case sdk.TimerExpired(name) if name == snpn:
                return replace(
                    old, record=record.after(old.record, self.settings, now_ms)
                ), "a timer expired"
            case sdk.NasReport() if event.snpn or event.event is NasEvent.SWITCHED_OFF:
                if self._is_abnormal(event):
                    return old, f"{describe_report(event)}, which is outside the SNPN"
                new = record.reported(old.record, event, self.settings, now_ms, self.context.random)
                lost = {event.access} if event.event in _REJECTS else set[Access]()
                registered = (
                    frozenset() if event.event is NasEvent.SWITCHED_OFF else old.registered - lost
                )
                return Standing(new, registered, old.subscribed), describe_report(event)
            case _:
                return old, None

    def _advice(self, snpn: SnpnId, kept: Record) -> sdk.AdviseRetry:
        now_ms = self.context.now_ms
        times = {
            access: record.allowed_from(kept, access, self.settings, now_ms) for access in Access
        }
        waits = {access: None if ms is None else ms - now_ms for access, ms in times.items()}
        return sdk.AdviseRetry(snpn, waits, tuple(kept.areas))

    def _standing(self, ue: str, snpn: SnpnId) -> Standing:
        return _STANDING.validate_python(self.context.saved(ue).get(snpn, {}))

    def _refusal(self, device: Device, snpn: SnpnId, access: Access) -> sdk.Rejection | None:
        subscription = self.context.network.snpn_subscription(snpn, device.supi)
        return admission.refusal(subscription, snpn, access, self.context.now_ms)

    def _is_forged(self, device: Device, report: sdk.NasReport) -> bool:
        """Only SNPNs are watched: the controller does not see all that a PLMN's core issues."""
        if report.event not in _REJECTS or report.integrity_protected:
            return False
        if report.snpn is None:
            return report.cause in (74, 75)
        issued = self._standing(device.id, report.snpn).issued
        return issued not in ((report.cause, report.cell), (report.cause, None))

    def _is_abnormal(self, report: sdk.NasReport) -> bool:
        network = self.context.network
        outside = report.cell in network.cells and network.snpn_of(report.cell) is None
        return outside and report.event is NasEvent.REJECT and report.cause in (74, 75)


def _snpn_of(event: DeviceEvent) -> SnpnId | None:
    if isinstance(event, sdk.Registered | sdk.RegistrationRejected):
        return event.request.snpn
    return event.snpn if isinstance(event, sdk.NasReport | sdk.AccessCleared) else None
