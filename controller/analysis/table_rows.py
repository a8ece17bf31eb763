"""The rows of the tables that a recording is read into. What a node did not say is `None`."""

from typing import NamedTuple


class ReportRow(NamedTuple):
    """One cell of one measurement report."""

    time_ms: int
    report: int
    """The same in all the rows of a report: the number of its line in the recording."""
    ue: str
    event: str | None
    serving_cell: str
    cell: str | None
    """`None` if the PCI and the carrier fit no configured cell, or several."""
    pci: int | None
    arfcn: int | None
    rsrp_dbm: float
    rsrq_db: float | None
    sinr_db: float | None


class MoveRow(NamedTuple):
    """A UE has connected, moved, failed to move, been released or lost its call."""

    time_ms: int
    ue: str
    supi: str | None
    event: str
    from_cell: str | None = None
    from_plmn: str | None = None
    to_cell: str | None = None
    to_plmn: str | None = None
    failure: str | None = None


class UeMetricsRow(NamedTuple):
    """What a UE got in one period, in all or in one slice."""

    time_ms: int
    ue: str
    cell: str
    sst: int | None
    sd: int | None
    downlink_mbps: float | None
    uplink_mbps: float | None
    prbs: float | None
    sinr_db: float | None


class CellMetricsRow(NamedTuple):
    """How busy a cell was, in all or with one slice."""

    time_ms: int
    cell: str
    sst: int | None
    sd: int | None
    connected_ues: int
    throughput_mbps: float
    prb_use: float | None
    load: float | None = None
    tx_power_dbm: float | None = None
    power_w: float | None = None


class DecisionRow(NamedTuple):
    """What was decided, whatever came of it."""

    time_ms: int
    ue: str
    stage: str
    decision: str


Row = ReportRow | MoveRow | UeMetricsRow | CellMetricsRow | DecisionRow

TABLES: dict[str, type[Row]] = {
    "reports": ReportRow,
    "moves": MoveRow,
    "ue_metrics": UeMetricsRow,
    "cell_metrics": CellMetricsRow,
    "decisions": DecisionRow,
}
