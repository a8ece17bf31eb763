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

    time_ms: int
    columns: Columns | None
    ues: list[Ue | None]
    """For each report that is kept, its UE as it was then."""


_Single = tuple[int, Ue, Report | bytes]
"""The time, the UE as it was then, and the report, read or as it came."""


class LatestReports:
    """Keeps a report that no xApp wanted as it came, and reads it only if it is asked for."""

    def __init__(self, state: State, reader: ReportReader) -> None:
        self.by_ue: dict[int, _Single | SharedColumns] = {}
        """By the number that a UE's id writes, since that is what columns have."""
        self._configuration, self._clock, self._reader = state.configuration, state.clock, reader

    def keep(self, report: Report) -> None:
        self.by_ue[int(report.ue.id, 16)] = self._clock.now_ms, report.ue, report

    def share(self, columns: Columns, ues: list[Ue | None]) -> SharedColumns:
        shared = SharedColumns(self._clock.now_ms, columns, ues)
        expire = partial(_let_go, weakref.ref(shared))
        self._clock.call_at(self._clock.now_ms + KEPT_MS + 1, expire)
        return shared

    def forget(self, ue_id: str) -> None:
        self.by_ue.pop(int(ue_id, 16), None)

    def get(self, ue_id: str) -> tuple[int, Report | None]:
        """The latest report with its time, unless it is too old to count."""
        cells, oldest_ms = self._configuration.network.cells, self._clock.now_ms - KEPT_MS
        match self.by_ue.get(int(ue_id, 16)):
            case (time_ms, _, Report() as report) if time_ms >= oldest_ms:
                return time_ms, report
            case (time_ms, ue, bytes() as data) if time_ms >= oldest_ms:
                if cell := cells.get(ue.serving_cell):
                    return time_ms, self._reader.read(
                        ue, cell, pb.MeasurementReport.FromString(data)
                    )
            case SharedColumns(time_ms, Columns() as columns, ues) if time_ms >= oldest_ms:
                row, ue = next((n, ue) for n, ue in enumerate(ues) if ue and ue.id == ue_id)
                if cell := cells.get(ue.serving_cell):
                    return time_ms, self._reader.read_row(ue, cell, columns, row)
        return 0, None


def _let_go(reference: weakref.ref[SharedColumns]) -> None:
    if shared := reference():
        shared.columns, shared.ues = None, []
