"""Faults of a cell plan: PCIs that clash, and values that a cell's RAT cannot have.

Each check looks at every cell and neighbour relation a fixed number of times.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product

from controller.model.identities import Rat
from controller.model.relations import distance_m
from controller.model.topology import MAX_EARFCN, Cell

# The greatest values, by TS 36.331, TS 25.331 and TS 44.018. NR's are the model's own limits.
_LIMITS = {
    Rat.LTE: {"pci": 503, "tac": 0xFFFF, "arfcn": MAX_EARFCN, "band": 256},
    Rat.UMTS: {"pci": 511, "tac": 0xFFFF, "arfcn": 16_383},
    Rat.GSM: {"pci": 63, "tac": 0xFFFF, "arfcn": 1023},
}
_LABELS = {"pci": "PCI", "tac": "TAC", "arfcn": "ARFCN", "band": "band"}
_NEAR_M = 1000
_SQUARE_DEG = 0.03  # Over a kilometre from east to west, up to 72° of latitude.
_MAX_NAMED = 5


def out_of_range(cells: Mapping[str, Cell]) -> Iterator[str]:
    for cell in cells.values():
        for name, most in _LIMITS.get(cell.rat, {}).items():
            values = [getattr(cell, name) or 0]
            if name == "tac":
                values += [area.tac for area in cell.tracking_areas or ()]
            if (value := max(values)) > most:
                yield (
                    f"{cell.id} has {_LABELS[name]} {value}, which is out of range: "
                    f"on {cell.rat.upper()} it is at most {most}"
                )


def collisions(cells: Mapping[str, Cell]) -> Iterator[str]:
    """Cells that overlap and have one PCI, so that a UE cannot tell them apart."""
    seen = set[frozenset[str]]()
    for one, other, why in _overlapping(cells):
        if (pair := frozenset((one.id, other.id))) not in seen:
            seen.add(pair)
            pci = _pci([one, other])
            yield f"PCI collision: {one.id} and {other.id} {why}, and both have {pci}"


def confusions(cells: Mapping[str, Cell]) -> Iterator[str]:
    """Neighbours of one cell that have one PCI, so that it cannot tell which a UE reports."""
    for cell in cells.values():
        if len(cell.neighbours) < 2:
            continue
        by_pci: dict[tuple[Rat, int], list[Cell]] = defaultdict(list)
        for other in _neighbours(cell, cells):
            if other.pci is not None:
                by_pci[other.rat, other.pci].append(other)
        for alike in by_pci.values():
            for group in _sharing_a_carrier(alike):
                names = ", ".join(each.id for each in group[:_MAX_NAMED])
                more = " and more" if len(group) > _MAX_NAMED else ""
                pci = _pci(group)
                yield f"PCI confusion: {cell.id} has the neighbours {names}{more}, all with {pci}"


def _overlapping(cells: Mapping[str, Cell]) -> Iterator[tuple[Cell, Cell, str]]:
    """Cells that are not neighbours count only if their carrier is known."""
    first: dict[object, Cell] = {}
    for cell in cells.values():
        if cell.pci is None:
            continue
        for other in _neighbours(cell, cells):
            if (other.pci, other.rat) == (cell.pci, cell.rat) and _sharing_a_carrier([cell, other]):
                yield cell, other, "are neighbours"
        if cell.arfcn is None:
            continue
        signal = (cell.rat, cell.arfcn, cell.pci)
        if (other := first.setdefault((signal, cell.base_station), cell)) is not cell:
            yield other, cell, f"are on {cell.base_station}"
        if here := cell.location:
            row, column = math.floor(here.lat / _SQUARE_DEG), math.floor(here.lon / _SQUARE_DEG)
            for square in product(range(row - 1, row + 2), range(column - 1, column + 2)):
                near = first.get((signal, square))
                if near and near.location and (apart := distance_m(here, near.location)) < _NEAR_M:
                    yield near, cell, f"are {apart:.0f} m apart"
            first.setdefault((signal, (row, column)), cell)


def _neighbours(cell: Cell, cells: Mapping[str, Cell]) -> Iterable[Cell]:
    return (cells[each] for each in cell.neighbours if each in cells)


def _sharing_a_carrier(cells: Sequence[Cell]) -> list[list[Cell]]:
    """Groups of two or more. A cell whose carrier is unknown may be on any carrier of its band."""
    if len(cells) < 2:
        return []
    by = "arfcn"
    if any(cell.arfcn is None for cell in cells):
        if any(cell.band is None for cell in cells):
            return [list(cells)]
        by = "band"
    groups: dict[int, list[Cell]] = defaultdict(list)
    for cell in cells:
        groups[getattr(cell, by)].append(cell)
    return [group for group in groups.values() if len(group) > 1]


def _pci(cells: Sequence[Cell]) -> str:
    if any(cell.arfcn is None for cell in cells):
        return f"PCI {cells[0].pci}; if their carriers differ, give each its arfcn"
    return f"PCI {cells[0].pci} on carrier {cells[0].arfcn}"
