"""Hands UEs over by a table that train.py has learnt. docs/learning.md says how to run it."""

import json
from bisect import bisect
from collections.abc import Iterator, Sequence
from pathlib import Path

from controller.sdk import (
    Context,
    HandOver,
    Measurement,
    MeasurementReports,
    NoSettings,
    Report,
    XApp,
    hookimpl,
)

POLICY = Path(__file__).with_name("policy.json")
SERVING_DBM = (-116, -110, -104, -95)
GAIN_DB = (-3, 0, 2, 4, 6, 9, 13)


def candidate(report: Report, context: Context) -> Measurement | None:
    """The strongest neighbour that is a public cell, and can serve a UE by itself."""
    network = context.network
    usable = (
        each
        for each in report.neighbours
        if each.cell.base_station not in network.secondary_only
        and not network.snpn_of(each.cell.id)
    )
    return max(usable, key=lambda each: each.rsrp_dbm, default=None)


def state_of(report: Report, target: Measurement | None) -> str:
    """All that the policy knows of a UE: its signal, and how the candidate compares."""
    serving = report.serving
    signal = f"signal {bisect(SERVING_DBM, serving.rsrp_dbm)}"
    if target is None:
        return signal
    if target.cell.rat is not serving.cell.rat:
        kind = "other RAT"
    else:
        kind = "same carrier" if target.cell.arfcn == serving.cell.arfcn else "other carrier"
    return f"{signal}, {kind}, gain {bisect(GAIN_DB, target.rsrp_dbm - serving.rsrp_dbm)}"


class LearntHandover(XApp[NoSettings]):
    """Moves a UE to its strongest neighbour where that paid off in training."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._advantages: dict[str, float] = json.loads(POLICY.read_text())

    @hookimpl
    def subscribe(self) -> Iterator[MeasurementReports]:
        yield MeasurementReports(period_ms=500)

    @hookimpl
    def on_reports(self, reports: Sequence[Report]) -> Iterator[HandOver]:
        for report in reports:
            state = state_of(report, target := candidate(report, self.context))
            if target and (advantage := self._advantages.get(state, 0)) > 0:
                reason = f"moving was worth {advantage:g} more than staying in the state: {state}"
                yield HandOver(report.ue.id, target.cell.id, reason)
