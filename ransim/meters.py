"""What base stations count of the data that they deliver, and report by subscription."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from controller.e2 import v1 as pb
from controller.model.ue import Slice
from ransim.cells import SimCell
from ransim.downlink import PRBS, Delivery
from ransim.ran import Ran
from ransim.ue import SimUe

UES_PER_CELL = 40


@dataclass(slots=True)
class _Usage:
    """Sums over the time since the last report."""

    mbit: float = 0
    prb_seconds: float = 0

    def add(self, delivery: Delivery, seconds: float) -> None:
        self.mbit += delivery.mbit
        self.prb_seconds += delivery.prb_share * seconds


class CellMeters:
    """Counts by cell and slice."""

    def __init__(self, ran: Ran) -> None:
        self._ran, self._seconds = ran, 0.0
        self._usage: dict[SimCell, dict[Slice, _Usage]] = defaultdict(lambda: defaultdict(_Usage))

    def count(self, seconds: float, deliveries: Iterable[Delivery]) -> None:
        self._seconds += seconds
        for each in deliveries:
            self._usage[each.cell][each.ue.slice].add(each, seconds)

    def report(self, ues: Iterable[SimUe]) -> None:
        """Leaves out the cells that have been idle since they were last reported."""
        connected: dict[str, Counter[Slice]] = defaultdict(Counter)
        for ue in ues:
            for cell_id in ue.cells_in_use:
                connected[cell_id][ue.slice] += 1
        for name, station in self._ran.stations.items():
            changed = []
            for cell_id, cell in station.cells.items():
                idle = cell_id not in connected and cell not in self._usage
                if not (idle and cell.reported_idle):
                    changed.append(self._metrics(cell, connected[cell_id]))
                cell.reported_idle = idle
            if changed:
                self._ran.wire.send(name, pb.CellMetricsReport(cells=changed))
        self._usage.clear()
        self._seconds = 0

    def _metrics(self, cell: SimCell, connected: Counter[Slice]) -> pb.CellMetrics:
        usage = self._usage[cell]
        slices = [
            pb.SliceMetrics(
                slice=pb.Slice(sst=named.sst, sd=named.sd),
                prb_use=min(usage[named].prb_seconds / self._seconds, 1),
                connected_ues=connected[named],
                throughput_mbps=usage[named].mbit / self._seconds,
            )
            for named in dict.fromkeys([*usage, *connected])
        ]
        return pb.CellMetrics(
            cell=cell.config.id,
            load=min(connected.total() / UES_PER_CELL, 1),
            connected_ues=connected.total(),
            throughput_mbps=sum(each.throughput_mbps for each in slices),
            prb_use=min(sum(each.prb_use for each in slices), 1),
            tx_power_dbm=cell.tx_power_dbm,
            power_w=cell.power_w,
            slices=slices,
        )


class UeMeters:
    """Counts by UE."""

    def __init__(self, ran: Ran) -> None:
        self._ran, self._seconds = ran, 0.0
        self._usage: dict[SimUe, _Usage] = defaultdict(_Usage)

    def count(self, seconds: float, deliveries: Iterable[Delivery]) -> None:
        self._seconds += seconds
        for each in deliveries:
            self._usage[each.ue].add(each, seconds)

    def report(self, sinr_db: Sequence[float]) -> None:
        """`sinr_db` has each UE's latest, by its number, in the cell that sends its data."""
        wire, by_station = self._ran.wire, defaultdict(list)
        for ue, usage in self._usage.items():
            if ue.cell and not ue.moving:
                metrics = pb.UeMetrics(
                    ue_id=wire.ids.local(ue.cell.base_station, ue.id),
                    slice=pb.Slice(sst=ue.slice.sst, sd=ue.slice.sd),
                    downlink_mbps=usage.mbit / self._seconds,
                    prbs=PRBS * usage.prb_seconds / self._seconds,
                    sinr_db=sinr_db[ue.number],
                )
                by_station[ue.cell.base_station].append(metrics)
        for name, ues in by_station.items():
            wire.send(name, pb.UeMetricsReport(ues=ues))
        self._usage.clear()
        self._seconds = 0
