"""Mobility robustness optimisation (TS 38.300 §15.5.2): offsets that are learnt from failures."""

from collections.abc import Iterator

from pydantic import BaseModel, Field

from controller.sdk import (
    Drop,
    DropCause,
    HandoverOutcome,
    Intent,
    Save,
    SetCellOffset,
    XApp,
    hookimpl,
)


class Settings(BaseModel, use_attribute_docstrings=True):
    step_db: float = Field(1, gt=0, le=24)
    """How far one dropped call moves an offset."""
    ping_pong_step_db: float = Field(0.5, ge=0, le=24)
    """How far one ping-pong lowers an offset."""
    min_offset_db: float = Field(-3, ge=-24, le=0)
    """The most that a handover is put off."""
    max_offset_db: float = Field(3, ge=0, le=24)
    """The most that a handover is brought forward."""


class MobilityRobustness(XApp[Settings]):
    """Brings handovers forward between cells where they come too late, and puts off early ones."""

    on_by_default = False

    @hookimpl
    def on_start(self) -> Iterator[Intent]:
        for pair in list(self.context.saved()):
            cell, neighbour = pair.split()
            if {cell, neighbour} <= self.context.network.cells.keys():
                yield from self._shift(cell, neighbour, 0, "it was learnt earlier")
            else:
                yield Save(pair, None)

    @hookimpl
    def on_drop(self, drop: Drop) -> Iterator[Intent]:
        step_db, better = self.settings.step_db, drop.better_cell
        if drop.cause is DropCause.TOO_LATE and better:
            yield from self._shift(drop.ue.serving_cell, better, step_db, "a handover was too late")
        elif drop.cause is DropCause.TOO_EARLY and drop.handover:
            yield from self._shift(*drop.handover, -step_db, "a handover was too early")
        elif drop.cause is DropCause.WRONG_CELL and drop.handover and better:
            source, target = drop.handover
            yield from self._shift(source, target, -step_db, f"{better} was the right cell")
            yield from self._shift(source, better, step_db, f"{target} was the wrong cell")

    @hookimpl
    def on_handover(self, outcome: HandoverOutcome) -> Iterator[Intent]:
        if outcome.ping_pong:  # The move to blame is the one that this has undone.
            back, step_db = outcome.target, self.settings.ping_pong_step_db
            yield from self._shift(back.cell.id, back.source.id, -step_db, "a UE came straight back")

    def _shift(self, cell: str, neighbour: str, by_db: float, why: str) -> Iterator[Intent]:
        settings, pair = self.settings, f"{cell} {neighbour}"
        wanted_db = self.context.saved().get(pair, 0) + by_db
        offset_db = min(max(wanted_db, settings.min_offset_db), settings.max_offset_db) or None
        yield Save(pair, offset_db)
        yield SetCellOffset(cell, neighbour, offset_db, why)
