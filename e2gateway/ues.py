"""The UEs that nodes report, and the handovers whose ends are awaited."""

import time
from typing import NamedTuple, Self

from controller.model.identities import CellId
from e2gateway.codec.e2sm import UeIdentity, f1ap_id, write_plmn
from e2gateway.identity import NodeId
from e2gateway.settings import GnbSettings

_ARRIVAL_S = 30
_NAMED_BY_AMF = 1 << 40


class ReportedUe(NamedTuple):
    """A UE, as far as a node's report and the operator's settings tell."""

    id: str
    """Its F1AP id or, if it has none, its AMF UE NGAP id above `_NAMED_BY_AMF`."""
    node: NodeId
    cell: CellId
    at_cu: UeIdentity | None
    """How a handover names it, if that is known."""

    @classmethod
    def of(cls, identity: UeIdentity, node: NodeId, cell: CellId, settings: GnbSettings) -> Self:
        kind, fields = identity
        if (number := f1ap_id(identity)) is None:
            number = _NAMED_BY_AMF + fields["amf-UE-NGAP-ID"]
        at_cu = identity if kind == "gNB-UEID" else _configured(identity, number, settings)
        return cls(f"{number:016x}", node, cell, at_cu)

    @property
    def amf_id(self) -> int | None:
        return self.at_cu[1]["amf-UE-NGAP-ID"] if self.at_cu else None


def _configured(at_du: UeIdentity, number: int, settings: GnbSettings) -> UeIdentity | None:
    if not (guami := settings.guami) or number not in settings.amf_ue_ids:
        return None
    fields = {
        "amf-UE-NGAP-ID": settings.amf_ue_ids[number],
        "guami": {
            "pLMNIdentity": write_plmn(guami.plmn),
            "aMFRegionID": (guami.region, 8),
            "aMFSetID": (guami.set, 10),
            "aMFPointer": (guami.pointer, 6),
        },
        "gNB-CU-UE-F1AP-ID-List": [{"gNB-CU-UE-F1AP-ID": number}],
    }
    return "gNB-UEID", fields | {
        name: value for name, value in at_du[1].items() if name == "ran-UEID"
    }


class Handover(NamedTuple):
    """A handover that has been commanded."""

    station: str
    source_ues: dict[str, ReportedUe]
    """The UEs of that base station, which this one leaves when it arrives."""
    ue: ReportedUe
    target: CellId
    deadline_s: float


class Handovers:
    """Recognises a UE at its target by its AMF UE NGAP id, which a handover does not change."""

    def __init__(self) -> None:
        self._by_amf_id: dict[int | None, Handover] = {}
        self._left: dict[NodeId, set[str]] = {}

    def begin(
        self, station: str, source_ues: dict[str, ReportedUe], ue: ReportedUe, target: CellId
    ) -> None:
        now_s = time.monotonic()
        self._by_amf_id = {
            key: each for key, each in self._by_amf_id.items() if each.deadline_s > now_s
        }
        self._by_amf_id[ue.amf_id] = Handover(station, source_ues, ue, target, now_s + _ARRIVAL_S)

    def end(self, ue: ReportedUe) -> None:
        self._by_amf_id.pop(ue.amf_id, None)

    def complete(self, handover: Handover) -> None:
        self.end(handover.ue)
        handover.source_ues.pop(handover.ue.id, None)
        self._left.setdefault(handover.ue.node, set()).add(handover.ue.id)

    def take_left(self, node: NodeId) -> set[str]:
        """The UEs that have left a node since its last report. The next may still list them."""
        return self._left.pop(node, set())

    def of(self, ue: ReportedUe) -> Handover | None:
        found = self._by_amf_id.get(ue.amf_id)
        return found if found and found.deadline_s > time.monotonic() else None
