"""Logs each UE's figures to kpis.csv. Try it with `ranctl demo --xapp examples/kpi_monitor.py`."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

from controller.sdk import NoSettings, UeMetrics, UeMetricsReports, XApp, hookimpl

FIGURES = ("downlink_mbps", "uplink_mbps", "prbs", "sinr_db")


class KpiMonitor(XApp[NoSettings]):
    """Writes down what each UE gets, once a second."""

    @hookimpl
    def subscribe(self) -> Iterator[UeMetricsReports]:
        yield UeMetricsReports(period_ms=1000)

    @hookimpl
    def on_ue_metrics(self, ues: Sequence[UeMetrics]) -> None:
        with Path("kpis.csv").open("a", newline="") as file:
            table = csv.writer(file)
            if file.tell() == 0:
                table.writerow(("time_ms", "ue", *FIGURES))
            for each in ues:
                table.writerow((self.context.now_ms, each.ue, *(getattr(each, f) for f in FIGURES)))
