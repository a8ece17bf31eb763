"""How a UE watches a measurement event (TS 36.331 §5.5.4)."""

import math
from collections.abc import Mapping, Sequence

from controller.e2 import v1 as pb
from controller.model.identities import Plmn
from controller.model.topology import Cell

Measured = tuple[Cell, float]
"""A cell with its signal in dBm."""

_OF_SERVING_CELL = (pb.MEASUREMENT_EVENT_A1, pb.MEASUREMENT_EVENT_A2)
_OF_OTHER_RATS = (pb.MEASUREMENT_EVENT_B1, pb.MEASUREMENT_EVENT_B2)


class EventWatch:
    """The state of one event at one UE, for as long as the UE stays in its cell."""

    def __init__(self, subscription: pb.SubscriptionRequest) -> None:
        self.subscription, self._trigger = subscription, subscription.trigger
        self._triggered: set[str] = set()
        self._crossing_since_ms: dict[str, int] = {}
        self._repeat_ms = math.inf

    def observe(
        self,
        now_ms: int,
        away_from: Plmn | None,
        serving: Measured,
        neighbours: Sequence[Measured],
        offsets_db: Mapping[str, float] | None = None,
    ) -> Sequence[Measured] | None:
        """Takes one measurement. If a report is due, returns the neighbours to list in it.

        `away_from` is the UE's home PLMN, if another one serves it. `offsets_db` is what the
        serving cell has its UEs add to its neighbours in event A3.
        """
        of_serving_cell = self._trigger.event in _OF_SERVING_CELL
        watched = (
            [serving] if of_serving_cell else self._applicable(away_from, serving[0], neighbours)
        )
        margins_db: dict[str, float] = {
            each[0].id: self._margin_db(serving, each) for each in watched
        }
        if offsets_db and self._trigger.event == pb.MEASUREMENT_EVENT_A3:
            margins_db = {cell: db + offsets_db.get(cell, 0) for cell, db in margins_db.items()}
        entered = self._update(now_ms, margins_db)
        listed = [each for each in watched if each[0].id in self._triggered]
        if not listed or not (entered or now_ms >= self._repeat_ms):
            return None
        self._repeat_ms = now_ms + (self.subscription.period_ms or math.inf)
        return neighbours if of_serving_cell else listed

    def _applicable(
        self, away_from: Plmn | None, serving: Cell, neighbours: Sequence[Measured]
    ) -> list[Measured]:
        other_rats = self._trigger.event in _OF_OTHER_RATS
        cells = [each for each in neighbours if (each[0].rat != serving.rat) == other_rats]
        if self._trigger.secondary_cells_only:
            cells = list(neighbours)  # Of any RAT.
        return [m for m in cells if not self._trigger.home_cells_only or away_from in m[0].plmns]

    def _update(self, now_ms: int, margins_db: dict[str, float]) -> bool:
        """Lets cells enter and leave, each after the time-to-trigger. Tells if any has entered."""
        hysteresis_db = self._trigger.hysteresis_db
        entering = {c for c, db in margins_db.items() if db > hysteresis_db} - self._triggered
        leaving = {c for c in self._triggered if margins_db.get(c, -math.inf) < -hysteresis_db}
        since_ms = {c: self._crossing_since_ms.get(c, now_ms) for c in entering | leaving}
        crossed = {
            c for c, ms in since_ms.items() if now_ms - ms >= self._trigger.time_to_trigger_ms
        }
        self._crossing_since_ms = {c: ms for c, ms in since_ms.items() if c not in crossed}
        self._triggered ^= crossed
        return bool(crossed & entering)

    def _margin_db(self, serving: Measured, neighbour: Measured) -> float:
        """By how much the event's condition is met, before hysteresis."""
        trigger = self._trigger
        below_db = trigger.serving_threshold_dbm - serving[1]
        above_db = neighbour[1] - trigger.neighbour_threshold_dbm
        match trigger.event:
            case pb.MEASUREMENT_EVENT_A1:
                return -below_db
            case pb.MEASUREMENT_EVENT_A2:
                return below_db
            case pb.MEASUREMENT_EVENT_A3:
                return self._with_offset(neighbour) - self._with_offset(serving) - trigger.offset_db
            case pb.MEASUREMENT_EVENT_A4 | pb.MEASUREMENT_EVENT_B1:
                return above_db
            case pb.MEASUREMENT_EVENT_A5 | pb.MEASUREMENT_EVENT_B2:
                return min(below_db, above_db)
        return -math.inf

    def _with_offset(self, measured: Measured) -> float:
        cell, rsrp_dbm = measured
        return rsrp_dbm + self._trigger.cell_offsets_db.get(cell.id, 0)
