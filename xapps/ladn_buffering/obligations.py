"""A required session, as a pure function from phase and trigger to phase and intents."""

from enum import Enum, StrEnum, auto

from controller.sdk import (
    BlockServices,
    Consequence,
    DecisionKind,
    Explain,
    Intent,
    Obligation,
    Publish,
    RequireSession,
    StartTimer,
    StopTimer,
)


class Phase(StrEnum):
    AWAITED = auto()
    MET = auto()
    CHARGED = auto()
    BLOCKED = auto()


class Trigger(Enum):
    ENTERED = auto()
    DEMANDED = auto()
    HAS_SESSION = auto()
    EXPIRY = auto()
    LEFT = auto()


def timer_of(dnn: str) -> str:
    return f"required/{dnn}"


def step(
    phase: Phase | None, trigger: Trigger, dnn: str, terms: Obligation
) -> tuple[Phase | None, list[Intent]]:
    """With no phase, nothing is required of the UE."""

    def because(what: str) -> Explain:
        return Explain(f"the required session with {dnn} {what}", DecisionKind.SESSION)

    data = {"dnn": dnn}
    undo: list[Intent] = [
        StopTimer(timer_of(dnn)),
        *[BlockServices(dnn)] * (phase is Phase.BLOCKED),
    ]
    match phase, trigger:
        case Phase.BLOCKED, Trigger.DEMANDED:
            return phase, [because("is overdue"), RequireSession(dnn, 0)]
        case (None, Trigger.ENTERED) | (_, Trigger.DEMANDED):
            return Phase.AWAITED, [
                because(f"is due within {terms.within_ms / 1000:g} s"),
                RequireSession(dnn, terms.within_ms),
                StartTimer(timer_of(dnn), terms.within_ms),
            ]
        case None, Trigger.HAS_SESSION:
            return Phase.MET, []
        case Phase.AWAITED | Phase.CHARGED | Phase.BLOCKED, Trigger.HAS_SESSION:
            return Phase.MET, [because("has come"), Publish("session.requirement_met", data), *undo]
        case Phase.AWAITED, Trigger.EXPIRY if terms.consequence is Consequence.BLOCK:
            return Phase.BLOCKED, [
                because(f"did not come, so {', '.join(terms.services) or 'all else'} is blocked"),
                BlockServices(dnn, terms.services, everything=not terms.services),
                Publish("session.requirement_missed", data),
            ]
        case Phase.AWAITED, Trigger.EXPIRY:
            return Phase.CHARGED, [
                because("did not come, so the UE is charged"),
                Publish("session.requirement_missed", data),
                Publish("charging.required_session_missed", data),
            ]
        case Phase.AWAITED | Phase.BLOCKED, Trigger.LEFT:
            return None, [because("is required no longer"), *undo]
        case _, Trigger.LEFT:
            return None, []
        case _:
            return phase, []
