"""What applications can follow beside decisions."""

from datetime import datetime

from pydantic import JsonValue

from controller.model.identities import CellId, Plmn, UeId
from controller.model.resource import Value


class Event(Value):
    """An entry of the journal that is no decision. The two share one sequence of ids."""

    id: int | None = None
    time: datetime
    type: str
    """A topic and a name, like `session.suspended`."""
    xapp: str
    ue: UeId | None = None
    cell: CellId | None = None
    plmn: Plmn | None = None
    data: dict[str, JsonValue]


class Alarm(Value):
    """Something that needs an operator. It stands until it is cleared."""

    id: str
    """Its xApp, kind and subject, with colons between."""
    xapp: str
    kind: str
    subject: str
    """What it is about, such as a cell or an xApp."""
    message: str
    raised_at: datetime
    last_raised_at: datetime
    affected_ues: int
