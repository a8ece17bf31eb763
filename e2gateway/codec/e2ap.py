"""E2AP messages as a name and information elements (IEs). pycrate does the encoding."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any

from pycrate_asn1dir.E2AP import E2AP_PDU_Descriptions
from pycrate_asn1rt.asnobj import ASN1Obj

from e2gateway.codec.bits import Malformed

ASN1Obj._SILENT = True  # It would log each unknown extension.
_PDU = E2AP_PDU_Descriptions.E2AP_PDU
_PDU._SAFE_VAL = False  # An answer repeats what the node wrote, even a `_` in a printable string.

Cause = tuple[str, str]

_ROLES = ("initiatingMessage", "successfulOutcome", "unsuccessfulOutcome")
# By procedure code: its criticality, and its messages in the order of `_ROLES`.
_PROCEDURES = {
    1: ("reject", "E2setupRequest", "E2setupResponse", "E2setupFailure"),
    2: ("ignore", "ErrorIndication"),
    3: ("reject", "ResetRequest", "ResetResponse"),
    4: ("reject", "RICcontrolRequest", "RICcontrolAcknowledge", "RICcontrolFailure"),
    5: ("ignore", "RICindication"),
    7: ("reject", "RICserviceUpdate", "RICserviceUpdateAcknowledge"),
    8: ("reject", "RICsubscriptionRequest", "RICsubscriptionResponse", "RICsubscriptionFailure"),
    9: ("reject", "RICsubscriptionDeleteRequest", "RICsubscriptionDeleteResponse"),
    10: ("reject", "E2nodeConfigurationUpdate", "E2nodeConfigurationUpdateAcknowledge"),
    12: ("ignore", "RICsubscriptionDeleteRequired"),
}
_ENVELOPES = {
    name: (role, code, criticality)
    for code, (criticality, *names) in _PROCEDURES.items()
    for role, name in zip(_ROLES, names, strict=False)
}


class Ie(Enum):
    """An information element: its id, its type and its criticality."""

    CAUSE = 1, "Cause", "ignore"
    NODE_ID = 3, "GlobalE2node-ID"
    RIC_ID = 4, "GlobalRIC-ID"
    FUNCTION_ID = 5, "RANfunctionID"
    FUNCTION_ID_ITEM = 6, "RANfunctionID-Item", "ignore"
    FUNCTION = 8, "RANfunction-Item", "ignore"
    FUNCTIONS_ACCEPTED = 9, "RANfunctionsID-List"
    FUNCTIONS_ADDED = 10, "RANfunctions-List"
    FUNCTIONS_DELETED = 11, "RANfunctionsID-List"
    FUNCTIONS_MODIFIED = 12, "RANfunctions-List"
    ACTION = 19, "RICaction-ToBeSetup-Item", "ignore"
    ACK_REQUEST = 21, "RICcontrolAckRequest"
    CONTROL_HEADER = 22, "RICcontrolHeader"
    CONTROL_MESSAGE = 23, "RICcontrolMessage"
    INDICATION_HEADER = 25, "RICindicationHeader"
    INDICATION_MESSAGE = 26, "RICindicationMessage"
    REQUEST_ID = 29, "RICrequestID"
    SUBSCRIPTION = 30, "RICsubscriptionDetails"
    TIME_TO_WAIT = 31, "TimeToWait", "ignore"
    COMPONENTS_UPDATED = 33, "E2nodeComponentConfigUpdate-List"
    COMPONENT_UPDATED = 34, "E2nodeComponentConfigUpdate-Item"
    UPDATE_ACKS = 35, "E2nodeComponentConfigUpdateAck-List"
    UPDATE_ACK = 36, "E2nodeComponentConfigUpdateAck-Item"
    TRANSACTION_ID = 49, "TransactionID"
    COMPONENTS_ADDED = 50, "E2nodeComponentConfigAddition-List"
    COMPONENT_ADDED = 51, "E2nodeComponentConfigAddition-Item"
    ADDITION_ACKS = 52, "E2nodeComponentConfigAdditionAck-List"
    ADDITION_ACK = 53, "E2nodeComponentConfigAdditionAck-Item"
    COMPONENTS_REMOVED = 54, "E2nodeComponentConfigRemoval-List"
    COMPONENT_REMOVED = 55, "E2nodeComponentConfigRemoval-Item"
    REMOVAL_ACKS = 56, "E2nodeComponentConfigRemovalAck-List"
    REMOVAL_ACK = 57, "E2nodeComponentConfigRemovalAck-Item"

    def __init__(self, number: int, asn1_type: str, criticality: str = "reject") -> None:
        self.number, self.asn1_type, self.criticality = number, asn1_type, criticality

    def holding(self, value: object) -> dict[str, Any]:
        return {
            "id": self.number,
            "criticality": self.criticality,
            "value": (self.asn1_type, value),
        }


_IES = {(ie.number, ie.asn1_type): ie for ie in Ie}


@dataclass(frozen=True)
class Message:
    """One E2AP message, with those of its IEs that `Ie` lists."""

    name: str
    ies: Mapping[Ie, Any]

    def __getitem__(self, ie: Ie) -> Any:
        if ie not in self.ies:
            raise Malformed(f"{self.name} has no {ie.asn1_type}")
        return self.ies[ie]

    def items(self, ie: Ie, item: Ie) -> list[dict[str, Any]]:
        """The entries of an IE that is a list, or none if it is absent."""
        entries = [each["value"] for each in self.ies.get(ie, ())]
        if any(asn1_type != item.asn1_type for asn1_type, _ in entries):
            raise Malformed(f"an entry of {ie.asn1_type} is no {item.asn1_type}")
        return [value for _, value in entries]

    @property
    def cause(self) -> str:
        return str(self.ies[Ie.CAUSE][1]) if Ie.CAUSE in self.ies else "no cause given"

    def encode(self) -> bytes:
        role, code, criticality = _ENVELOPES[self.name]
        body = {"protocolIEs": [ie.holding(value) for ie, value in self.ies.items()]}
        value = {"procedureCode": code, "criticality": criticality, "value": (self.name, body)}
        try:
            _PDU.set_val((role, value))
            return bytes(_PDU.to_aper())
        except Exception as error:  # As in `decode`.
            raise Malformed(f"it has a value that {self.name} cannot repeat: {error}") from error


def decode(data: bytes) -> Message:
    """Raises `Malformed`, and nothing else, whatever the bytes are."""
    try:
        _PDU.from_aper(data)
        name, body = _PDU.get_val()[1]["value"]
        found = {(each["id"], each["value"][0]): each["value"][1] for each in body["protocolIEs"]}
    except Exception as error:  # pycrate's errors have no common class, and may be built-in ones.
        raise Malformed("it is not E2AP in aligned PER") from error
    return Message(name, {_IES[key]: value for key, value in found.items() if key in _IES})
