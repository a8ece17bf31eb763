"""What each UE receives at this moment: signals, and the interference on their carriers."""

from collections.abc import Iterable, Sequence

import numpy as np

from controller.model.identities import Plmn
from controller.model.topology import Cell
from ransim.cells import SimCell
from ransim.geography import Floats
from ransim.link import LINK_FAILS_DBM, NOISE_DBM
from ransim.radio import Indexes, Radio
from ransim.ue import SimUe

_ASLEEP_DB = -200
_REPORTED_PER_LAYER = 2
_MAX_REPORTED = 12

Heard = Iterable[tuple[int, float]]
"""Cells, by their index, with their signals."""


class Channel:
    """Applies the radio model to the UEs' present positions and the cells' present state."""

    def __init__(self, cells: Sequence[SimCell], radio: Radio, positions: Floats) -> None:
        self._cells, self._radio, self._positions = cells, radio, positions
        configs = [cell.config for cell in cells]
        self.index: dict[str, int] = {cell.id: index for index, cell in enumerate(configs)}
        # Cells that name no carrier share one with the others of their RAT and operator.
        carriers = [f"{c.rat}/{c.plmns[0] if c.arfcn is None else c.arfcn}" for c in configs]
        self._carriers = np.unique(carriers, return_inverse=True)[1]
        broadcast = sorted({plmn for cell in configs for plmn in cell.plmns})
        self._plmns = {plmn: index for index, plmn in enumerate(broadcast)}
        self._broadcasts = np.array([[p in cell.plmns for p in broadcast] for cell in configs])
        self.update(shortlist=True)

    def update(self, shortlist: bool) -> None:
        """The UEs have moved. With `shortlist`, they look afresh for the cells near them."""
        if shortlist:
            layers = self._radio.nearest(self._positions)
            self._near = np.hstack(layers)
            self._layer_starts = np.cumsum([layer.shape[1] for layer in layers])[:-1]
        self._own_power_levels = self._radio.rsrp_dbm(self._positions, self._near)
        self._gain_db = np.array([_gain_db(cell) for cell in self._cells])
        self._levels = self._own_power_levels + self._gain_db[self._near]
        activity = np.array([cell.activity for cell in self._cells])
        self._interference_mw = 10 ** (self._levels / 10) * activity[self._near]

    def links(self, cells: Indexes) -> tuple[Floats, Floats]:
        """The signal in dBm and the SINR in dB that each UE has in its one of `cells`."""
        levels = self._radio.rsrp_dbm(self._positions, cells[:, None])[:, 0] + self._gain_db[cells]
        return levels, levels - self._disturbance_dbm(slice(None), cells)

    def signal_dbm(self, ue: SimUe, cell: Cell) -> float:
        index, near = self.index[cell.id], self._near[ue.number].tolist()
        if index in near:
            level = self._own_power_levels[ue.number, near.index(index)]
        else:
            level = self._radio.rsrp_dbm(self._positions[[ue.number]], np.array([[index]]))[0, 0]
        return float(level) + _gain_db(self._cells[index])

    def disturbance_dbm(self, ue: SimUe, cell: Cell) -> float:
        """The noise, and what the other cells on the cell's carrier send."""
        row, cells = slice(ue.number, ue.number + 1), np.array([self.index[cell.id]])
        return float(self._disturbance_dbm(row, cells)[0])

    def heard(self, plmns: Sequence[Plmn]) -> list[Heard]:
        """For each UE, the best cells of each layer that it can hear, the strongest first."""
        rows, starts = np.arange(len(plmns))[:, None], self._layer_starts
        best = np.hstack(
            [
                start + np.argsort(-layer, axis=1)[:, :_REPORTED_PER_LAYER]
                for start, layer in zip((0, *starts), np.hsplit(self._levels, starts), strict=True)
            ]
        )
        cells, levels = self._near[rows, best], self._levels[rows, best]
        # Its own PLMN comes first, so that a crowd of foreign cells cannot push it out.
        own = self._broadcasts[cells, np.array([[self._plmns[plmn]] for plmn in plmns])]
        audible = levels >= LINK_FAILS_DBM
        order = np.lexsort((-levels, ~own, ~audible))[:, :_MAX_REPORTED]
        return [
            zip(row_cells[:count], row_levels, strict=False)
            for row_cells, row_levels, count in zip(
                cells[rows, order].tolist(),
                reported(levels[rows, order]).tolist(),
                audible.sum(axis=1).tolist(),
                strict=True,
            )
        ]

    def _disturbance_dbm(self, ues: slice, cells: Indexes) -> Floats:
        near, own = self._near[ues], cells[:, None]
        interferes = (self._carriers[near] == self._carriers[own]) & (near != own)
        total_mw = (self._interference_mw[ues] * interferes).sum(axis=1) + 10 ** (NOISE_DBM / 10)
        return np.asarray(10 * np.log10(total_mw))


def reported(rsrp_dbm: Floats) -> Floats:
    """Whole dB within the range that a UE can report (TS 38.133 §10.1.6)."""
    return np.clip(rsrp_dbm.round(), -156, -31)


def _gain_db(cell: SimCell) -> float:
    """Against the power that the cell is configured with."""
    return _ASLEEP_DB if cell.asleep else cell.tx_power_dbm - cell.own_power_dbm
