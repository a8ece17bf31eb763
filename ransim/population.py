"""What kinds of UE the simulator puts on a network."""

from collections.abc import Sequence

from controller.model.network import Network
from controller.model.topology import Capability, Cell
from ransim.ue import SimUe


def populate(network: Network, starts: Sequence[Cell]) -> list[SimUe]:
    """A UE for each start. The usage types that the pools serve are dealt out in turn."""
    nodes = [node for pool in network.core_pools.values() for node in pool.nodes]
    usage_types = [each for each in range(256) if any(network.serves(n, each) for n in nodes)]
    dual = any(network.can(station, Capability.MASTER) for station in network.base_stations)
    return [
        SimUe(
            number,
            home_plmn=cell.plmns[0],
            plmn=cell.plmns[0],
            dual_connectivity=dual,
            usage_type=usage_types[number % len(usage_types)] if usage_types else None,
        )
        for number, cell in enumerate(starts)
    ]
