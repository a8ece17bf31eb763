"""What each xApp last commanded of a cell, in a form that controllers can merge."""

from typing import NamedTuple

from controller.engine.nodes.cell_messages import words_for
from controller.sdk import CellCommand


class Wish(NamedTuple):
    """An xApp's latest command on one subject. A withdrawal is kept too, to outdate older ones.

    One in the name of the controller itself says how a cell stays, because its node has refused.
    """

    xapp: str
    command: CellCommand
    time_ms: int
    withdrawn: bool
    origin: str | None = None
    """The controller that withdraws it when the xApp stops, if that is another."""

    def outdates(self, other: "Wish | None") -> bool:
        """Every controller comes to the same answer, also for two of the same time."""
        return other is None or _rank(self) > _rank(other)


def _rank(wish: Wish) -> tuple[int, bool, str]:
    return wish.time_ms, wish.withdrawn, words_for(wish.command)
