"""The city's UEs as load: where each is served, and its reports in each of their forms."""

from enum import Enum, auto
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.city import CELLS, NEIGHBOURS, PLMN, STATION_OF, STATIONS, VISITORS_PLMN, Roads
from benchmarks.load import packed
from controller.e2 import v1 as pb

Indexes = NDArray[np.intp]

_A3_OFFSET_DB, _HYSTERESIS_DB = 2, 1  # What the handover xApp subscribes to by default.
_CELL_INDEXES = {cell: index for index, cell in enumerate(CELLS)}


class Form(Enum):
    """How the nodes report. Only those that send messages have their handovers relayed."""

    MESSAGES = auto()
    COLUMNS = auto()
    EVENTS = auto()


class Citizens:
    """The UEs on some roads. Each starts in its best cell, and goes where it is told to."""

    def __init__(self, roads: Roads) -> None:
        self.ids = [f"{number:016x}" for number in range(len(roads.cells))]
        self._roads, self._template = roads, _Template(self.ids)
        self._serving = roads.rsrp_dbm[0].argmax(axis=1)
        """Each UE's cell, by its place among those that the UE measures."""
        self._in_a3, self._crossing = np.zeros((2, *roads.cells.shape), bool)

    def stations(self, ues: Indexes) -> Indexes:
        return np.asarray(STATION_OF[self._roads.cells[ues, self._serving[ues]]])

    def arrival(self, ue: str, kind: type[pb.UeUpdate | pb.UeArrived] = pb.UeUpdate) -> bytes:
        roads, number = self._roads, int(ue, 16)
        cell = roads.cells[number, self._serving[number]]
        home = VISITORS_PLMN if roads.roaming[number] else PLMN
        context = pb.UeContext(
            serving_cell=CELLS[cell],
            home_plmn=home,
            supi=f"imsi-{home.replace('-', '')}{number:010}",
            dual_connectivity=bool(roads.dual_connectivity[number]),
        )
        return packed(STATIONS[STATION_OF[cell]], kind(context=context), ue)

    def move(self, ue: str, cell: str) -> str:
        number, index = int(ue, 16), _CELL_INDEXES[cell]
        self._serving[number] = self._roads.cells[number].tolist().index(index)
        self._in_a3[number] = self._crossing[number] = False
        return STATIONS[int(STATION_OF[index])]

    def frame(self, form: Form, period: int, ues: Indexes) -> bytes:
        """What these UEs report in a period."""
        if form is Form.EVENTS:
            return self._events(period, ues)
        levels, rows = self._roads.rsrp_dbm[period, ues], np.arange(len(ues))
        serving_dbm = levels[rows, self._serving[ues]]
        levels[rows, self._serving[ues]] = -np.inf
        best = np.argsort(-levels)[:, :NEIGHBOURS]
        cells, heard_dbm = self._roads.cells[ues[:, None], best], levels[rows[:, None], best]
        if form is Form.MESSAGES:
            return self._template.fill(self.stations(ues), ues, serving_dbm, cells, heard_dbm)
        columns = pb.MeasurementColumns(
            nodes=STATIONS,
            cells=CELLS,
            node_indexes=self.stations(ues).tolist(),
            ue_ids=ues.tolist(),
            serving_rsrp_dbm=serving_dbm.tolist(),
            neighbour_counts=[NEIGHBOURS] * len(ues),
            neighbour_indexes=cells.ravel().tolist(),
            neighbour_rsrp_dbm=heard_dbm.ravel().tolist(),
        )
        return packed("", columns)

    def _events(self, period: int, ues: Indexes) -> bytes:
        """Event A3, which a cell enters or leaves at the second measurement that says so."""
        levels = self._roads.rsrp_dbm[period, ues]
        serving_dbm = levels[np.arange(len(ues)), self._serving[ues]]
        margin_db, in_a3 = levels - serving_dbm[:, None] - _A3_OFFSET_DB, self._in_a3[ues]
        crossing = np.where(in_a3, margin_db < -_HYSTERESIS_DB, margin_db > _HYSTERESIS_DB)
        crossed = crossing & self._crossing[ues]
        in_a3 ^= crossed
        self._in_a3[ues], self._crossing[ues] = in_a3, crossing & ~crossed
        messages, stations = [], self.stations(ues)
        for row in np.flatnonzero(in_a3.any(axis=1)).tolist():
            cells, heard_dbm = self._roads.cells[ues[row], in_a3[row]], levels[row, in_a3[row]]
            report = _report(serving_dbm[row], [CELLS[cell] for cell in cells], heard_dbm)
            report.event = pb.MEASUREMENT_EVENT_A3
            messages.append(packed(STATIONS[stations[row]], report, self.ids[ues[row]]))
        return b"".join(messages)


def _report(serving_dbm: float, cells: list[str], heard_dbm: Any) -> pb.MeasurementReport:
    heard = [
        pb.CellMeasurement(cell=c, rsrp_dbm=db) for c, db in zip(cells, heard_dbm, strict=True)
    ]
    return pb.MeasurementReport(serving_rsrp_dbm=serving_dbm, neighbours=heard)


class _Template:
    """Writes many reports at once. All are as long, so each value has its place in the bytes."""

    def __init__(self, ue_ids: list[str]) -> None:
        levels = -100 - np.arange(1 + NEIGHBOURS, dtype="<f4")
        report = _report(levels[0], CELLS[:NEIGHBOURS], levels[1:])
        self._sample = packed(STATIONS[0], report, ue_ids[0])
        self._names = [np.array(names, bytes) for names in (STATIONS, ue_ids, CELLS)]
        values = [STATIONS[0], ue_ids[0], *CELLS[:NEIGHBOURS]]
        parts = [*map(str.encode, values), *(level.tobytes() for level in levels)]
        starts = [self._sample.index(part) for part in parts]
        self._places = np.hstack(
            [s + np.arange(len(p)) for s, p in zip(starts, parts, strict=True)]
        )

    def fill(
        self, stations: Indexes, ues: Indexes, serving_dbm: Any, cells: Indexes, heard_dbm: Any
    ) -> bytes:
        names = (each[at] for each, at in zip(self._names, (stations, ues, cells), strict=True))
        levels = np.column_stack([serving_dbm, heard_dbm]).astype("<f4")
        reports = np.tile(np.frombuffer(self._sample, np.uint8), (len(ues), 1))
        reports[:, self._places] = np.hstack(
            [each.view(np.uint8).reshape(len(ues), -1) for each in (*names, levels)]
        )
        return reports.tobytes()
