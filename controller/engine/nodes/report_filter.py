"""Passing over the reports that no xApp's trigger selects, without building anything for them."""

import math
import sys
from collections.abc import Container, Iterable, Iterator

from controller.e2 import v1 as pb
from controller.engine.state.bundle import State
from controller.engine.state.live import Link
from controller.sdk import Trigger

MAX_NEIGHBOURS = 64
EVERYTHING = Trigger(serving_below_dbm=math.inf)


def _merged(triggers: list[Trigger]) -> Trigger:
    return Trigger(
        min((each.neighbour_margin_db for each in triggers), default=math.inf),
        max([-200, *(each.serving_below_dbm for each in triggers)]),
        any(each.roaming for each in triggers),
        max((each.hold_ms for each in triggers), default=0),
    )


class ReportFilter:
    """Drops unwanted measurement reports from a frame before anything else reads them."""

    def __init__(self, state: State, busy: Container[str]) -> None:
        self.enabled = True
        self._live, self._configuration, self._clock = state.live, state.configuration, state.clock
        self._busy, self._trigger, self._holding = busy, EVERYTHING, _merged([])

    def select(self, triggers: list[Trigger]) -> None:
        self._trigger = _merged(triggers)
        self._holding = _merged([each for each in triggers if each.hold_ms])
        self.reconsider()

    def reconsider(self) -> None:
        self._live.quiet.clear()

    def apply(self, messages: Iterable[pb.AgentMessage], link: Link) -> Iterator[pb.AgentMessage]:
        """Yields all but the periodic reports that are plainly valid, and of no interest.

        This loop is most of the cost of a report. Each message must be handled before the next
        is asked for, since it may change what is known of a UE.
        """
        if not self.enabled:
            yield from messages
            return
        quiet, watched = self._live.quiet[link], self._live.watched
        margin_db, weak_dbm = self._trigger.neighbour_margin_db, self._trigger.serving_below_dbm
        margin_db -= self._live.cells.largest_offset_db
        for message in messages:
            report = message.measurement_report
            serving_dbm = report.serving_rsrp_dbm  # It reads as 0 in any other kind of message.
            if weak_dbm < serving_dbm < 0 and len(heard := report.neighbours[:]) <= MAX_NEIGHBOURS:
                bar_dbm = serving_dbm + margin_db if serving_dbm < -margin_db else 0.0
                for neighbour in heard:
                    if not -200.0 <= neighbour.rsrp_dbm < bar_dbm:
                        break
                else:
                    if report.event or (
                        quiet.get(message.ue_id) != message.node
                        and not self._becomes_quiet(message, link)
                    ):
                        yield message
                    continue
            if serving_dbm and (ue := self._live.ues.get(message.ue_id.lower())):
                watched[ue.id] = self._held_until_ms(report) or watched.get(ue.id, 0)
                quiet.pop(ue.id, None)
            yield message

    def _held_until_ms(self, report: pb.MeasurementReport) -> int | None:
        holding, serving_dbm = self._holding, report.serving_rsrp_dbm
        bar_dbm = serving_dbm + holding.neighbour_margin_db - self._live.cells.largest_offset_db
        if serving_dbm <= holding.serving_below_dbm or any(
            each.rsrp_dbm >= bar_dbm for each in report.neighbours
        ):
            return self._clock.now_ms + holding.hold_ms
        return None

    def _becomes_quiet(self, message: pb.AgentMessage, link: Link) -> bool:
        """Whether the UE's unselected reports can be passed over, from this one on."""
        live, ue = self._live, self._live.ues.get(message.ue_id)
        if ue is None or ue.node != message.node or live.nodes[ue.node].link is not link:
            return False
        if ue.id in live.watched:
            # No xApp is shown a report during a procedure.
            if ue.id not in self._busy and live.watched[ue.id] <= self._clock.now_ms:
                del live.watched[ue.id]
            return False
        cell = self._configuration.network.cells.get(ue.serving_cell)
        if cell is None or cell.base_station != ue.node or ue.dual_connectivity:
            return False
        if self._trigger.roaming and ue.serving_plmn != ue.home_plmn:
            return False
        live.quiet[link][message.ue_id] = sys.intern(message.node)
        return True
