"""Between wire messages and model values. Reading raises `ValueError` for a bad field."""

import re
from typing import Any

from controller.e2 import v1 as pb
from controller.model.errors import Invalid, parse, quoted
from controller.model.identities import CellId, Name, Plmn, Rat, UeId
from controller.model.topology import NestedCell
from controller.model.ue import Restrictions, TrackingArea, Ue

MAX_EQUIVALENT_PLMNS = 15
_SUPI = re.compile(r"[!-~]{1,256}")
_RATS = {pb.RAT_NR: Rat.NR, pb.RAT_LTE: Rat.LTE, pb.RAT_UMTS: Rat.UMTS, pb.RAT_GSM: Rat.GSM}
_WIRE_RATS = {rat: number for number, rat in _RATS.items()}


def read_ue(ue_id: str, node: Name, context: pb.UeContext) -> Ue:
    cell = CellId(context.serving_cell)
    serving_plmn = Plmn(context.serving_plmn or cell.plmn)
    if context.supi and not _SUPI.fullmatch(context.supi):
        raise ValueError("supi must be at most 256 printable ASCII characters, with no space")
    return Ue(
        id=UeId(ue_id),
        node=node,
        serving_cell=cell,
        serving_plmn=serving_plmn,
        home_plmn=Plmn(context.home_plmn or serving_plmn),
        supi=context.supi or None,
        restrictions=(
            _read_restrictions(context.restrictions) if context.HasField("restrictions") else None
        ),
    )


def write_ue(ue: Ue) -> pb.UeContext:
    return pb.UeContext(
        serving_cell=ue.serving_cell,
        serving_plmn=ue.serving_plmn,
        home_plmn=ue.home_plmn,
        supi=ue.supi or "",
        restrictions=_write_restrictions(ue.restrictions) if ue.restrictions else None,
    )


def _read_restrictions(wire: pb.RestrictionList) -> Restrictions:
    if len(wire.equivalent_plmns) > MAX_EQUIVALENT_PLMNS:
        raise ValueError(f"a restriction list has at most {MAX_EQUIVALENT_PLMNS} equivalent PLMNs")
    if unknown := set(wire.forbidden_rats) - _RATS.keys():
        raise ValueError(f"forbidden_rats holds {unknown.pop()}, which is not a RAT")
    return Restrictions(
        tuple(Plmn(plmn) for plmn in wire.equivalent_plmns),
        tuple(TrackingArea(Plmn(area.plmn), area.tac) for area in wire.forbidden_areas),
        tuple(_RATS[rat] for rat in wire.forbidden_rats),
    )


def _write_restrictions(restrictions: Restrictions) -> pb.RestrictionList:
    return pb.RestrictionList(
        equivalent_plmns=restrictions.plmns,
        forbidden_areas=[
            pb.TrackingArea(plmn=a.plmn, tac=a.tac) for a in restrictions.forbidden_areas
        ],
        forbidden_rats=[_WIRE_RATS[rat] for rat in restrictions.forbidden_rats],
    )


def read_cell(wire: pb.CellAnnouncement) -> NestedCell:
    fields: dict[str, Any] = {"id": wire.id}
    if wire.plmns:
        fields["plmns"] = list(wire.plmns)
    if wire.HasField("tac"):
        fields["tac"] = wire.tac
    if wire.HasField("pci"):
        fields["pci"] = wire.pci
    if wire.HasField("location"):
        fields["location"] = {"lat": wire.location.lat_deg, "lon": wire.location.lon_deg}
    try:
        return parse(NestedCell, fields)
    except Invalid as error:
        raise ValueError(f"cell {quoted(wire.id)}: {error}") from None


def write_cell(cell: NestedCell) -> pb.CellAnnouncement:
    at = cell.location
    return pb.CellAnnouncement(
        id=cell.id,
        tac=cell.tac,
        plmns=cell.plmns,
        pci=cell.pci,
        location=pb.Location(lat_deg=at.lat, lon_deg=at.lon) if at else None,
    )
