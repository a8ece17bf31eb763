"""The record of what the controller decided, and why."""

from datetime import UTC, datetime, timedelta
from typing import Literal

from pydantic import JsonValue

from controller.model.drops import Closure, DropCause, LastReport
from controller.model.identities import CellId, Choice, Plmn, UeId
from controller.model.plmn_tables import Action
from controller.model.resource import Value

CONTROLLER = "controller"
"""Stands in a reason's `xapp` when the engine itself speaks."""
OPERATOR = "operator"

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def time_of(clock_ms: int) -> datetime:
    return _EPOCH + timedelta(milliseconds=clock_ms)


def clock_ms_of(time: datetime) -> int:
    return (time - _EPOCH) // timedelta(milliseconds=1)


class Reason(Value):
    """What one party had to say."""

    xapp: str
    """An xApp's name, `controller` or `operator`."""
    message: str


class Verdict(Value):
    """Whether a UE may move to one cell, and how."""

    target_cell: CellId
    allowed: bool
    action: Action | None
    target_plmn: Plmn | None
    allowed_plmns: tuple[Plmn, ...]
    """The PLMNs that the UE may use on the target's RAT."""
    score_db: float | None = None
    """The measured signal with all biases added."""
    reasons: tuple[Reason, ...]


class Outcome(Choice):
    COMPLETED = "completed"
    REFUSED = "refused"
    FAILED = "failed"
    SHADOW = "shadow"
    """What an xApp in shadow mode would have done."""


class DecisionKind(Choice):
    HANDOVER = "handover"
    REDIRECTION = "redirection"
    SECONDARY_NODE = "secondary_node"
    REGISTRATION = "registration"
    SESSION = "session"
    ACCESS = "access"
    CELL = "cell"
    DROP = "drop"
    OTHER = "other"


class Exchange(Value):
    """One message of a procedure."""

    time: datetime
    node: str
    direction: Literal["to_node", "from_node"]
    peer: str = CONTROLLER
    """The other end: the node that the controller speaks for, or `controller`."""
    message: str
    fields: dict[str, JsonValue]


class Decision(Value):
    """An entry of the journal."""

    id: int | None = None
    """Null until it is stored."""
    time: datetime
    """When the decision was taken, on the controller's clock."""
    revision: int
    """The revision of the configuration that it was taken under."""
    kind: DecisionKind
    outcome: Outcome
    ue: UeId | None = None
    home_plmn: Plmn | None = None
    serving_cell: CellId | None = None
    serving_plmn: Plmn | None = None
    target_cell: CellId | None = None
    target_plmn: Plmn | None = None
    reasons: tuple[Reason, ...]
    """Why this target was chosen or refused, and what happened on the way."""
    alternatives: tuple[Verdict, ...] = ()
    """The other cells that were proposed."""
    messages: tuple[Exchange, ...] = ()
    cause: DropCause | None = None
    """Only for a drop, like the two that follow."""
    closure: Closure | None = None
    last_report: LastReport | None = None
