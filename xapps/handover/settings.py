"""When the handover xApp moves a UE."""

from typing import Annotated, Self

from pydantic import BaseModel, Field, model_validator

from controller.sdk import CellId

Level = Annotated[float, Field(ge=-156, le=-30)]
Offset = Annotated[float, Field(ge=-24, le=24)]


class Settings(BaseModel, use_attribute_docstrings=True):
    report_period_ms: int = Field(500, ge=10, le=60_000)
    """How often each UE reports, or repeats the report of an event."""
    time_to_trigger_ms: int = Field(320, ge=0, le=60_000)
    """How long an event must hold."""
    hysteresis_db: float = Field(1, ge=0, le=15)
    """How far past its threshold a signal must be."""
    a3_offset_db: Offset = 2
    """How much better than the serving cell a neighbour of the same PLMN or carrier must be."""
    cell_offsets_db: dict[CellId, Offset] = {}
    """Added to a cell's signal in event A3."""
    serving_threshold_dbm: Level = -110
    """Below this, other PLMNs and RATs are considered (threshold 1 of A5 and B2)."""
    neighbour_threshold_dbm: Level = -108
    """A cell of another PLMN or RAT must be above this (threshold 2 of A5 and B2)."""
    home_threshold_dbm: Level = -102
    """A roaming UE goes home when a home cell is above this (event A4)."""
    failing_threshold_dbm: Level = -116
    """Below this the signal is failing: any clearly better cell will do, even by redirection."""
    ping_pong_guard_ms: int = Field(5000, ge=0, le=3_600_000)
    """How long after a move the UE is not sent back, nor home."""
    interference_margin_db: float = Field(4, ge=0, le=100)
    """The guard lifts for a cell on the serving carrier that is stronger by more than this."""
    rescue_margin_db: float = Field(3, ge=0, le=100)
    """How much better than a failing signal a cell must be."""
    return_margin_db: float = Field(7, ge=0, le=100)
    """The same, for the cell that the UE left less than a second ago."""
    unmeasured_ms: int = Field(1500, ge=0, le=60_000)
    """How long an event outlasts its cell's absence from reports: at least three report periods."""
    assume_same_carrier: bool = False
    """Whether cells of one RAT count as sharing a carrier when either has no `arfcn`."""

    @property
    def absence_ms(self) -> int:
        return max(self.unmeasured_ms, 3 * self.report_period_ms)

    @model_validator(mode="after")
    def _home_is_worth_staying_in(self) -> Self:
        if self.home_threshold_dbm <= self.serving_threshold_dbm:
            raise ValueError(
                "set home_threshold_dbm above serving_threshold_dbm, "
                "or a UE that comes home would leave again at once"
            )
        return self
