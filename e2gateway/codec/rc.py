"""E2SM-RC 1.03, the service model for control: slice quotas and handovers."""

from enum import Enum
from typing import Any, NamedTuple

from controller.model.identities import Plmn
from e2gateway.codec.e2sm import (
    FUNCTION_NAME,
    MAX_STYLES,
    NAME,
    NUMBER,
    TRIGGER_STYLES,
    UE_ID,
    UeIdentity,
    write_plmn,
)
from e2gateway.codec.per import (
    Choice,
    Enumerated,
    Integer,
    ListOf,
    Null,
    Octets,
    Real,
    Recursive,
    Sequence,
    Type,
    unsupported,
)

OID = "1.3.6.1.4.1.53148.1.1.2.3"

_ID = Integer((1, 65535), extensible=True)
_PARAMETER_ID = Integer((1, 2**32 - 1), extensible=True)

_NAMED = {"ranParameter-ID": _PARAMETER_ID, "ranParameter-name": NAME}
_MEMBERS = ListOf(Sequence({**_NAMED, "ranParameter-Definition?": Recursive(lambda: _SHAPE)}))
_SHAPE: Type = Sequence(
    {
        "ranParameter-Definition-Choice": Choice(
            {
                "choiceLIST": Sequence({"ranParameter-List": _MEMBERS}),
                "choiceSTRUCTURE": Sequence({"ranParameter-STRUCTURE": _MEMBERS}),
            }
        )
    }
)
_PARAMETERS = ListOf(Sequence(_NAMED, {"ranParameter-Definition": _SHAPE}))

# A definition's triggers, reports and inserts are read only because its controls come after them.
_BREAKPOINT = Sequence(
    {
        "callProcessBreakpoint-ID": _ID,
        "callProcessBreakpoint-Name": NAME,
        "ran-CallProcessBreakpointParameters-List?": _PARAMETERS,
    }
)
_CALL_PROCESS = Sequence(
    {
        "callProcessType-ID": _ID,
        "callProcessType-Name": NAME,
        "callProcessBreakpoints-List": ListOf(_BREAKPOINT),
    }
)
_TRIGGERS = Sequence(
    {
        "ric-EventTriggerStyle-List": TRIGGER_STYLES,
        "ran-L2Parameters-List?": _PARAMETERS,
        "ran-CallProcessTypes-List?": ListOf(_CALL_PROCESS),
        "ran-UEIdentificationParameters-List?": _PARAMETERS,
        "ran-CellIdentificationParameters-List?": _PARAMETERS,
    }
)
_REPORT_STYLE = Sequence(
    {
        "ric-ReportStyle-Type": NUMBER,
        "ric-ReportStyle-Name": NAME,
        "ric-SupportedEventTriggerStyle-Type": NUMBER,
        "ric-ReportActionFormat-Type": NUMBER,
        "ric-IndicationHeaderFormat-Type": NUMBER,
        "ric-IndicationMessageFormat-Type": NUMBER,
        "ran-ReportParameters-List?": _PARAMETERS,
    }
)
_INSERT = Sequence(
    {
        "ric-InsertIndication-ID": _ID,
        "ric-InsertIndication-Name": NAME,
        "ran-InsertIndicationParameters-List?": _PARAMETERS,
    }
)
_INSERT_STYLE = Sequence(
    {
        "ric-InsertStyle-Type": NUMBER,
        "ric-InsertStyle-Name": NAME,
        "ric-SupportedEventTriggerStyle-Type": NUMBER,
        "ric-ActionDefinitionFormat-Type": NUMBER,
        "ric-InsertIndication-List?": ListOf(_INSERT),
        "ric-IndicationHeaderFormat-Type": NUMBER,
        "ric-IndicationMessageFormat-Type": NUMBER,
        "ric-CallProcessIDFormat-Type": NUMBER,
    }
)
_CONTROL_ACTION = Sequence(
    {
        "ric-ControlAction-ID": _ID,
        "ric-ControlAction-Name": NAME,
        "ran-ControlActionParameters-List?": _PARAMETERS,
    }
)
_CONTROL_STYLE = Sequence(
    {
        "ric-ControlStyle-Type": NUMBER,
        "ric-ControlStyle-Name": NAME,
        "ric-ControlAction-List?": ListOf(_CONTROL_ACTION),
        "ric-ControlHeaderFormat-Type": NUMBER,
        "ric-ControlMessageFormat-Type": NUMBER,
        "ric-CallProcessIDFormat-Type?": NUMBER,
        "ric-ControlOutcomeFormat-Type": NUMBER,
        "ran-ControlOutcomeParameters-List?": ListOf(_PARAMETERS.item, 255),
    }
)
DEFINITION = Sequence(
    {
        "ranFunction-Name": FUNCTION_NAME,
        "ranFunctionDefinition-EventTrigger?": _TRIGGERS,
        "ranFunctionDefinition-Report?": Sequence(
            {"ric-ReportStyle-List": ListOf(_REPORT_STYLE, MAX_STYLES)}
        ),
        "ranFunctionDefinition-Insert?": Sequence(
            {"ric-InsertStyle-List": ListOf(_INSERT_STYLE, MAX_STYLES)}
        ),
        "ranFunctionDefinition-Control?": Sequence(
            {"ric-ControlStyle-List": ListOf(_CONTROL_STYLE, MAX_STYLES)}
        ),
        "ranFunctionDefinition-Policy?": Null(),  # The last field, so it can be left unread.
    }
)

_HEADER_FORMAT_1 = Sequence(
    {
        "ueID": UE_ID,
        "ric-Style-Type": NUMBER,
        "ric-ControlAction-ID": _ID,
        "ric-ControlDecision?": Enumerated(("accept", "reject")),
    }
)
HEADER = Sequence(
    {"ric-controlHeader-formats": Choice({"controlHeader-Format1": _HEADER_FORMAT_1})}
)

_VALUE = Choice(
    {
        **unsupported("valueBoolean"),
        "valueInt": NUMBER,
        "valueReal": Real(),
        **unsupported("valueBitS"),
        "valueOctS": Octets(),
        **unsupported("valuePrintableString"),
    }
)
_STRUCTURE = Sequence({"sequence-of-ranParameters?": ListOf(Recursive(lambda: _PARAMETER))})
_PARAMETER: Type = Sequence(
    {
        "ranParameter-ID": _PARAMETER_ID,
        "ranParameter-valueType": Choice(
            {
                "ranP-Choice-ElementTrue": Sequence({"ranParameter-value": _VALUE}),
                "ranP-Choice-ElementFalse": Sequence({"ranParameter-value?": _VALUE}),
                "ranP-Choice-Structure": Sequence({"ranParameter-Structure": _STRUCTURE}),
                "ranP-Choice-List": Sequence(
                    {"ranParameter-List": Sequence({"list-of-ranParameter": ListOf(_STRUCTURE)})}
                ),
            }
        ),
    }
)
_MESSAGE_FORMAT_1 = Sequence({"ranP-List": ListOf(_PARAMETER, low=0)})
MESSAGE = Sequence(
    {"ric-controlMessage-formats": Choice({"controlMessage-Format1": _MESSAGE_FORMAT_1})}
)


class Action(Enum):
    """A control, as its style and its action's number."""

    SLICE_QUOTA = (2, 6)
    HANDOVER = (3, 1)

    def __str__(self) -> str:
        style, action = self.value
        return f"{self.name.lower().replace('_', ' ')} control (RC style {style}, action {action})"


class Control(NamedTuple):
    """A control that is ready to send."""

    header: bytes
    message: bytes


def offered(definition: bytes) -> set[Action]:
    controls = DEFINITION.decode(definition).get("ranFunctionDefinition-Control", {})
    listed = {
        (style["ric-ControlStyle-Type"], action["ric-ControlAction-ID"])
        for style in controls.get("ric-ControlStyle-List", ())
        for action in style.get("ric-ControlAction-List", ())
    }
    return {action for action in Action if action.value in listed}


def handover(ue: UeIdentity, target_cgi: bytes) -> Control:
    # Target primary cell > choice of target cell > NR cell > NR CGI.
    return _control(Action.HANDOVER, ue, {1: {2: {3: {4: target_cgi}}}})


def slice_quota(
    plmn: Plmn, sst: int, sd: int | None, min_pct: int, max_pct: int, dedicated_pct: int = 0
) -> Control:
    s_nssai = {9: bytes([sst])} | ({} if sd is None else {10: sd.to_bytes(3)})
    policy = {5: [{6: {7: write_plmn(plmn), 8: s_nssai}}]}
    group = {3: policy, 11: min_pct, 12: max_pct, 13: dedicated_pct}
    any_ue = ("gNB-DU-UEID", {"gNB-CU-UE-F1AP-ID": 0})  # Every header must name one.
    return _control(Action.SLICE_QUOTA, any_ue, {1: [{2: group}]})


def _control(action: Action, ue: UeIdentity, parameters: dict[int, Any]) -> Control:
    style, number = action.value
    header = {"ueID": ue, "ric-Style-Type": style, "ric-ControlAction-ID": number}
    message = {"ranP-List": _parameters(parameters)}
    return Control(
        HEADER.encode({"ric-controlHeader-formats": ("controlHeader-Format1", header)}),
        MESSAGE.encode({"ric-controlMessage-formats": ("controlMessage-Format1", message)}),
    )


def _parameters(by_id: dict[int, Any]) -> list[dict[str, Any]]:
    return [
        {"ranParameter-ID": number, "ranParameter-valueType": _typed(value)}
        for number, value in by_id.items()
    ]


def _typed(value: object) -> tuple[str, Any]:
    match value:
        case dict():
            structure = {"sequence-of-ranParameters": _parameters(value)}
            return "ranP-Choice-Structure", {"ranParameter-Structure": structure}
        case list():
            items = [{"sequence-of-ranParameters": _parameters(each)} for each in value]
            return "ranP-Choice-List", {"ranParameter-List": {"list-of-ranParameter": items}}
        case _:
            kind = "valueOctS" if isinstance(value, bytes) else "valueInt"
            return "ranP-Choice-ElementFalse", {"ranParameter-value": (kind, value)}
