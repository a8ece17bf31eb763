"""What nodes relay of UEs' registrations and sessions, and how each request is answered."""

from dataclasses import replace
from functools import partial
from typing import Any

from google.protobuf.message import Message

from controller import sdk
from controller.e2 import v1 as pb
from controller.e2.codec import read_supi
from controller.engine.answers import one
from controller.engine.devices.commands import UE, Addressed, forward_all
from controller.engine.devices.course import Play
from controller.engine.devices.reading import read_nas_report, read_registration, read_session
from controller.engine.devices.turn import Turn
from controller.engine.host import Host
from controller.engine.shadows import Shadows
from controller.model.decisions import CONTROLLER, DecisionKind
from controller.model.network import Network

# The 5GMM and 5GSM causes of TS 24.501 §9.11.3.2 and §9.11.4.2.
CONGESTION, LADN_NOT_AVAILABLE = 22, 43
INSUFFICIENT_RESOURCES, NOT_SUBSCRIBED, OUT_OF_LADN_AREA = 26, 33, 46

_REJECTION = one(sdk.Rejection)


class Signalling:
    def __init__(self, host: Host, shadows: Shadows) -> None:
        self._host, self._shadows = host, shadows

    def read(
        self, network: Network, node: sdk.Name, body: Message | None, connected: sdk.Ue | None
    ) -> Play:
        """Checks a message whole, and returns the turn that it gives its device."""
        known: dict[str, Any] = {"node": node}
        play: Play
        match body:
            case pb.RegistrationRequest():
                request, place = read_registration(body, network, connected)
                known |= place
                play = partial(self._register, request)
            case pb.SessionRequest():
                play = partial(self._establish, read_session(body))
            case pb.ServiceRequest():
                play = partial(_reactivate, body.session_id)
            case pb.SessionReleased():
                play = partial(_release, body.session_id)
            case pb.Deregistered():
                play = _deregister
            case pb.LocationReport():
                known["cell"] = sdk.CellId(body.cell) if body.cell else None
                play = partial(Turn.tell, event=sdk.Changed())
            case pb.NasReport():
                relayed = node in network.base_stations
                known = {"node": node, "reporter": None} if relayed else {"reporter": node}
                play = partial(Turn.tell, event=read_nas_report(body, network))
            case pb.DownlinkDataReport():
                return partial(_note_data, node, body.session_id)
            case _:
                raise ValueError("the message has no body that this controller knows")
        if isinstance(body, pb.RegistrationRequest | pb.NasReport) and body.supi:
            known["supi"] = read_supi(body.supi)
        return partial(_knowing, known, play)

    async def _register(self, request: sdk.Registration, turn: Turn) -> None:
        turn.reaction.kind = DecisionKind.REGISTRATION
        if refusal := await self._refusal("admit_registration", CONGESTION, turn, request=request):
            xapp, rejection = refusal
            turn.refuse(xapp, _stated(rejection), pb.RegistrationReject(cause=rejection.cause))
            turn.tell(sdk.RegistrationRejected(request, rejection.cause))
            return
        turn.answer = pb.RegistrationAccept()
        turn.if_not_stored = (
            pb.RegistrationReject(cause=CONGESTION),
            sdk.RegistrationRejected(request, CONGESTION),
        )
        turn.device = replace(turn.device, registered=True)
        turn.reaction.say(CONTROLLER, "no xApp refuses the registration")
        turn.tell(sdk.Registered(request))

    async def _establish(self, session: sdk.Session, turn: Turn) -> None:
        turn.reaction.kind = DecisionKind.SESSION
        reject = partial(pb.SessionReject, session_id=session.id)
        if old := turn.device.session(session.id):
            turn.end_session(old, "the UE asks for another with its id", tell_ue=False)
        refusal = _ladn_refusal(turn, session.dnn) or await self._refusal(
            "admit_session", INSUFFICIENT_RESOURCES, turn, session=session
        )
        if refusal:
            xapp, rejection = refusal
            turn.refuse(xapp, _stated(rejection), reject(cause=rejection.cause))
            return
        turn.answer = pb.SessionAccept(session_id=session.id)
        turn.if_not_stored = reject(cause=INSUFFICIENT_RESOURCES), sdk.Changed()
        turn.reaction.say(CONTROLLER, f"session {session.id} with {session.dnn} is established")
        turn.add_session(session)
        turn.commands.append(forward_all(session))
        turn.tell(sdk.SessionEstablished(session))

    async def _refusal(
        self, hook: str, for_now: int, turn: Turn, **arguments: object
    ) -> tuple[str, sdk.Rejection] | None:
        arguments["device"], kind = turn.device, turn.reaction.kind or DecisionKind.OTHER
        self._shadows.consult(hook, sdk.Rejection, kind, turn.device.id, **arguments)
        async for answer in self._host.consult(hook, _REJECTION, None, **arguments):
            failed = sdk.Rejection(for_now, f"{answer.failure}; that is a refusal for now")
            return answer.xapp, answer.value or failed
        return None


async def _knowing(known: dict[str, Any], play: Play, turn: Turn) -> None:
    turn.device = replace(turn.device, **known)
    if playing := play(turn):
        await playing


def _ladn_refusal(turn: Turn, dnn: str) -> tuple[str, sdk.Rejection] | None:
    network, device = turn.network, turn.device
    if (ladn := network.ladns.get(dnn)) is None:
        return None
    if not network.ladn_subscription(dnn, device.supi):
        return CONTROLLER, sdk.Rejection(NOT_SUBSCRIBED, f"the UE does not subscribe to {dnn}")
    if not network.in_area(ladn, device.cell):
        return CONTROLLER, sdk.Rejection(OUT_OF_LADN_AREA, f"the UE is not in the area of {dnn}")
    return None


def _reactivate(session_id: int, turn: Turn) -> None:
    turn.reaction.kind = DecisionKind.SESSION
    if (session := turn.device.session(session_id)) is None:
        turn.refuse(
            CONTROLLER,
            f"there is no session {session_id}",
            pb.SessionRelease(session_id=session_id),
        )
        return
    ladn = turn.network.ladns.get(session.dnn)
    if ladn and turn.network.in_area(ladn, turn.device.cell) is False:
        reason = f"#{LADN_NOT_AVAILABLE}: the UE is not in the area of {ladn.dnn}"
        turn.refuse(
            CONTROLLER, reason, pb.ServiceReject(session_id=session_id, cause=LADN_NOT_AVAILABLE)
        )
    elif session.suspended_by:
        turn.tell(sdk.ServiceRequested(session))
    else:
        turn.commands.append(Addressed(UE, pb.SessionResume(session_id=session_id)))


def _release(session_id: int, turn: Turn) -> None:
    if session := turn.device.session(session_id):
        turn.end_session(session, "the UE has released it", tell_ue=False)


def _deregister(turn: Turn) -> None:
    turn.device = replace(turn.device, registered=False)
    for session in turn.device.sessions:
        turn.end_session(session, "the UE has deregistered", tell_ue=False)
    turn.tell(sdk.Deregistered())


def _note_data(node: str, session_id: int, turn: Turn) -> None:
    if (session := turn.device.session(session_id)) and session.user_plane_node == node:
        turn.tell(sdk.DataWaiting(session))


def _stated(rejection: sdk.Rejection) -> str:
    return f"#{rejection.cause}: {rejection.reason}"
