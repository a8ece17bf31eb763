"""Where cells stand on a flat map, and how UEs drive between them."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from controller.model.topology import Cell, Location

Floats = NDArray[np.float64]

SPEEDS_MPS = (8, 25)
_METRES_PER_DEGREE = 111_195
_GRID_M = 1000
_TRIP_M = 4000
_NEAR_SITE_M = 250


class Map:
    """Metres east and north of the network's centre."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        known = np.array(
            [(c.location.lon, c.location.lat) for c in cells if c.location] or [(0, 0)]
        )
        self._centre = np.median(known, axis=0)
        self._scale = _METRES_PER_DEGREE * np.array([math.cos(math.radians(self._centre[1])), 1])
        # Base stations whose cells have no location stand on a square grid.
        unplaced = sorted({cell.base_station for cell in cells if not cell.location})
        side = math.ceil(math.sqrt(len(unplaced)))
        grid = {name: np.multiply(divmod(n, side), _GRID_M) for n, name in enumerate(unplaced)}
        self.sites: Floats = np.array(
            [self._project(c.location) if c.location else grid[c.base_station] for c in cells],
            float,
        )

    def _project(self, location: Location) -> Floats:
        return np.asarray(((location.lon, location.lat) - self._centre) * self._scale)


class Traffic:
    """Each UE drives at its own speed, in a straight line to near one site and then another."""

    def __init__(
        self, sites: Floats, start_sites: Sequence[int], random: np.random.Generator
    ) -> None:
        self._sites, self._random = sites, random
        self.positions: Floats = np.array([self._near(sites[site]) for site in start_sites])
        self._speeds = random.uniform(*SPEEDS_MPS, len(start_sites))
        self._goals = self.positions.copy()

    def drive(self, seconds: float) -> None:
        steps = self._speeds * seconds
        for ue in np.flatnonzero(np.hypot(*(self._goals - self.positions).T) <= steps):
            self._goals[ue] = self._near(self._next_site(self.positions[ue]))
        ahead = self._goals - self.positions
        self.positions += ahead * np.minimum(steps / np.hypot(*ahead.T), 1)[:, None]

    def _next_site(self, position: Floats) -> Floats:
        """The site nearest to a random spot, so that trips do not all end where sites are dense."""
        spot = position + self._random.uniform(-_TRIP_M, _TRIP_M, 2)
        return np.asarray(self._sites[np.square(self._sites - spot).sum(axis=1).argmin()])

    def _near(self, site: Floats) -> Floats:
        return site + self._random.uniform(-_NEAR_SITE_M, _NEAR_SITE_M, 2)
