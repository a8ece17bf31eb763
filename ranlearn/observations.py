"""From a UE's report to the numbers that an agent sees."""

import numpy as np
from numpy.typing import NDArray

from controller.sdk import Context, Report

NEIGHBOURS = 6
FEATURES = ("measured", "signal", "load", "same_carrier", "same_plmn", "previous_cell")

_WEAKEST_DBM, _STRONGEST_DBM = -140, -40


def shortlisted(report: Report, context: Context) -> Report:
    """The report with its strongest neighbours first, and none that is only a secondary cell."""
    unusable = context.network.secondary_only
    usable = [each for each in report.neighbours if each.cell.base_station not in unusable]
    usable.sort(key=lambda each: -each.rsrp_dbm)
    return Report(report.ue, report.serving, tuple(usable[:NEIGHBOURS]))


def observe(report: Report | None, context: Context) -> NDArray[np.float32]:
    """The `FEATURES` of the serving cell and then of each neighbour, from 0 to 1."""
    cells = np.zeros((1 + NEIGHBOURS, len(FEATURES)), np.float32)
    if report:
        ue, serving, neighbours = report
        for row, (cell, rsrp_dbm) in enumerate((serving, *neighbours)):
            cells[row] = (
                True,
                (rsrp_dbm - _WEAKEST_DBM) / (_STRONGEST_DBM - _WEAKEST_DBM),
                context.load(cell),
                (cell.rat, cell.arfcn) == (serving.cell.rat, serving.cell.arfcn),
                ue.serving_plmn in cell.plmns,
                cell.id == ue.previous_cell,
            )
    return cells.clip(0, 1)
