"""The E2AP messages that the gateway sends."""

from typing import Any, NamedTuple

from e2gateway.codec.e2ap import Cause, Ie, Message
from e2gateway.codec.rc import Control

_RIC_ID = {"pLMN-Identity": bytes.fromhex("00f110"), "ric-ID": (1, 20)}  # The test PLMN, 001-01.
_COMPONENT_LISTS = (
    (Ie.COMPONENTS_ADDED, Ie.COMPONENT_ADDED, Ie.ADDITION_ACKS, Ie.ADDITION_ACK),
    (Ie.COMPONENTS_UPDATED, Ie.COMPONENT_UPDATED, Ie.UPDATE_ACKS, Ie.UPDATE_ACK),
    (Ie.COMPONENTS_REMOVED, Ie.COMPONENT_REMOVED, Ie.REMOVAL_ACKS, Ie.REMOVAL_ACK),
)


class Request(NamedTuple):
    """What pairs a subscription or a control with the messages that answer it."""

    requestor: int
    instance: int
    function: int

    @property
    def ies(self) -> dict[Ie, Any]:
        request_id = {"ricRequestorID": self.requestor, "ricInstanceID": self.instance}
        return {Ie.REQUEST_ID: request_id, Ie.FUNCTION_ID: self.function}


def request_of(message: Message) -> Request:
    request_id = message[Ie.REQUEST_ID]
    return Request(
        request_id["ricRequestorID"], request_id["ricInstanceID"], message[Ie.FUNCTION_ID]
    )


def announced_functions(message: Message) -> list[dict[str, Any]]:
    lists = (Ie.FUNCTIONS_ADDED, Ie.FUNCTIONS_MODIFIED)
    return [function for ie in lists for function in message.items(ie, Ie.FUNCTION)]


def setup_response(request: Message) -> Message:
    ies = {Ie.RIC_ID: _RIC_ID} | _accepted_functions(request) | _component_acks(request)
    return _answer("E2setupResponse", request, ies)


def setup_failure(request: Message, cause: Cause) -> Message:
    ies = {Ie.TRANSACTION_ID: request.ies.get(Ie.TRANSACTION_ID, 0), Ie.CAUSE: cause}
    return Message("E2setupFailure", ies | {Ie.TIME_TO_WAIT: "v10s"})


def service_update_acknowledge(request: Message) -> Message:
    return _answer("RICserviceUpdateAcknowledge", request, _accepted_functions(request))


def configuration_update_acknowledge(request: Message) -> Message:
    return _answer("E2nodeConfigurationUpdateAcknowledge", request, _component_acks(request))


def reset_response(request: Message) -> Message:
    return _answer("ResetResponse", request, {})


def error_indication(cause: Cause) -> Message:
    return Message("ErrorIndication", {Ie.CAUSE: cause})


def subscription_request(request: Request, trigger: bytes, action: bytes) -> Message:
    report = {"ricActionID": 0, "ricActionType": "report", "ricActionDefinition": action}
    details = {
        "ricEventTriggerDefinition": trigger,
        "ricAction-ToBeSetup-List": [Ie.ACTION.holding(report)],
    }
    return Message("RICsubscriptionRequest", request.ies | {Ie.SUBSCRIPTION: details})


def subscription_delete_request(request: Request) -> Message:
    return Message("RICsubscriptionDeleteRequest", request.ies)


def control_request(request: Request, control: Control) -> Message:
    ies = {Ie.CONTROL_HEADER: control.header, Ie.CONTROL_MESSAGE: control.message}
    return Message("RICcontrolRequest", request.ies | ies | {Ie.ACK_REQUEST: "ack"})


def _answer(name: str, request: Message, ies: dict[Ie, Any]) -> Message:
    return Message(name, {Ie.TRANSACTION_ID: request[Ie.TRANSACTION_ID]} | ies)


def _accepted_functions(request: Message) -> dict[Ie, Any]:
    accepted = [
        Ie.FUNCTION_ID_ITEM.holding(_only(function, "ranFunctionID", "ranFunctionRevision"))
        for function in announced_functions(request)
    ]
    return {Ie.FUNCTIONS_ACCEPTED: accepted} if accepted else {}


def _component_acks(request: Message) -> dict[Ie, Any]:
    success = {"e2nodeComponentConfigurationAck": {"updateOutcome": "success"}}
    return {
        acks: [
            ack.holding(_only(each, "e2nodeComponentInterfaceType", "e2nodeComponentID") | success)
            for each in components
        ]
        for listed, item, acks, ack in _COMPONENT_LISTS
        if (components := request.items(listed, item))
    }


def _only(fields: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: fields[name] for name in names}
