"""A UE's sessions and its access to SNPNs, whether or not it is connected."""

from dataclasses import astuple
from functools import partial

from controller import sdk
from controller.engine.answers import many
from controller.engine.devices.turn import Turn
from controller.model.decisions import OPERATOR, DecisionKind, Reason
from controller.model.errors import Conflict, Forbidden, Invalid, Mistake, NotFound, quoted
from controller.model.identities import Dnn, SnpnId, Supi
from controller.model.resource import Value
from controller.northbound.routing import Call, Routes
from controller.store.database import Unavailable

routes = Routes("Devices", by_plmn=True)


class DeviceView(Value):
    id: sdk.UeId
    supi: str | None
    node: sdk.Name
    cell: sdk.CellId | None
    """Where it was last seen."""
    sessions: tuple[sdk.Session, ...]
    access: list[sdk.AccessStatus]
    """For each SNPN and access: whether it may register, why not, and when it may try again."""


class SnpnQuery(Value):
    snpn: SnpnId | None = None
    """Only the record for this SNPN."""


class SessionDemand(Value):
    dnn: Dnn


class Explanation(Value):
    reasons: list[Reason]


@routes.add("GET", "/api/v1/devices/{id}")
async def read_device(call: Call) -> DeviceView:
    """Read a device's sessions, and why it is off a network

    The id is a UE's id or a SUPI.
    """
    device = await _find(call)
    answers = call.engine.host.ask("explain_access", many(sdk.AccessStatus), device=device)
    shared = {name: getattr(device, name) for name in DeviceView.model_fields if name != "access"}
    statuses = (each for answer in answers for each in answer.value or ())
    return DeviceView(
        **shared, access=[each for each in statuses if call.grant.sees(each.snpn.plmn)]
    )


@routes.add("DELETE", "/api/v1/devices/{id}/access-records")
async def clear_access_records(call: Call, query: SnpnQuery) -> None:
    """Clear a device's access records"""
    if not call.grant.sees(query.snpn.plmn if query.snpn else None):
        raise Forbidden("this token is limited to some PLMNs; name an SNPN of theirs with ?snpn=")
    await _tell(
        call,
        await _find(call),
        sdk.AccessCleared(query.snpn),
        "clears the access record",
        DecisionKind.ACCESS,
    )


@routes.add("POST", "/api/v1/devices/{id}/required-sessions")
async def require_session(call: Call, body: SessionDemand) -> Explanation:
    """Page a device to open a LADN session"""
    network, device = call.engine.configuration.network, await _find(call)
    if (ladn := network.ladns.get(body.dnn)) is None:
        raise Invalid([Mistake("dnn", f"there is no LADN {body.dnn}; /api/v1/ladns lists them")])
    if not network.ladn_subscription(ladn.dnn, device.supi):
        raise Conflict(f"the UE does not subscribe to {ladn.dnn}")
    if not network.in_area(ladn, device.cell):
        raise Conflict(f"the UE is not in the area of {ladn.dnn}")
    words = f"asks for a session with {ladn.dnn}"
    return await _tell(call, device, sdk.SessionWanted(ladn.dnn), words, DecisionKind.SESSION)


async def _tell(
    call: Call,
    device: sdk.Device,
    event: sdk.AccessCleared | sdk.SessionWanted,
    words: str,
    kind: DecisionKind,
) -> Explanation:
    journal = call.engine.journal
    if journal.failure:
        raise Unavailable(journal.failure)
    if call.engine.recorder:
        call.engine.recorder.write("operator", device.id, type(event).__name__, astuple(event))
    turn = await call.engine.devices.queue(device.id, partial(_play, event, words, kind))
    if turn is None or len(turn.reaction.reasons) == 1:
        raise Conflict("no running xApp acts on this; see /api/v1/xapps")
    await journal.commit()
    return Explanation(reasons=turn.reaction.reasons)


def _play(event: sdk.DeviceEvent, words: str, kind: DecisionKind, turn: Turn) -> None:
    turn.reaction.say(OPERATOR, words, kind)
    turn.tell(event)


async def _find(call: Call) -> sdk.Device:
    found = [
        each for each in await call.engine.devices.find(call.key) if call.grant.sees(each.plmn)
    ]
    if len(found) > 1:
        raise Conflict(f"several UEs have this SUPI; name one of {', '.join(d.id for d in found)}")
    if not found:
        raise NotFound(
            f"the controller has no session and no record of a device {quoted(call.key)}"
            + (_subscriptions_of(call, Supi(call.key)) if Supi.pattern.fullmatch(call.key) else "")
        )
    return found[0]


def _subscriptions_of(call: Call, supi: Supi) -> str:
    """All that can be said of a device that has not tried to register."""
    network, said = call.network, ""
    for snpn in network.snpns:
        if each := network.snpn_subscription(snpn, supi):
            said += f"; its subscription to {snpn} is {each.status}"
            for word, time in (("from", each.valid_from), ("until", each.valid_until)):
                said += f", valid {word} {time:%Y-%m-%d %H:%M} UTC" if time else ""
    return said or "; it has no subscription to an SNPN"
