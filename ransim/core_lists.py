"""The restriction lists that the simulated cores send, or do not."""

from controller.model.identities import Choice, Plmn
from controller.model.network import Network
from controller.model.ue import Restrictions

_MAX_PARTNERS = 14


class CoreLists(Choice):
    """Which PLMNs' cores send a restriction list."""

    ALTERNATE = "alternate"
    """That of every second PLMN."""
    ALL = "all"
    NONE = "none"


def core_lists(network: Network, which: CoreLists) -> dict[Plmn, Restrictions]:
    """The list of each PLMN whose core sends one. It names that PLMN's roaming partners.

    A core knows its operator's agreements, so the partners are those of the rule that matches
    the PLMN alone.
    """
    plmns = sorted({plmn for cell in network.cells.values() for plmn in cell.plmns})
    partners = {
        plmn: tuple(entry.plmn for entry in placed.rule.allow)[:_MAX_PARTNERS]
        for (cell, base_station, plmn, rat), placed in network.rules.items()
        if not (cell or base_station or rat)
    }
    senders = {CoreLists.ALTERNATE: plmns[1::2], CoreLists.ALL: plmns, CoreLists.NONE: []}
    return {plmn: Restrictions(partners.get(plmn, ())) for plmn in senders[which]}
