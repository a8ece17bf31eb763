"""E2SM-KPM 2.03 and 3.00, the service model for measurements: report style 4, of each UE."""

from statistics import fmean
from typing import Any, NamedTuple

from e2gateway.codec.bits import Malformed
from e2gateway.codec.e2sm import (
    FUNCTION_NAME,
    MAX_STYLES,
    NAME,
    NUMBER,
    TRIGGER_STYLES,
    UE_ID,
    UINT32,
    UeIdentity,
)
from e2gateway.codec.per import (
    Choice,
    Enumerated,
    Integer,
    ListOf,
    Null,
    Octets,
    Real,
    Sequence,
    unsupported,
)

OIDS = ("1.3.6.1.4.1.53148.1.2.2.2", "1.3.6.1.4.1.53148.1.3.2.2")  # srsRAN's 3.00 has the first.
_STYLE = 4

_TRUE = Enumerated(("true",))
_PERIOD_MS = Integer((1, 2**32 - 1))
_MEASUREMENT_ID = Integer((1, 65536), extensible=True)
_UNBOUNDED = 2**31 - 1

_REPORT_STYLE = Sequence(
    {
        "ric-ReportStyle-Type": NUMBER,
        "ric-ReportStyle-Name": NAME,
        "ric-ActionFormat-Type": NUMBER,
        "measInfo-Action-List": ListOf(Sequence({"measName": NAME, "measID?": _MEASUREMENT_ID})),
        "ric-IndicationHeaderFormat-Type": NUMBER,
        "ric-IndicationMessageFormat-Type": NUMBER,
    }
)
DEFINITION = Sequence(
    {
        "ranFunction-Name": FUNCTION_NAME,
        "ric-EventTriggerStyle-List?": TRIGGER_STYLES,
        "ric-ReportStyle-List?": ListOf(_REPORT_STYLE, MAX_STYLES),
    }
)

_PERIODIC = Sequence({"reportingPeriod": _PERIOD_MS})
TRIGGER = Sequence({"eventDefinition-formats": Choice({"eventDefinition-Format1": _PERIODIC})})

_LABEL = Sequence(
    {
        "noLabel?": _TRUE,
        **unsupported(
            "plmnID? sliceID? fiveQI? qFI? qCI? qCImax? qCImin? aRPmax? aRPmin? bitrateRange? "
            "layerMU-MIMO? sUM? distBinX? distBinY? distBinZ? preLabelOverride? startEndInd? "
            "min? max? avg?"
        ),
    }
)
_MEASUREMENTS = ListOf(
    Sequence(
        {
            "measType": Choice({"measName": NAME, "measID": _MEASUREMENT_ID}),
            "labelInfoList": ListOf(Sequence({"measLabel": _LABEL}), _UNBOUNDED),
        }
    )
)
_CONDITION = Sequence(
    {
        "testType": Choice(
            unsupported("gBR aMBR isStat isCatM rSRP rSRQ"),
            {**unsupported("ul-rSRP cQI fiveQI qCI"), "sNSSAI": _TRUE},
        ),
        "testExpr?": Enumerated(("equal", "greaterthan", "lessthan", "contains", "present")),
        "testValue?": Choice(
            {
                **unsupported("valueInt valueEnum valueBool valueBitS"),
                "valueOctS": Octets(),
                **unsupported("valuePrtS"),
            }
        ),
    }
)
_MATCHING_UES = Sequence(
    {
        "matchingUeCondList": ListOf(Sequence({"testCondInfo": _CONDITION}), 32768),
        "subscriptionInfo": Sequence(
            {
                "measInfoList": _MEASUREMENTS,
                "granulPeriod": _PERIOD_MS,
                **unsupported("cellGlobalID?"),
            }
        ),
    }
)
ACTION = Sequence(
    {
        "ric-Style-Type": NUMBER,
        "actionDefinition-formats": Choice(
            unsupported(
                "actionDefinition-Format1 actionDefinition-Format2 actionDefinition-Format3"
            ),
            {"actionDefinition-Format4": _MATCHING_UES},
        ),
    }
)

_RECORD = ListOf(Choice({"integer": UINT32, "real": Real(), "noValue": Null()}), _UNBOUNDED)
_REPORT = Sequence(
    {
        "measData": ListOf(Sequence({"measRecord": _RECORD, "incompleteFlag?": _TRUE})),
        "measInfoList?": _MEASUREMENTS,
        "granulPeriod?": _PERIOD_MS,
    }
)
_UE_REPORTS = Sequence(
    {"ueMeasReportList": ListOf(Sequence({"ueID": UE_ID, "measReport": _REPORT}))}
)
INDICATION = Sequence(
    {
        "indicationMessage-formats": Choice(
            unsupported("indicationMessage-Format1 indicationMessage-Format2"),
            {"indicationMessage-Format3": _UE_REPORTS},
        )
    }
)


class UeReport(NamedTuple):
    """One UE's measurements by name, each as the mean of its records."""

    ue: UeIdentity
    values: dict[str, float]


def offered(definition: bytes) -> set[str]:
    """The measurements that a RAN function can report for each UE."""
    return {
        each["measName"]
        for style in DEFINITION.decode(definition).get("ric-ReportStyle-List", ())
        if style["ric-ReportStyle-Type"] == _STYLE
        for each in style["measInfo-Action-List"]
    }


def trigger(period_ms: int) -> bytes:
    periodic = ("eventDefinition-Format1", {"reportingPeriod": period_ms})
    return TRIGGER.encode({"eventDefinition-formats": periodic})


def action(names: list[str], period_ms: int, sst: int) -> bytes:
    """Asks for these measurements of each UE in a slice."""
    in_slice = {
        "testType": ("sNSSAI", "true"),
        "testExpr": "equal",
        "testValue": ("valueOctS", bytes([sst])),
    }
    unlabelled = [{"measLabel": {"noLabel": "true"}}]
    wanted = [{"measType": ("measName", name), "labelInfoList": unlabelled} for name in names]
    definition = {
        "matchingUeCondList": [{"testCondInfo": in_slice}],
        "subscriptionInfo": {"measInfoList": wanted, "granulPeriod": period_ms},
    }
    return ACTION.encode(
        {
            "ric-Style-Type": _STYLE,
            "actionDefinition-formats": ("actionDefinition-Format4", definition),
        }
    )


def read_reports(message: bytes, subscribed: list[str]) -> list[UeReport]:
    _, reports = INDICATION.decode(message)["indicationMessage-formats"]
    return [
        UeReport(each["ueID"], _means(each["measReport"], subscribed))
        for each in reports["ueMeasReportList"]
    ]


def _means(report: dict[str, Any], subscribed: list[str]) -> dict[str, float]:
    names = [each["measType"][1] for each in report.get("measInfoList", ())] or subscribed
    samples: dict[str, list[float]] = {}
    for data in report["measData"]:
        if len(record := data["measRecord"]) != len(names):
            raise Malformed(f"a record has {len(record)} values for {len(names)} measurements")
        for name, (_, value) in zip(names, record, strict=True):
            if value is not None and 0 <= value < 2**32:
                samples.setdefault(name, []).append(value)
    return {name: fmean(values) for name, values in samples.items()}
