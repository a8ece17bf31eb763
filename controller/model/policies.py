"""A1 policies. A non-real-time RIC owns them, so they are in no network document."""

from typing import Literal

from pydantic import JsonValue

from controller.model.resource import Resource, Value


class Policy(Resource):
    key_fields = ("type", "id")

    type: str
    id: str
    body: dict[str, JsonValue]
    notification_destination: str | None = None


class PolicyStatus(Value):
    """The field names are those of O-RAN A1-P."""

    enforceStatus: Literal["ENFORCED", "NOT_ENFORCED"]
    enforceReason: (
        Literal["SCOPE_NOT_APPLICABLE", "STATEMENT_NOT_APPLICABLE", "OTHER_REASON"] | None
    ) = None


ENFORCED = PolicyStatus(enforceStatus="ENFORCED")
SCOPE_NOT_APPLICABLE = PolicyStatus(
    enforceStatus="NOT_ENFORCED", enforceReason="SCOPE_NOT_APPLICABLE"
)
STATEMENT_NOT_APPLICABLE = PolicyStatus(
    enforceStatus="NOT_ENFORCED", enforceReason="STATEMENT_NOT_APPLICABLE"
)
NOT_ENFORCED = PolicyStatus(enforceStatus="NOT_ENFORCED", enforceReason="OTHER_REASON")
