"""The handover trigger: the measurement events of TS 36.331 §5.5.4, and a ping-pong guard."""

from collections.abc import Iterator
from typing import Annotated, NamedTuple, Self

from pydantic import BaseModel, Field, model_validator

from controller.sdk import (
    Cell,
    CellId,
    Context,
    MeasurementReports,
    Plmn,
    Proposal,
    Report,
    Trigger,
    Ue,
    XApp,
    hookimpl,
)

Level = Annotated[float, Field(ge=-156, le=-30)]
Offset = Annotated[float, Field(ge=-24, le=24)]


class Settings(BaseModel, use_attribute_docstrings=True):
    report_period_ms: int = Field(500, ge=10, le=60_000)
    """How often each UE reports."""
    time_to_trigger_ms: int = Field(320, ge=0, le=60_000)
    """How long an event must hold."""
    hysteresis_db: float = Field(1, ge=0, le=15)
    """An event is entered this far past its threshold, and left this far before it."""
    a3_offset_db: Offset = 2
    """How much better than the serving cell a neighbour of the same PLMN and RAT must be."""
    cell_offsets_db: dict[CellId, Offset] = {}
    """Added to a cell's signal in event A3."""
    serving_threshold_dbm: Level = -110
    """Below this, other PLMNs and RATs are considered (threshold 1 of A5 and B2)."""
    neighbour_threshold_dbm: Level = -108
    """A cell of another PLMN or RAT must be above this (threshold 2 of A5 and B2)."""
    home_threshold_dbm: Level = -102
    """A roaming UE goes home when a home cell is above this (event A4)."""
    failing_threshold_dbm: Level = -116
    """Below this the signal is failing: the ping-pong guard lifts, and redirection is allowed."""
    ping_pong_guard_ms: int = Field(5000, ge=0, le=3_600_000)
    """How long after a move the UE is not sent back, nor home."""

    @model_validator(mode="after")
    def _home_is_worth_staying_in(self) -> Self:
        if self.home_threshold_dbm <= self.serving_threshold_dbm:
            raise ValueError(
                "set home_threshold_dbm above serving_threshold_dbm, "
                "or a UE that comes home would leave again at once"
            )
        return self


class Event(NamedTuple):
    """A neighbour held against one event. The margin is positive where the condition is met."""

    name: str
    cell: Cell
    rsrp_dbm: float
    margin_db: float
    plmn: Plmn | None = None


class Handover(XApp[Settings]):
    """Proposes a better cell once it has been better for long enough."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        # For each UE, when it entered each (event, serving cell, neighbour).
        self._entered_ms: dict[str, dict[tuple[str, CellId, CellId], int]] = {}

    @hookimpl
    def subscribe(self) -> list[MeasurementReports]:
        """Asks for every report in which an event could be entered, or not yet be left."""
        settings = self.settings
        offsets = [0, *settings.cell_offsets_db.values()]
        slack_db = settings.hysteresis_db + max(offsets) - min(offsets)
        trigger = Trigger(
            neighbour_margin_db=settings.a3_offset_db - slack_db,
            serving_below_dbm=settings.serving_threshold_dbm + settings.hysteresis_db,
            roaming=True,
        )
        return [MeasurementReports(settings.report_period_ms, trigger)]

    @hookimpl
    def propose_handover(self, report: Report) -> list[Proposal]:
        settings, now_ms, ue = self.settings, self.context.now_ms, report.ue
        failing = report.serving.rsrp_dbm < settings.failing_threshold_dbm
        earlier = self._entered_ms.pop(ue.id, {})
        entered, proposals = {}, []
        for event in self._events(report):
            key = (event.name, ue.serving_cell, event.cell.id)
            enters = event.margin_db > settings.hysteresis_db
            stays = key in earlier and event.margin_db >= -settings.hysteresis_db
            if not (enters or stays):
                continue
            entered[key] = earlier.get(key, now_ms)
            held = now_ms - entered[key] >= settings.time_to_trigger_ms
            if held and (failing or not self._too_soon(ue, event)):
                proposals.append(Proposal(event.cell, _reason(report, event), failing, event.plmn))
        if entered:
            self._entered_ms[ue.id] = entered
        return proposals

    @hookimpl
    def on_ue_released(self, ue: Ue) -> None:
        self._entered_ms.pop(ue.id, None)

    def _events(self, report: Report) -> Iterator[Event]:
        settings, ue, serving = self.settings, report.ue, report.serving
        offsets = settings.cell_offsets_db
        to_beat = serving.rsrp_dbm + offsets.get(serving.cell.id, 0) + settings.a3_offset_db
        weakness = settings.serving_threshold_dbm - serving.rsrp_dbm
        secondary_only = self.context.network.secondary_only
        for cell, rsrp_dbm in report.neighbours:
            if cell.base_station in secondary_only:
                continue
            if ue.serving_plmn != ue.home_plmn and ue.home_plmn in cell.plmns:
                yield Event(
                    "A4", cell, rsrp_dbm, rsrp_dbm - settings.home_threshold_dbm, ue.home_plmn
                )
            same_rat = cell.rat is serving.cell.rat
            if same_rat and ue.serving_plmn in cell.plmns:
                yield Event("A3", cell, rsrp_dbm, rsrp_dbm + offsets.get(cell.id, 0) - to_beat)
            else:
                strength = rsrp_dbm - settings.neighbour_threshold_dbm
                yield Event("A5" if same_rat else "B2", cell, rsrp_dbm, min(weakness, strength))

    def _too_soon(self, ue: Ue, event: Event) -> bool:
        if ue.previous_cell is None:
            return False
        goes_back = event.cell.id == ue.previous_cell or event.plmn is not None
        return goes_back and self.context.now_ms - ue.arrived_ms < self.settings.ping_pong_guard_ms


def _reason(report: Report, event: Event) -> str:
    neighbour = f"{event.cell.id} at {event.rsrp_dbm:.0f} dBm"
    serving = f"{report.serving.rsrp_dbm:.0f} dBm"
    match event.name:
        case "A3":
            return f"A3: {neighbour} is better than the serving cell at {serving}"
        case "A4":
            return f"A4: home PLMN {event.plmn} is good enough again in {neighbour}"
        case _:
            return f"{event.name}: the serving cell is weak at {serving}, and {neighbour} is usable"
