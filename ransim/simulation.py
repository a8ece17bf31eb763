"""A run: UEs drive, measure, report, lose their calls and dial again."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial

import numpy as np

from controller.e2 import Credentials
from controller.e2 import v1 as pb
from controller.model.errors import Invalid
from controller.model.network import Network
from ransim.campus import on_network_pct
from ransim.channel import Channel, Heard, reported
from ransim.core_lists import CoreLists
from ransim.downlink import Downlink
from ransim.events import Measured
from ransim.figures import Figures
from ransim.geography import Map, Traffic
from ransim.link import T311_MS
from ransim.meters import CellMeters, UeMeters
from ransim.population import campus_devices, populate, subscribe_to_ladns
from ransim.radio import Radio
from ransim.ran import Ran
from ransim.real_ran import RealRan
from ransim.reports import Reports
from ransim.totals import Totals
from ransim.ue import SimUe

CAMPS_DBM = -114
_LONGEST_TICK_MS = 500
_SHORTLIST_MS = 5000


@dataclass(frozen=True, slots=True)
class Scenario:
    """What a run is made of, beside its network."""

    seed: int = 1
    ues: int = 100
    duration_s: int = 180
    real_nodes: bool = False
    """Base stations run handovers themselves, report events, and have UE ids of their own."""
    core_lists: CoreLists = CoreLists.ALTERNATE
    flood: bool = False
    """The UEs of the broadband slice take all the data that they can get."""


async def simulate(
    network: Network,
    address: str,
    scenario: Scenario,
    on_progress: Callable[[float], object] = lambda seconds: None,
    credentials: Credentials | None = None,
) -> Figures:
    """Runs against the controller whose southbound is at `address`, on whichever clock it has."""
    simulation = Simulation(network, scenario)
    async with simulation.connected(address, credentials):
        while simulation.now_ms < scenario.duration_s * 1000:
            await simulation.step()
            on_progress(simulation.now_ms / 1000)
    return simulation.figures()


class Simulation:
    """Moves the UEs a tick at a time, and has them measure and receive.

    A caller that acts between ticks calls `step` while it is `connected`, and then `figures`.
    """

    def __init__(self, network: Network, scenario: Scenario) -> None:
        if not network.cells:
            raise Invalid("the network has no cells to simulate; apply or import some first")
        self.ran = (RealRan if scenario.real_nodes else Ran)(
            network,
            lambda ue, cell: self._channel.signal_dbm(ue, cell),
            scenario.core_lists,
            lambda ue, cell: self._channel.disturbance_dbm(ue, cell),
        )
        cells = list(self.ran.cells.values())
        self._cells = [cell.config for cell in cells]
        fading, homes, trips, files = np.random.default_rng(scenario.seed).spawn(4)
        sites = Map(self._cells).sites
        public = [n for n, cell in enumerate(self._cells) if not network.snpn_of(cell.id)]
        starts = homes.choice(public or len(cells), size=scenario.ues).tolist()
        self._ues = populate(network, [self._cells[start] for start in starts])
        self._traffic = Traffic(sites, starts, trips)
        radio = Radio(self._cells, sites, fading)
        self._channel: Channel = Channel(cells, radio, self._traffic.positions)
        self._downlink = Downlink(self._ues, cells, files, scenario.flood)
        self._reports, self._totals = Reports(self.ran), Totals(self.ran, self._ues)
        self._cell_meters, self._ue_meters = CellMeters(self.ran), UeMeters(self.ran)
        subscribe_to_ladns(self.ran, self._ues)
        self._campus = campus_devices(self.ran, len(self._ues), scenario.ues, scenario.seed)
        self._terminals = [*(ue.terminal for ue in self._ues if ue.terminal), *self._campus]

    @property
    def now_ms(self) -> int:
        """The time since the start of the run."""
        return self.ran.timeline.now_ms

    @asynccontextmanager
    async def connected(
        self, address: str, credentials: Credentials | None = None
    ) -> AsyncIterator[None]:
        async with self.ran.wire.connected(address, credentials):
            await self.ran.wire.run_until(0)
            yield

    async def step(self) -> None:
        """Runs one tick. On a simulated clock, the controller has then heard its reports."""
        period_ms = self._period_ms(pb.REPORT_KIND_MEASUREMENTS) or _LONGEST_TICK_MS
        tick_ms = min(period_ms, _LONGEST_TICK_MS)
        self.ran.timeline.after(tick_ms, partial(self._tick, tick_ms))
        await self.ran.wire.run_until(self.now_ms + tick_ms)

    def _tick(self, tick_ms: int) -> None:
        def due(period_ms: int | None) -> bool:
            return period_ms is not None and self.ran.timeline.now_ms % period_ms < tick_ms

        self._traffic.drive(tick_ms / 1000)
        self._channel.update(shortlist=due(_SHORTLIST_MS))
        self._send_data(tick_ms, due)
        self._measure(due)
        if due(_LONGEST_TICK_MS):
            for terminal in self._terminals:
                terminal.tick()
        if due(self._period_ms(pb.REPORT_KIND_CELL_METRICS)):
            self._cell_meters.report(self._ues)

    def figures(self) -> Figures:
        figures = self.ran.figures
        self._totals.write()
        figures.cells, figures.ues = len(self._cells), len(self._ues)
        figures.duration_s = self.ran.timeline.now_ms / 1000
        figures.mobility_failures = (
            figures.too_late_handovers
            + figures.too_early_handovers
            + figures.wrong_cell_handovers
            + figures.ping_pongs
        )
        figures.secondary_interruption_ms = self.ran.interruptions.mean_ms
        figures.snpn_locked_out_ues = sum(device.locked_out for device in self._campus)
        figures.snpn_on_network_pct = on_network_pct(self._campus)
        return figures

    def _period_ms(self, kind: pb.ReportKind.ValueType, fallback: bool = True) -> int | None:
        return self.ran.wire.agent.period_ms(self._cells[0].base_station, kind, fallback)

    def _send_data(self, tick_ms: int, due: Callable[[int | None], bool]) -> None:
        """A UE with a secondary node gets its data from there."""
        index, seconds = self._channel.index, tick_ms / 1000
        cells = [index[ue.data_cell] if ue.data_cell else 0 for ue in self._ues]
        _, sinr_db = self._channel.links(np.array(cells))
        deliveries = self._downlink.deliver(seconds, cells, sinr_db)
        self._totals.count(tick_ms, deliveries)
        self._cell_meters.count(seconds, deliveries)
        if period_ms := self._period_ms(pb.REPORT_KIND_UE_METRICS):
            self._ue_meters.count(seconds, deliveries)
            if due(period_ms):
                self._ue_meters.report(sinr_db.round(1).clip(-100, 100).tolist())

    def _measure(self, due: Callable[[int | None], bool]) -> None:
        channel, ues, now_ms = self._channel, self._ues, self.ran.timeline.now_ms
        serving = np.array([channel.index[ue.cell.id] if ue.cell else 0 for ue in ues])
        levels, sinrs = channel.links(serving)
        around = channel.heard([ue.plmn if ue.cell or ue.failure else ue.home_plmn for ue in ues])
        # Where events stand in for samples, only UEs with a secondary node still send them.
        dual_sample = due(self._period_ms(pb.REPORT_KIND_MEASUREMENTS))
        all_sample = due(self._period_ms(pb.REPORT_KIND_MEASUREMENTS, not self.ran.real_nodes))
        for ue, rsrp_dbm, sinr_db, heard in zip(
            ues, reported(levels).tolist(), sinrs.clip(-100, 100).tolist(), around, strict=True
        ):
            if ue.cell is None:
                self._reconnect(ue, heard)
            elif not ue.moving:
                if ue.link_holds(rsrp_dbm, sinr_db, now_ms):
                    sampled = dual_sample if ue.secondary else all_sample
                    self._report(ue, (ue.cell, rsrp_dbm), heard, sampled)
                else:
                    self.ran.drop(ue, ue.cell)

    def _reconnect(self, ue: SimUe, heard: Heard) -> None:
        """It re-establishes its link in the PLMN and RAT where that failed, or else dials again."""
        now_ms, unusable = self.ran.timeline.now_ms, self.ran.network.secondary_only
        strong = [self._cells[index] for index, level in heard if level >= CAMPS_DBM]
        usable = [cell for cell in strong if cell.base_station not in unusable]
        if (failure := ue.failure) and now_ms - failure.time_ms <= T311_MS:
            if cells := [c for c in usable if ue.plmn in c.plmns and c.rat is failure.cell.rat]:
                failure.classify(cells[0], self.ran.figures)
                self.ran.connect(ue, cells[0], ue.plmn)
            return
        ue.failure = None
        if now_ms >= ue.redial_ms and (cells := [c for c in usable if ue.home_plmn in c.plmns]):
            self.ran.connect(ue, min(cells, key=lambda cell: cell.rat.legacy))

    def _report(self, ue: SimUe, serving: Measured, heard: Heard, sampled: bool) -> None:
        cells = self._cells
        neighbours = [(cells[n], level) for n, level in heard if cells[n] is not serving[0]]
        if sampled or self.ran.real_nodes:
            self._reports.note_coverage(ue, serving, neighbours)
        if self.ran.real_nodes:
            self._reports.send_events(ue, serving, neighbours)
        if sampled:
            self._reports.send_sample(ue, serving, neighbours)
