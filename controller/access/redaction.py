"""Taking out of an answer what it says of rules that the token may not see."""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from controller.access.grants import Grant
from controller.model.decisions import CONTROLLER, Decision, Reason, Verdict
from controller.model.network import Network
from controller.model.plmn_tables import rules_cited_in
from controller.model.resource import Resource

_HIDDEN_RULE = "a rule that this token cannot see applies"
_ROAMING = Reason(xapp=CONTROLLER, message="only the serving operator can see the reasons")


@dataclass(frozen=True, slots=True)
class Redaction:
    """Finds decisions, verdicts and reasons anywhere in an answer, and cuts them down."""

    grant: Grant
    view: Network

    def of(self, value: Any) -> Any:
        match value:
            case _ if self.grant.sees_all() or isinstance(value, Resource):
                return value
            case Reason() if self._hides(value):
                return Reason(xapp=value.xapp, message=_HIDDEN_RULE)
            case Decision() if not self.grant.sees(value.serving_plmn):
                bare = {"reasons": (_ROAMING,), "alternatives": (), "messages": (), "closure": None}
                return value.model_copy(update=bare)
            case Verdict() if any(map(self._hides, value.reasons)):
                known = (*self.grant.plmns, value.target_plmn)
                allowed = tuple(plmn for plmn in value.allowed_plmns if plmn in known)
                update = {"allowed_plmns": allowed, "reasons": self.of(value.reasons)}
                return value.model_copy(update=update)
            case BaseModel():
                return value.model_copy(update={name: self.of(field) for name, field in value})
            case _ if type(value) in (list, tuple):
                return type(value)(map(self.of, value))
            case _:
                return value

    def _hides(self, reason: Reason) -> bool:
        # The PLMN counts too, since the table's name may have been someone else's at the time.
        return not all(
            table in self.view.plmn_tables and plmn in self.grant.plmns
            for table, plmn in rules_cited_in(reason.message)
        )
