"""Adding the cells that nodes announce, without changing anything that is already there."""

import logging
from collections.abc import Iterator, Sequence

from controller.engine.state.configuration import Configuration
from controller.model.document import Entry, flatten
from controller.model.edits import edit
from controller.model.errors import Invalid
from controller.model.identities import Name
from controller.model.network import Network
from controller.model.topology import BaseStationWithCells, NestedCell
from controller.store.database import Unavailable
from controller.store.history import NODE

log = logging.getLogger(__name__)

Announced = Sequence[BaseStationWithCells]


async def learn(configuration: Configuration, announced: Announced) -> None:
    """Adds what is new as one revision. With nothing new, it does not wait for other writes."""
    if not any(missing(configuration.network, announced)):
        return
    author = f"{NODE}{announced[0].id}" + (
        " and others" if len({s.id for s in announced}) > 1 else ""
    )
    try:
        await configuration.change(lambda now: edit(now, missing(now, announced)), author)
    except (Unavailable, Invalid) as error:
        log.warning("announced cells were not added: %s", error)


def ignored(network: Network, node: Name, cells: Sequence[NestedCell]) -> list[str]:
    """Those of a node's cells that the configuration does not give to it."""
    known = network.cells
    return [c.id for c in cells if c.id not in known or known[c.id].base_station != node]


def missing(network: Network, announced: Announced) -> Iterator[Entry]:
    """The announced cells, and their base stations, that a network does not have."""
    taken = set()
    for station in announced:
        if not (new := tuple(cell for cell in station.cells if cell.id not in network.cells)):
            continue
        for entry in flatten("base_stations", station.model_copy(update={"cells": new})):
            key = (entry.kind, entry.resource.key)
            if key not in taken and entry.resource.key not in network.collection(entry.kind):
                taken.add(key)
                yield entry
