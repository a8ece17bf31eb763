"""How key performance indicators (KPIs) can be asked for."""

from controller.model.identities import Choice

COUNTS = ("calls", "handovers", "failed_handovers", "ping_pongs", "redirections", "drops")
"""Those that a table of KPIs shows, in its order."""


class Grouping(Choice):
    """What KPIs are summed by."""

    CELL = "cell"
    RELATION = "relation"
    PLMN_PAIR = "plmn_pair"
    REVISION = "revision"
    TIME = "time"
    TOTAL = "total"
