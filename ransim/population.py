"""What kinds of UE the simulator puts on a network."""

from collections.abc import Sequence
from random import Random

from controller.model.network import Network
from controller.model.topology import Capability, Cell
from ransim.campus import CampusDevice
from ransim.ladn_client import LadnClient
from ransim.ran import Ran
from ransim.ue import BROADBAND, STREAMING, SimUe

_STREAMS_ONE_IN = 5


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
            slice=BROADBAND if number % _STREAMS_ONE_IN else STREAMING,
        )
        for number, cell in enumerate(starts)
    ]


def subscribe_to_ladns(ran: Ran, ues: Sequence[SimUe]) -> None:
    """Gives each subscribed SUPI to a UE whose home is in the LADN's area, while there are any."""
    network, free = ran.network, list(ues)
    homes = {
        dnn: {plmn for cell in network.cells.values() if ladn.covers(cell) for plmn in cell.plmns}
        for dnn, ladn in network.ladns.items()
    }
    for _, subscription in sorted(network.ladn_subscriptions.items())[: len(ues)]:
        if ue := next((ue for ue in free if ue.home_plmn in homes[subscription.dnn]), None):
            free.remove(ue)
            ue.supi, ue.terminal = (
                subscription.supi,
                LadnClient(ran, ue, network.ladns[subscription.dnn]),
            )


def campus_devices(ran: Ran, first_number: int, most: int, seed: int) -> list[CampusDevice]:
    """A device for each subscription in an SNPN that has cells."""
    network, devices = ran.network, list[CampusDevice]()
    for _, subscription in sorted(network.snpn_subscriptions.items()):
        snpn, number = subscription.snpn, first_number + len(devices)
        if (cells := network.snpns[snpn].cells) and len(devices) < most:
            ue = SimUe(number, snpn.plmn, snpn.plmn, supi=subscription.supi)
            cell, random = network.cells[cells[number % len(cells)]], Random(f"{seed}/{ue.supi}")
            devices.append(CampusDevice(ran, ue, snpn, cell, random))
            ue.terminal = devices[-1]
            ran.add(ue)
    return devices
