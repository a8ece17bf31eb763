"""A run: UEs drive, measure, report, lose their calls and dial again."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from controller.e2 import Credentials
from controller.e2 import v1 as pb
from controller.model.errors import Invalid
from controller.model.network import Network
from controller.model.topology import Cell
from ransim.campus import on_network_pct
from ransim.core_lists import CoreLists
from ransim.events import Measured
from ransim.figures import Figures
from ransim.geography import Floats, Map, Traffic
from ransim.population import campus_devices, populate, subscribe_to_ladns
from ransim.radio import Radio
from ransim.ran import LINK_FAILS_DBM, Ran
from ransim.real_ran import RealRan
from ransim.reports import Reports
from ransim.ue import SimUe

T310_MS = 1000
"""A call drops when its signal has been below `LINK_FAILS_DBM` for this long."""
CAMPS_DBM = -114
_LONGEST_TICK_MS = 500
_SHORTLIST_MS = 5000
_REPORTED_PER_LAYER = 2
_MAX_REPORTED = 12

Heard = Iterable[tuple[int, float]]
"""Cells, by their index, with their signals."""


@dataclass(frozen=True, slots=True)
class Scenario:
    """What a run is made of, beside its network."""

    seed: int = 1
    ues: int = 100
    duration_s: int = 180
    real_nodes: bool = False
    """Base stations run handovers themselves, report events, and have UE ids of their own."""
    core_lists: CoreLists = CoreLists.ALTERNATE


async def simulate(
    network: Network,
    address: str,
    scenario: Scenario,
    on_progress: Callable[[float], object] = lambda seconds: None,
    credentials: Credentials | None = None,
) -> Figures:
    """Runs against the controller whose southbound is at `address`, on whichever clock it has."""
    if not network.cells:
        raise Invalid("the network has no cells to simulate; apply or import some first")
    simulation = _Simulation(network, scenario)
    ran, end_ms = simulation.ran, scenario.duration_s * 1000
    async with ran.wire.connected(address, credentials):
        await ran.wire.run_until(0)
        while ran.timeline.now_ms < end_ms:
            tick_ms = simulation.tick_ms()
            ran.timeline.after(tick_ms, partial(simulation.tick, tick_ms))
            await ran.wire.run_until(ran.timeline.now_ms + tick_ms)
            on_progress(ran.timeline.now_ms / 1000)
    return simulation.figures()


class _Simulation:
    """Moves the UEs a tick at a time, and has them measure."""

    def __init__(self, network: Network, scenario: Scenario) -> None:
        self._cells = [cell for _, cell in sorted(network.cells.items())]
        self._index = {cell.id: index for index, cell in enumerate(self._cells)}
        broadcast = sorted({plmn for cell in self._cells for plmn in cell.plmns})
        self._plmns = {plmn: index for index, plmn in enumerate(broadcast)}
        self._broadcasts = np.array([[p in cell.plmns for p in broadcast] for cell in self._cells])
        fading, homes, trips = np.random.default_rng(scenario.seed).spawn(3)
        self._map = Map(self._cells)
        self._radio = Radio(self._cells, self._map.sites, fading)
        public = [n for n, cell in enumerate(self._cells) if not network.snpn_of(cell.id)]
        starts = homes.choice(public or len(self._cells), size=scenario.ues).tolist()
        self._ues = populate(network, [self._cells[start] for start in starts])
        self._traffic = Traffic(self._map.sites, starts, trips)
        self._nearest = self._radio.nearest(self._traffic.positions)
        self._busiest_ms = self._in_call_ms = self._on_core_ms = self._on_dedicated_core_ms = 0
        self.ran = (RealRan if scenario.real_nodes else Ran)(
            network, self._signal, scenario.core_lists
        )
        self._reports = Reports(self.ran)
        subscribe_to_ladns(self.ran, self._ues)
        self._campus = campus_devices(self.ran, len(self._ues), scenario.ues, scenario.seed)
        self._terminals = [*(ue.terminal for ue in self._ues if ue.terminal), *self._campus]

    def tick_ms(self) -> int:
        return min(
            self._period_ms(pb.REPORT_KIND_MEASUREMENTS) or _LONGEST_TICK_MS, _LONGEST_TICK_MS
        )

    def tick(self, tick_ms: int) -> None:
        def due(period_ms: int | None) -> bool:
            return period_ms is not None and self.ran.timeline.now_ms % period_ms < tick_ms

        self._traffic.drive(tick_ms / 1000)
        positions = self._traffic.positions
        if due(_SHORTLIST_MS):
            self._nearest = self._radio.nearest(positions)
        serving = np.array([[self._index[ue.cell.id] if ue.cell else 0] for ue in self._ues])
        levels = _reported(self._radio.rsrp_dbm(positions, serving))[:, 0].tolist()
        # Where events stand in for samples, only UEs with a secondary node still send them.
        dual_sample = due(self._period_ms(pb.REPORT_KIND_MEASUREMENTS))
        all_sample = due(self._period_ms(pb.REPORT_KIND_MEASUREMENTS, not self.ran.real_nodes))
        for ue, rsrp_dbm, heard in zip(self._ues, levels, self._measure(), strict=True):
            if ue.cell is None:
                self._dial(ue, heard)
                continue
            self._count_time(ue, tick_ms)
            if not ue.moving and self._link_holds(ue, ue.cell, rsrp_dbm):
                sampled = dual_sample if ue.secondary else all_sample
                self._report(ue, (ue.cell, rsrp_dbm), heard, sampled)
        crowds = Counter(ue.cell.id for ue in self._ues if ue.cell)
        self._busiest_ms += max(crowds.values(), default=0) * tick_ms
        if due(_LONGEST_TICK_MS):
            for terminal in self._terminals:
                terminal.tick()
        if due(self._period_ms(pb.REPORT_KIND_CELL_METRICS)):
            for station in self.ran.stations.values():
                station.report_load()

    def figures(self) -> Figures:
        figures, elapsed_ms = self.ran.figures, self.ran.timeline.now_ms
        figures.cells, figures.ues = len(self._cells), len(self._ues)
        figures.duration_s = elapsed_ms / 1000
        figures.in_call_pct = round(100 * self._in_call_ms / max(elapsed_ms * len(self._ues), 1), 1)
        figures.busiest_cell_ues = round(self._busiest_ms / max(elapsed_ms, 1), 1)
        figures.secondary_interruption_ms = self.ran.interruptions.mean_ms
        figures.snpn_locked_out_ues = sum(device.locked_out for device in self._campus)
        figures.snpn_on_network_pct = on_network_pct(self._campus)
        if self._on_core_ms:
            share = self._on_dedicated_core_ms / self._on_core_ms
            figures.on_dedicated_core_pct = round(100 * share, 1)
        return figures

    def _count_time(self, ue: SimUe, tick_ms: int) -> None:
        self._in_call_ms += tick_ms
        if ue.core_node and ue.usage_type is not None:
            self._on_core_ms += tick_ms
            self._on_dedicated_core_ms += 0 if self.ran.off_dedicated_core(ue) else tick_ms

    def _period_ms(self, kind: pb.ReportKind.ValueType, fallback: bool = True) -> int | None:
        return self.ran.wire.agent.period_ms(self._cells[0].base_station, kind, fallback)

    def _signal(self, ue: SimUe, cell: Cell) -> float:
        position = self._traffic.positions[ue.number, None]
        return float(self._radio.rsrp_dbm(position, np.array([[self._index[cell.id]]]))[0, 0])

    def _measure(self) -> list[Heard]:
        """For each UE, the best cells of each layer that it can hear, the strongest first."""
        best_cells, best_levels = [], []
        for cells in self._nearest:
            levels = self._radio.rsrp_dbm(self._traffic.positions, cells)
            best = np.argsort(-levels, axis=1)[:, :_REPORTED_PER_LAYER]
            best_cells.append(np.take_along_axis(cells, best, axis=1))
            best_levels.append(np.take_along_axis(levels, best, axis=1))
        cells, levels = np.hstack(best_cells), np.hstack(best_levels)
        # Its own PLMN comes first, so that a crowd of foreign cells cannot push it out.
        plmns = np.array([[self._plmns[ue.plmn if ue.cell else ue.home_plmn]] for ue in self._ues])
        audible = levels >= LINK_FAILS_DBM
        order = np.lexsort((-levels, ~self._broadcasts[cells, plmns], ~audible))[:, :_MAX_REPORTED]
        return [
            zip(row_cells[:count], row_levels, strict=False)
            for row_cells, row_levels, count in zip(
                np.take_along_axis(cells, order, axis=1).tolist(),
                np.take_along_axis(_reported(levels), order, axis=1).tolist(),
                audible.sum(axis=1).tolist(),
                strict=True,
            )
        ]

    def _dial(self, ue: SimUe, heard: Heard) -> None:
        strong = [self._cells[index] for index, level in heard if level >= CAMPS_DBM]
        unusable = self.ran.network.secondary_only
        usable = [c for c in strong if ue.home_plmn in c.plmns and c.base_station not in unusable]
        if usable and self.ran.timeline.now_ms >= ue.redial_ms:
            self.ran.connect(ue, min(usable, key=lambda cell: cell.rat.legacy))

    def _link_holds(self, ue: SimUe, cell: Cell, rsrp_dbm: float) -> bool:
        now_ms = self.ran.timeline.now_ms
        if rsrp_dbm >= LINK_FAILS_DBM:
            ue.weak_since_ms = None
        elif ue.weak_since_ms is None:
            ue.weak_since_ms = now_ms
        elif now_ms - ue.weak_since_ms >= T310_MS:
            self.ran.drop(ue, cell)
            return False
        return True

    def _report(self, ue: SimUe, serving: Measured, heard: Heard, sampled: bool) -> None:
        cells = self._cells
        neighbours = [(cells[n], level) for n, level in heard if cells[n] is not serving[0]]
        if sampled or self.ran.real_nodes:
            self._reports.note_coverage(ue, serving, neighbours)
        self._reports.send_events(ue, serving, neighbours)
        if sampled:
            self._reports.send_sample(ue, serving, neighbours)


def _reported(rsrp_dbm: Floats) -> Floats:
    """Whole dB within the range that a UE can report (TS 38.133 §10.1.6)."""
    return np.clip(rsrp_dbm.round(), -156, -31)
