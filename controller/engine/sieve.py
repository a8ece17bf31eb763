"""Passing over the reports that no xApp's trigger selects, without building anything for them."""

import math
from collections.abc import Container, Iterable, Iterator

from controller.e2 import v1 as pb
from controller.engine.configuration import Configuration
from controller.engine.live import Link, Live
from controller.sdk import Trigger

MAX_NEIGHBOURS = 64
EVERYTHING = Trigger(serving_below_dbm=math.inf)


class Sieve:
    def __init__(self, live: Live, configuration: Configuration, busy: Container[str]) -> None:
        self._busy = busy
        self._live, self._configuration, self._trigger = live, configuration, EVERYTHING

    def select(self, triggers: list[Trigger]) -> None:
        self._trigger = Trigger(
            min((each.neighbour_margin_db for each in triggers), default=math.inf),
            max((each.serving_below_dbm for each in triggers), default=-math.inf),
            any(each.roaming for each in triggers),
        )

    def sift(self, messages: Iterable[pb.AgentMessage], link: Link) -> Iterator[pb.AgentMessage]:
        """Yields all but the reports that are plainly valid, and of no interest.

        This loop is most of the cost of a report. Each message must be handled before the next
        is asked for, since it may change what is known of a UE.
        """
        find_ue, nodes, watched = self._live.ues.get, self._live.nodes, self._live.watched
        margin_db, roamers = self._trigger.neighbour_margin_db, self._trigger.roaming
        weak_dbm, cells = (
            max(self._trigger.serving_below_dbm, -200),
            self._configuration.network.cells,
        )
        for message in messages:
            report = message.measurement_report
            serving_dbm = report.serving_rsrp_dbm  # It reads as 0 in any other kind of message.
            if not serving_dbm or (ue := find_ue(message.ue_id)) is None:
                yield message
                continue
            if (
                weak_dbm < serving_dbm < 0
                and not (ue.dual_connectivity or (roamers and ue.serving_plmn != ue.home_plmn))
                and (cell := cells.get(ue.serving_cell))
                and cell.base_station == ue.node == message.node
                and nodes[ue.node].link is link
                and len(neighbours := report.neighbours) <= MAX_NEIGHBOURS
            ):
                bar_dbm = serving_dbm + margin_db if serving_dbm < -margin_db else 0
                for neighbour in neighbours:
                    if not -200 <= neighbour.rsrp_dbm < bar_dbm:
                        break
                else:
                    if ue.id in watched:
                        yield message
                        # An xApp that was not shown this one, for a procedure, needs another.
                        if ue.id not in self._busy:
                            watched.discard(ue.id)
                    continue
            watched.add(ue.id)
            yield message
