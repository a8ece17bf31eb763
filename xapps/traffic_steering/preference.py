"""The policy type ORAN_TrafficSteeringPreference_2.0.0."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, ClassVar, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, model_validator
from pydantic.alias_generators import to_camel

from controller.sdk import Slice, Ue

Preference = Literal["SHALL", "PREFER", "AVOID", "FORBID"]


def _complete(schema: dict[str, Any], model: type["_Object"]) -> None:
    """Has the published schema say all that `_Object` enforces."""
    for name, field in schema["properties"].items():
        if "default" in field:
            schema["properties"][name] = field["anyOf"][0]
    for keyword, names in (("oneOf", model.one_of), ("anyOf", model.any_of)):
        if names:
            schema[keyword] = [{"required": [name]} for name in names]


class _Object(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        strict=True,
        frozen=True,
        alias_generator=to_camel,
        json_schema_extra=_complete,
    )
    one_of: ClassVar[tuple[str, ...]] = ()
    any_of: ClassVar[tuple[str, ...]] = ()

    @model_validator(mode="after")
    def _has_the_right_fields(self) -> Self:
        given = {type(self).model_fields[f].alias: getattr(self, f) for f in self.model_fields_set}
        if None in given.values():
            raise ValueError("leave a field out, instead of giving null")
        if self.one_of and len(given.keys() & self.one_of) != 1:
            raise ValueError(f"give exactly one of {' and '.join(self.one_of)}")
        if self.any_of and not given.keys() & self.any_of:
            raise ValueError(f"give {' or '.join(self.any_of)}")
        return self


class PlmnId(_Object):
    mcc: str = Field(pattern="^[0-9]{3}$")
    mnc: str = Field(pattern="^[0-9]{2,3}$")

    def __str__(self) -> str:
        return f"{self.mcc}-{self.mnc}"


class CId(_Object):
    one_of = ("ncI", "ecI")

    nc_i: int | None = Field(None, ge=0, lt=2**36)
    ec_i: int | None = Field(None, ge=0, lt=2**28)


class GlobalCellId(_Object):
    plmn_id: PlmnId
    c_id: CId

    def __str__(self) -> str:
        nci, eci = self.c_id.nc_i, self.c_id.ec_i
        return f"{self.plmn_id}-{eci:07X}" if nci is None else f"{self.plmn_id}-{nci:09X}"


class SliceId(_Object):
    sst: int = Field(ge=0, le=255)
    sd: str | None = Field(None, pattern="^[0-9A-Fa-f]{6}$")
    plmn_id: PlmnId

    def is_used_by(self, ue: Ue) -> bool:
        wanted = self.sst, int(self.sd, 16) if self.sd else Slice.NO_SD
        used = ((each.sst, Slice.NO_SD if each.sd is None else each.sd) for each in ue.slices)
        return wanted in used and str(self.plmn_id) == ue.serving_plmn


class QosId(_Object):
    one_of = ("5qI", "qcI")

    five_qi: int | None = Field(None, alias="5qI", ge=1, le=256)
    qc_i: int | None = Field(None, ge=1, le=256)


class Scope(_Object):
    any_of = ("ueId", "sliceId")

    ue_id: str | None = Field(None, pattern="^[0-9A-Fa-f]{16}$")
    slice_id: SliceId | None = None
    qos_id: QosId | None = None
    cell_id: GlobalCellId | None = None

    def covers(self, ue: Ue) -> bool:
        qos = self.qos_id
        return (
            (self.ue_id is None or self.ue_id.lower() == ue.id)
            and (self.slice_id is None or self.slice_id.is_used_by(ue))
            and (qos is None or any(b.qci == (qos.five_qi or qos.qc_i) for b in ue.bearers))
            and (self.cell_id is None or str(self.cell_id) == ue.serving_cell)
        )


class TspResource(_Object):
    cell_id_list: list[GlobalCellId]
    preference: Preference
    primary: bool | None = None


class Preferences:
    """What a policy says of primary cells, or of secondary ones.

    Each preference has its cells with their importance, which falls from 1 along a statement.
    """

    def __init__(self, statements: Iterable[TspResource]) -> None:
        self.cells: dict[str, dict[str, float]] = {p: {} for p in get_args(Preference)}
        for statement in statements:
            listed = dict.fromkeys(map(str, statement.cell_id_list))
            cells = self.cells[statement.preference]
            for place, cell in enumerate(listed):
                cells[cell] = max(cells.get(cell, 0), 1 - place / len(listed))


class TrafficSteeringPreference(_Object):
    """Which cells a UE, or the UEs of a slice, shall use, prefer, avoid or keep out of."""

    scope: Scope
    tsp_resources: list[TspResource] = Field(min_length=1)

    # Non-real-time RICs leave `primary` out when they mean handovers, so that is about both kinds.
    @cached_property
    def of_primary(self) -> Preferences:
        return Preferences(each for each in self.tsp_resources if each.primary is not False)

    @cached_property
    def of_secondary(self) -> Preferences:
        return Preferences(each for each in self.tsp_resources if each.primary is not True)
