"""Which cells are each other's neighbours, for networks that say so and for those that do not."""

import math
from collections import defaultdict
from itertools import product

from controller.model.network import Network
from controller.model.topology import Cell, Location

_SQUARE_DEG = 0.01  # About a kilometre.
_FARTHEST_M = 50_000
_CLEARLY_FARTHER = 2


class Relations:
    """Finds a cell's neighbours."""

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


def cells_meant(network: Network, serving: Cell, pci: int, arfcn: int | None) -> list[Cell]:
    """The cells that a UE of `serving` may mean by a PCI and a carrier. Several are ambiguous.

    A planned neighbour comes first. Otherwise it is the nearest, unless another is nearly as near.
    """
    fitting = [
        cell
        for cell in network.cells_by_pci.get(pci, ())
        if cell.id != serving.id and (arfcn is None or cell.arfcn in (arfcn, None))
    ]
    if planned := [cell for cell in fitting if cell.id in serving.neighbours]:
        return planned
    if serving.location is None:
        return fitting
    away_m = {c.id: distance_m(serving.location, c.location) for c in fitting if c.location}
    limit_m = min(_CLEARLY_FARTHER * min(away_m.values(), default=0), _FARTHEST_M)
    return [cell for cell in fitting if away_m.get(cell.id, 0) <= limit_m]


def distance_m(one: Location, other: Location) -> float:
    """On a flat map, which is near enough for cells that can hear each other."""
    east_deg = ((one.lon - other.lon + 180) % 360 - 180) * math.cos(math.radians(one.lat))
    return math.hypot(one.lat - other.lat, east_deg) * 111_195


def _square(location: Location) -> tuple[int, int]:
    return math.floor(location.lat / _SQUARE_DEG), math.floor(location.lon / _SQUARE_DEG)
