"""What UEs report of their measurements, and when."""

from collections.abc import Sequence

from controller.e2 import v1 as pb
from ransim.events import EventWatch, Measured
from ransim.ran import Ran
from ransim.ue import SimUe

SECONDARY_DBM = -105
"""A secondary cell is worth having above this."""


class Reports:
    """Turns measurements into periodic reports and event reports."""

    def __init__(self, ran: Ran) -> None:
        self._ran = ran

    def send_sample(self, ue: SimUe, serving: Measured, neighbours: Sequence[Measured]) -> None:
        """A periodic report. It always has the UE's secondary cells, however weak."""
        ran, heard = self._ran, {cell.id for cell, _ in neighbours}
        leg = ue.secondary.cells if ue.secondary else ()
        unheard = [ran.network.cells[each.cell] for each in leg if each.cell not in heard]
        weak = [(cell, max(round(ran.signal(ue, cell)), -156)) for cell in unheard]
        self._send(ue, serving, [*neighbours, *weak], pb.MEASUREMENT_EVENT_UNSPECIFIED)

    def send_events(self, ue: SimUe, serving: Measured, neighbours: Sequence[Measured]) -> None:
        """Reports the events that are due, of those that the UE's base station subscribes to."""
        now_ms, offsets_db = self._ran.timeline.now_ms, self._ran.cells[serving[0].id].offsets_db
        watches = []
        for wanted in self._ran.wire.agent.events(serving[0].base_station):
            known = (watch for watch in ue.watches if watch.subscription == wanted)
            watches.append(watch := next(known, None) or EventWatch(wanted))
            cells = neighbours
            if wanted.trigger.secondary_cells_only:
                cells = self._possible_secondaries(ue, serving, neighbours)
            listed = watch.observe(now_ms, ue.away_from, serving, cells, offsets_db)
            if listed is not None:
                self._send(ue, serving, listed, wanted.trigger.event)
        ue.watches = watches

    def note_coverage(self, ue: SimUe, serving: Measured, neighbours: Sequence[Measured]) -> None:
        """Ends the pause of a UE's secondary leg once no secondary cell is worth having."""
        pauses = self._ran.interruptions
        if ue.id in pauses.since_ms and not ue.secondary:
            cells = self._possible_secondaries(ue, serving, neighbours)
            if all(rsrp_dbm <= SECONDARY_DBM for _, rsrp_dbm in cells):
                pauses.end(ue.id)

    def _possible_secondaries(
        self, ue: SimUe, serving: Measured, neighbours: Sequence[Measured]
    ) -> list[Measured]:
        """The cells that could be added for a UE that is able to use one, and has none."""
        if ue.secondary or not ue.dual_connectivity:
            return []
        network = self._ran.network
        return [
            (cell, rsrp_dbm)
            for cell, rsrp_dbm in neighbours
            if ue.plmn in cell.plmns
            and network.linked(serving[0].base_station, cell.base_station)
            and network.can_be_secondary(cell.base_station)
        ]

    def _send(
        self,
        ue: SimUe,
        serving: Measured,
        neighbours: Sequence[Measured],
        event: pb.MeasurementEvent.ValueType,
    ) -> None:
        cell, rsrp_dbm = serving
        listed = [self._ran.measurement_of(*each) for each in neighbours]
        report = pb.MeasurementReport(
            serving_rsrp_dbm=rsrp_dbm, serving_sinr_db=ue.sinr_db, neighbours=listed, event=event
        )
        self._ran.figures.reports += 1
        self._ran.wire.send(cell.base_station, report, ue.id)
