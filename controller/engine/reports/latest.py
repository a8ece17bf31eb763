"""Each UE's latest report, to explain a lost call with, or to plan a commanded handover by."""

import weakref
from dataclasses import dataclass
from functools import partial

from controller.e2 import v1 as pb
from controller.engine.reports.columns import Columns
from controller.engine.reports.reader import ReportReader
from controller.engine.state.bundle import State
from controller.model.ue import Ue
from controller.sdk import Report

KEPT_MS = 10_000


@dataclass
class SharedColumns:
    """Columns that some UEs' latest reports are in. One silent UE must not keep them for ever."""

    columns: Columns | None


_Kept = tuple[int, Ue, Report | bytes | SharedColumns, int]
"""The time, the UE as it was then, the report in any form, and its row if that is columns."""


class LatestReports:
    """Keeps a report that no xApp wanted as it came, and reads it only if it is asked for."""

    def __init__(self, state: State, reader: ReportReader) -> None:
        self.by_ue: dict[str, _Kept] = {}
        self._configuration, self._clock, self._reader = state.configuration, state.clock, reader

    def keep(self, report: Report) -> None:
        self.by_ue[report.ue.id] = self._clock.now_ms, report.ue, report, 0

    def share(self, columns: Columns) -> SharedColumns:
        shared = SharedColumns(columns)
        expire = partial(_let_go, weakref.ref(shared))
        self._clock.call_at(self._clock.now_ms + KEPT_MS + 1, expire)
        return shared

    def forget(self, ue_id: str) -> None:
        self.by_ue.pop(ue_id, None)

    def get(self, ue_id: str) -> tuple[int, Report | None]:
        """The time of the latest report, and that report unless it is too old to count."""
        if ue_id not in self.by_ue:
            return 0, None
        time_ms, ue, kept, row = self.by_ue[ue_id]
        if self._clock.now_ms - time_ms > KEPT_MS:
            return time_ms, None
        match kept, self._configuration.network.cells.get(ue.serving_cell):
            case Report() as report, _:
                return time_ms, report
            case bytes() as data, cell if cell:
                return time_ms, self._reader.read(ue, cell, pb.MeasurementReport.FromString(data))
            case SharedColumns(columns), cell if cell and columns:
                return time_ms, self._reader.read_row(ue, cell, columns, row)
        return time_ms, None


def _let_go(reference: weakref.ref[SharedColumns]) -> None:
    if shared := reference():
        shared.columns = None
