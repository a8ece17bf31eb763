"""The E2AP procedures with one node, from its setup on."""

import asyncio
import itertools
import logging
from collections.abc import Callable
from typing import Any, NamedTuple

from e2gateway import metrics
from e2gateway.codec import kpm, messages, rc
from e2gateway.codec.bits import Malformed
from e2gateway.codec.e2ap import Ie, Message
from e2gateway.codec.messages import Request, request_of
from e2gateway.identity import NodeId
from e2gateway.settings import GatewaySettings

log = logging.getLogger(__name__)

OnAnswer = Callable[[str | None], None]
"""Gets why a control failed, or `None` if it was acknowledged."""

_REQUESTOR = 1
_SILENT_PERIODS = 3


class _Function(NamedTuple):
    """What one of a node's RAN functions offers that the gateway can use."""

    measurements: list[str]
    actions: set[rc.Action]


class E2Node:
    """Keeps a node subscribed to its UEs' measurements, and sends it controls."""

    def __init__(
        self,
        identity: NodeId,
        settings: GatewaySettings,
        send: Callable[[Message], None],
        on_reports: Callable[["E2Node", list[kpm.UeReport]], None],
    ) -> None:
        self.id, self._settings, self._send, self._on_reports = identity, settings, send, on_reports
        self._functions: dict[int, _Function] = {}
        self._subscription: Request | None = None
        self._controls: dict[Request, OnAnswer] = {}
        self._instances = itertools.count()
        self._silence: asyncio.TimerHandle | None = None

    def start(self, setup: Message) -> None:
        self._learn_functions(setup)
        self._subscribe()

    def close(self) -> None:
        if self._silence:
            self._silence.cancel()
        self._fail_controls(f"{self.id} disconnected before it answered")

    @property
    def reports_ues(self) -> bool:
        return self._subscription is not None

    def offers(self, action: rc.Action) -> bool:
        return any(action in function.actions for function in self._functions.values())

    def control(self, action: rc.Action, control: rc.Control, on_answer: OnAnswer) -> None:
        function = next(key for key, each in self._functions.items() if action in each.actions)
        self._controls[request := self._new_request(function)] = on_answer
        self._send(messages.control_request(request, control))

    def forget_controls(self) -> None:
        self._controls.clear()

    def handle(self, message: Message) -> None:
        match message.name:
            case "RICindication":
                self._on_indication(message)
            case "RICcontrolAcknowledge":
                self._on_answer(message, None)
            case "RICcontrolFailure":
                self._on_answer(message, f"{self.id} refused: {message.cause}")
            case "RICsubscriptionResponse" | "RICsubscriptionDeleteResponse":
                log.debug("%s: %s", self.id, message.name)
            case "RICsubscriptionFailure" | "RICsubscriptionDeleteFailure":
                log.warning("%s: %s: %s", self.id, message.name, message.cause)
                if request_of(message) == self._subscription:
                    self._subscription = None
            case "RICsubscriptionDeleteRequired":
                self._subscribe()
            case "RICserviceUpdate":
                self._on_service_update(message)
            case "E2nodeConfigurationUpdate":
                self._send(messages.configuration_update_acknowledge(message))
            case "ResetRequest":
                self._on_reset(message)
            case "ErrorIndication":
                log.warning("%s reports an error: %s", self.id, message.cause)
                if {Ie.REQUEST_ID, Ie.FUNCTION_ID} <= message.ies.keys():
                    self._on_answer(message, f"{self.id} reports an error: {message.cause}")
            case _:
                log.warning("%s sent %s, which the gateway does not take", self.id, message.name)
                self._send(messages.error_indication(("protocol", "abstract-syntax-error-reject")))

    def _on_indication(self, message: Message) -> None:
        if (request := request_of(message)) != self._subscription:
            return  # It crossed the deletion of its subscription.
        subscribed = self._functions[request.function].measurements
        self._report(kpm.read_reports(message[Ie.INDICATION_MESSAGE], subscribed))

    def _report(self, reports: list[kpm.UeReport]) -> None:
        """A report cannot be empty, so a node whose last UE has left falls silent."""
        if self._silence:
            self._silence.cancel()
        silence_s = _SILENT_PERIODS * self._settings.report_period_ms / 1000
        self._silence = asyncio.get_running_loop().call_later(silence_s, self._report, [])
        self._on_reports(self, reports)

    def _on_answer(self, message: Message, failure: str | None) -> None:
        if on_answer := self._controls.pop(request_of(message), None):
            on_answer(failure)

    def _on_service_update(self, message: Message) -> None:
        deleted = message.items(Ie.FUNCTIONS_DELETED, Ie.FUNCTION_ID_ITEM)
        self._send(messages.service_update_acknowledge(message))
        for each in deleted:
            self._functions.pop(each["ranFunctionID"], None)
        self._learn_functions(message)
        self._subscribe()

    def _on_reset(self, message: Message) -> None:
        self._send(messages.reset_response(message))
        log.warning("%s was reset: %s", self.id, message.cause)
        self._subscription = None  # A reset deletes it.
        self._fail_controls(f"{self.id} was reset before it answered")
        self._subscribe()

    def _fail_controls(self, failure: str) -> None:
        while self._controls:
            self._controls.popitem()[1](failure)

    def _learn_functions(self, message: Message) -> None:
        for function in messages.announced_functions(message):
            self._functions[function["ranFunctionID"]] = self._read_function(function)

    def _read_function(self, function: dict[str, Any]) -> _Function:
        oid, definition = function.get("ranFunctionOID"), function["ranFunctionDefinition"]
        try:
            offered = kpm.offered(definition) if oid in kpm.OIDS else set()
            actions = rc.offered(definition) if oid == rc.OID else set()
        except Malformed as error:
            log.warning(
                "%s: RAN function %d is not used: %s", self.id, function["ranFunctionID"], error
            )
            return _Function([], set())
        return _Function([name for name in metrics.MEASUREMENTS if name in offered], actions)

    def _subscribe(self) -> None:
        self.unsubscribe()
        period_ms = self._settings.report_period_ms
        for number, function in self._functions.items():
            if function.measurements:
                self._subscription = request = self._new_request(number)
                action = kpm.action(function.measurements, period_ms, self._settings.sst)
                self._send(messages.subscription_request(request, kpm.trigger(period_ms), action))
                return
        log.info("%s offers no UE's throughput or resource blocks (KPM style 4)", self.id)

    def unsubscribe(self) -> None:
        if self._subscription and self._subscription.function in self._functions:
            self._send(messages.subscription_delete_request(self._subscription))
        self._subscription = None

    def _new_request(self, function: int) -> Request:
        return Request(_REQUESTOR, next(self._instances) % 65536, function)
