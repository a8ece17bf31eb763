"""The restriction lists that the simulated cores send, or do not."""

from controller.model.identities import Plmn
from controller.model.network import Network
from controller.model.ue import Restrictions

_MAX_PARTNERS = 14


def core_lists(network: Network) -> dict[Plmn, Restrictions]:
    """The core of every second PLMN sends a list, which names that PLMN's roaming partners.

    A core knows its operator's agreements, so the partners are those of the rule that matches
    the PLMN alone.
    """
    plmns = sorted({plmn for cell in network.cells.values() for plmn in cell.plmns})
    partners = {
        plmn: tuple(entry.plmn for entry in placed.rule.allow)[:_MAX_PARTNERS]
        for (cell, base_station, plmn, rat), placed in network.rules.items()
        if not (cell or base_station or rat)
    }
    return {plmn: Restrictions(partners.get(plmn, ())) for plmn in plmns[1::2]}
