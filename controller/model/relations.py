"""Which cells are each other's neighbours, for networks that say so and for those that do not."""

import math
from collections import defaultdict
from itertools import product

from controller.model.network import Network
from controller.model.topology import Cell, Location

_SQUARE_DEG = 0.01  # About a kilometre.


class Relations:
    def __init__(self, network: Network) -> None:
        self._squares: dict[tuple[int, int], dict[object, Cell]] = defaultdict(dict)
        for cell in network.cells.values():
            if cell.location:
                self._squares[_square(cell.location)].setdefault((cell.rat, cell.plmns), cell)

    def of(self, cell: Cell) -> list[str]:
        """Its planned neighbours. With none, one cell nearby of each RAT and set of PLMNs."""
        if cell.neighbours or cell.location is None:
            return list(cell.neighbours)
        row, column = _square(cell.location)
        nearby: dict[object, str] = {}
        for down, across in product((0, -1, 1), repeat=2):
            for layer, other in self._squares.get((row + down, column + across), {}).items():
                if other.id != cell.id:
                    nearby.setdefault(layer, other.id)
        return list(nearby.values())


def _square(location: Location) -> tuple[int, int]:
    return math.floor(location.lat / _SQUARE_DEG), math.floor(location.lon / _SQUARE_DEG)
