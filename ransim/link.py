"""When a radio link fails (TR 36.839 §5.2.1), and what kind of failure that was."""

from typing import NamedTuple

from controller.model.topology import Cell
from ransim.figures import Figures

NOISE_DBM = -123.2
"""Thermal noise in a subcarrier of 15 kHz, with a noise figure of 9 dB."""
LINK_FAILS_DBM = -122
"""A UE can neither hear nor reach a cell that is weaker, however little interference there is."""
Q_OUT_DB = -8
"""Below this SINR a UE is out of sync: T310 starts, and commands do not get through."""
Q_IN_DB = -6
"""Above this SINR it is in sync again."""
T310_MS = 1000
"""The link fails when this timer expires."""
T311_MS = 1000
"""For this long after a failure, the UE looks for a cell in which to re-establish its link."""
RECENT_HANDOVER_MS = 2000
"""A failure this soon after a handover is put down to that handover."""


class LinkFailure(NamedTuple):
    """What a UE remembers of a failure until it has re-established its link, or given up."""

    time_ms: int
    cell: Cell
    handover: tuple[Cell, Cell] | None
    """The source and the target of one that was under way, or had just ended."""

    def classify(self, back_in: Cell, figures: Figures) -> None:
        """TS 38.300 §15.5.2. Coming back in the same cell shows a hole in coverage instead."""
        if self.handover and back_in == self.handover[0]:
            figures.too_early_handovers += 1
        elif self.handover and back_in != self.handover[1]:
            figures.wrong_cell_handovers += 1
        elif back_in != self.cell:
            figures.too_late_handovers += 1
