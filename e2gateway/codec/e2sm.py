"""What the service models share: names, and the identities of networks, cells and UEs."""

from typing import Any

from controller.model.identities import CellId, Plmn
from e2gateway.codec.bits import Malformed
from e2gateway.codec.per import Bits, Choice, Integer, ListOf, Octets, Sequence, Text, unsupported

UeIdentity = tuple[str, dict[str, Any]]
"""A value of `UE_ID`."""

NAME = Text(1, 150)
NUMBER = Integer()
UINT32 = Integer((0, 2**32 - 1))
MAX_STYLES = 63
FUNCTION_NAME = Sequence(
    {
        "ranFunction-ShortName": NAME,
        "ranFunction-E2SM-OID": Text(1, 1000),
        "ranFunction-Description": NAME,
        "ranFunction-Instance?": NUMBER,
    }
)
TRIGGER_STYLES = ListOf(
    Sequence(
        {
            "ric-EventTriggerStyle-Type": NUMBER,
            "ric-EventTriggerStyle-Name": NAME,
            "ric-EventTriggerFormat-Type": NUMBER,
        }
    ),
    MAX_STYLES,
)

_PLMN = Octets(3)
_NR_CGI = Sequence({"pLMNIdentity": _PLMN, "nRCellIdentity": Bits(36, 36)})
_GUAMI = Sequence(
    {
        "pLMNIdentity": _PLMN,
        "aMFRegionID": Bits(8, 8),
        "aMFSetID": Bits(10, 10),
        "aMFPointer": Bits(6, 6),
    }
)
_GNB_UE = Sequence(
    {
        "amf-UE-NGAP-ID": Integer((0, 2**40 - 1)),
        "guami": _GUAMI,
        "gNB-CU-UE-F1AP-ID-List?": ListOf(Sequence({"gNB-CU-UE-F1AP-ID": UINT32}), 4),
        "gNB-CU-CP-UE-E1AP-ID-List?": ListOf(Sequence({"gNB-CU-CP-UE-E1AP-ID": UINT32})),
        "ran-UEID?": Octets(8),
        "m-NG-RAN-UE-XnAP-ID?": UINT32,
        "globalGNB-ID?": Sequence(
            {"pLMNIdentity": _PLMN, "gNB-ID": Choice({"gNB-ID": Bits(22, 32)})}
        ),
    }
)
UE_ID = Choice(
    {
        "gNB-UEID": _GNB_UE,
        "gNB-DU-UEID": Sequence({"gNB-CU-UE-F1AP-ID": UINT32, "ran-UEID?": Octets(8)}),
        **unsupported("gNB-CU-UP-UEID ng-eNB-UEID ng-eNB-DU-UEID en-gNB-UEID eNB-UEID"),
    }
)


def write_plmn(plmn: Plmn) -> bytes:
    """Two digits to a byte, the first in the low half (TS 24.008 §10.5.1.3)."""
    mcc, mnc = plmn.mcc, plmn.mnc.ljust(3, "f")
    return bytes.fromhex(mcc[1] + mcc[0] + mnc[2] + mcc[2] + mnc[1] + mnc[0])


def read_plmn(data: bytes) -> Plmn:
    digits = data.hex()
    mcc, mnc = digits[1] + digits[0] + digits[3], digits[5] + digits[4] + digits[2]
    try:
        return Plmn(f"{mcc}-{mnc.removesuffix('f')}")
    except ValueError:
        raise Malformed(f"{digits} is not a PLMN") from None


def cell_number(cell: CellId) -> int:
    return int(cell.rpartition("-")[2], 16)


def write_cgi(cell: CellId) -> bytes:
    """An NR cell's global identity."""
    identity = {"pLMNIdentity": write_plmn(cell.plmn), "nRCellIdentity": (cell_number(cell), 36)}
    return _NR_CGI.encode(identity)


def f1ap_id(ue: UeIdentity) -> int | None:
    """The number by which a gNB's central and distributed units both know a UE."""
    _, fields = ue
    found: int | None = fields.get("gNB-CU-UE-F1AP-ID-List", [fields])[0].get("gNB-CU-UE-F1AP-ID")
    return found
