import numpy as np
import pytest

from controller.model.topology import Cell
from ransim.radio import DECORRELATION_M, SHADOWING_DB, Radio, path_loss_db


def test_path_loss_follows_tr_38_901():
    # 13.54 + 39.08 log10(1000.276 m) + 20 log10(2 GHz)
    assert path_loss_db(np.array(1000.0), np.array(2.0)) == pytest.approx(136.805, abs=0.001)


def test_shadowing_has_the_stated_spread_and_decorrelation():
    cells = [Cell(id=f"001-01-{n:07X}", base_station="x") for n in range(4000)]
    radio = Radio(cells, np.zeros((len(cells), 2)), np.random.default_rng(1))
    places = np.array([[300.0, 0], [300.0 + DECORRELATION_M, 0]])
    here, there = radio.shadowing_db(places, np.tile(np.arange(len(cells)), (2, 1)))
    assert here.std() == pytest.approx(SHADOWING_DB, rel=0.05)
    assert np.corrcoef(here, there)[0, 1] == pytest.approx(1 / np.e, abs=0.05)
