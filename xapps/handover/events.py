"""The measurement events of TS 36.331 §5.5.4: which one applies to a neighbour, and how well."""

from collections.abc import Iterator
from typing import NamedTuple

from controller.sdk import Cell, Measurement, MeasurementEvent, Plmn, Report
from xapps.handover.settings import Settings


class Event(NamedTuple):
    """A neighbour held against one event. The margin is positive where the condition is met."""

    name: str
    cell: Cell
    rsrp_dbm: float
    margin_db: float
    plmn: Plmn | None = None
    offset_db: float = 0
    """For A3: what the cells' offsets add to the neighbour."""


def share_a_carrier(one: Cell, other: Cell, settings: Settings) -> bool:
    if one.arfcn is None or other.arfcn is None:
        return one.rat is other.rat and settings.assume_same_carrier
    return one.rat is other.rat and one.arfcn == other.arfcn


def events_for(
    report: Report, neighbour: Measurement, settings: Settings, pair_offset_db: float
) -> Iterator[Event]:
    ue, serving, (cell, rsrp_dbm) = report.ue, report.serving, neighbour
    same_rat = cell.rat is serving.cell.rat
    same_carrier = share_a_carrier(cell, serving.cell, settings)
    if ue.serving_plmn != ue.home_plmn and ue.home_plmn in cell.plmns:
        yield Event("A4", cell, rsrp_dbm, rsrp_dbm - settings.home_threshold_dbm, ue.home_plmn)
    by_a3 = same_carrier or (same_rat and ue.serving_plmn in cell.plmns)
    if by_a3:
        offsets = settings.cell_offsets_db
        offset_db = pair_offset_db + offsets.get(cell.id, 0) - offsets.get(serving.cell.id, 0)
        margin_db = rsrp_dbm - serving.rsrp_dbm + offset_db - settings.a3_offset_db
        yield Event("A3", cell, rsrp_dbm, margin_db, offset_db=offset_db)
    # A node may watch its own PLMN's other carriers by A5 alone.
    told_a5 = report.event is MeasurementEvent.A5 and rsrp_dbm > serving.rsrp_dbm
    if not by_a3 or (told_a5 and not same_carrier):
        weakness = settings.serving_threshold_dbm - serving.rsrp_dbm
        strength = rsrp_dbm - settings.neighbour_threshold_dbm
        yield Event("A5" if same_rat else "B2", cell, rsrp_dbm, min(weakness, strength))


def has_fired(report: Report, event: Event, settings: Settings) -> bool:
    """Whether the UE says that this event has fired, and the levels do not plainly deny it."""
    if report.event is None or report.event.name != event.name:
        return False
    if event.name == "A3":  # The node may work with an offset of its own.
        return event.margin_db + max(settings.a3_offset_db, 0) > 0
    return event.margin_db >= -settings.hysteresis_db


def explain(report: Report, event: Event, settings: Settings) -> str:
    """The comparison that was made."""
    serving = report.serving
    neighbour, own = f"{event.cell.id} at {event.rsrp_dbm:.4g} dBm", f"{serving.rsrp_dbm:.4g} dBm"
    match event.name:
        case "A3":
            offset_db = event.offset_db
            words = (
                f"{neighbour} is {event.rsrp_dbm - serving.rsrp_dbm:+.3g} dB against the serving "
                f"cell at {own}{f', and {offset_db:+g} dB by cell offsets' if offset_db else ''}; "
                f"the offset is {settings.a3_offset_db:g} dB"
            )
        case "A4":
            words = (
                f"home PLMN {event.plmn} is good enough again in {neighbour}; "
                f"the threshold is {settings.home_threshold_dbm:g} dBm"
            )
        case _:
            words = (
                f"the serving cell is weak at {own}, and {neighbour} is usable; the thresholds "
                f"are {settings.serving_threshold_dbm:g} and "
                f"{settings.neighbour_threshold_dbm:g} dBm"
            )
    if has_fired(report, event, settings):
        return f"{event.name}, as the UE reports: {words}"
    return f"{event.name}: {words}, with {settings.hysteresis_db:g} dB of hysteresis"
