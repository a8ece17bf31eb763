"""Received signal: urban macro path loss without line of sight, and shadowing (TR 38.901)."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from controller.model.identities import Rat
from controller.model.topology import Cell
from ransim.geography import Floats

Indexes = NDArray[np.intp]

CARRIER_GHZ = {Rat.NR: 3.5, Rat.LTE: 1.8, Rat.UMTS: 2.1, Rat.GSM: 0.9}
DEFAULT_TX_POWER_DBM = 46
SHADOWING_DB = 6  # Table 7.4.1-1
DECORRELATION_M = 50  # Table 7.5-6
_SUBCARRIERS_DB = 30.8  # RSRP is the power in one of 1,200 subcarriers.
_ANTENNA_GAIN_DBI = 8  # Table 7.3-1
_CAR_LOSS_DB = 9  # §7.4.3.2
_HEIGHT_ABOVE_UE_M = 23.5
_WAVES = 8
_NEAREST_PER_LAYER = 9
_UES_AT_ONCE = 256


def path_loss_db(distance_m: Floats, carrier_ghz: Floats) -> Floats:
    """UMa NLOS in Table 7.4.1-1, for a mast of 25 m and a UE at 1.5 m."""
    slant_m = np.hypot(distance_m, _HEIGHT_ABOVE_UE_M)
    return np.asarray(13.54 + 39.08 * np.log10(slant_m) + 20 * np.log10(carrier_ghz))


class Radio:
    """Cells are known by their index. A layer is the cells of one RAT with the same PLMNs."""

    def __init__(self, cells: Sequence[Cell], sites: Floats, random: np.random.Generator) -> None:
        self._sites = sites
        self._carrier_ghz = np.array([CARRIER_GHZ[cell.rat] for cell in cells])
        powers = [DEFAULT_TX_POWER_DBM if c.tx_power_dbm is None else c.tx_power_dbm for c in cells]
        self._budget_dbm = np.array(powers) - _SUBCARRIERS_DB + _ANTENNA_GAIN_DBI - _CAR_LOSS_DB
        self._azimuth_deg = np.array([cell.azimuth_deg for cell in cells], float)  # None is NaN.
        layers = defaultdict(list)
        for index, cell in enumerate(cells):
            layers[cell.rat, cell.plmns].append(index)
        self._layers = [np.array(layer) for layer in layers.values()]

        # Each cell's shadowing is a fixed field over the map: a sum of plane waves, whose wave
        # numbers are drawn so that its autocorrelation is exp(-distance / DECORRELATION_M).
        shape = (len(cells), _WAVES)
        wave_number = np.sqrt((1 - random.random(shape)) ** -2 - 1) / DECORRELATION_M
        direction = random.uniform(0, 2 * np.pi, shape)
        self._wave_east = wave_number * np.cos(direction)
        self._wave_north = wave_number * np.sin(direction)
        self._phase = random.uniform(0, 2 * np.pi, shape)

    def rsrp_dbm(self, positions: Floats, cells: Indexes) -> Floats:
        """The signal of `cells[i, j]` at `positions[i]`."""
        east, north = np.moveaxis(positions[:, None] - self._sites[cells], -1, 0)
        off_axis_deg = (
            np.degrees(np.arctan2(east, north)) - self._azimuth_deg[cells] + 180
        ) % 360 - 180
        pattern_db = np.nan_to_num(np.minimum(12 * (off_axis_deg / 65) ** 2, 30))  # Table 7.3-1
        loss_db = path_loss_db(np.hypot(east, north), self._carrier_ghz[cells]) + pattern_db
        return np.asarray(self._budget_dbm[cells] - loss_db + self.shadowing_db(positions, cells))

    def shadowing_db(self, positions: Floats, cells: Indexes) -> Floats:
        east, north = positions[:, 0, None, None], positions[:, 1, None, None]
        angles = (
            self._wave_east[cells] * east + self._wave_north[cells] * north + self._phase[cells]
        )
        return np.asarray(np.cos(angles).sum(axis=-1) * SHADOWING_DB * np.sqrt(2 / _WAVES))

    def nearest(self, positions: Floats) -> list[Indexes]:
        """For each layer, the cells worth measuring from each position."""
        return [
            np.concatenate(
                [
                    self._nearest_in(layer, positions[start : start + _UES_AT_ONCE])
                    for start in range(0, len(positions), _UES_AT_ONCE)
                ]
            )
            for layer in self._layers
        ]

    def _nearest_in(self, layer: Indexes, positions: Floats) -> Indexes:
        sites, count = self._sites[layer], min(_NEAREST_PER_LAYER, len(layer))
        squares = (positions[:, :1] - sites[:, 0]) ** 2 + (positions[:, 1:] - sites[:, 1]) ** 2
        return np.sort(layer[np.argpartition(squares, count - 1, axis=1)[:, :count]], axis=1)
