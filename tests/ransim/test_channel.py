import numpy as np
import pytest

from controller.e2 import v1 as pb
from controller.model.topology import Cell
from ransim.cells import SimCell
from ransim.channel import Channel
from ransim.downlink import capacity_mbps
from ransim.link import NOISE_DBM
from ransim.radio import Radio


def two_cells(other_arfcn=1300):
    """The cells, and what a UE between them receives in the first: its signal and its SINR."""
    configs = [
        Cell(id=f"001-01-000010{n}", base_station="x", arfcn=arfcn)
        for n, arfcn in enumerate([1300, other_arfcn])
    ]
    cells = [SimCell(each) for each in configs]
    radio = Radio(configs, np.array([[-100.0, 0], [100, 0]]), np.random.default_rng(1))
    channel = Channel(cells, radio, np.zeros((1, 2)))

    def link():
        channel.update(shortlist=False)
        return [each.item() for each in channel.links(np.array([0]))]

    return cells, link


def test_a_neighbour_interferes_as_much_as_it_sends():
    (_, other), link = two_cells()
    _, idle_db = link()
    other.prb_use = 1
    assert link()[1] == pytest.approx(idle_db - 10, abs=0.1)
    other.apply(pb.SetCellSleep(asleep=True))
    signal_dbm, sinr_db = link()
    assert sinr_db == pytest.approx(signal_dbm - NOISE_DBM)


def test_a_neighbour_on_another_carrier_does_not_interfere():
    signal_dbm, sinr_db = two_cells(other_arfcn=1575)[1]()
    assert sinr_db == pytest.approx(signal_dbm - NOISE_DBM)


def test_less_power_weakens_the_signal_and_sleep_saves_energy():
    (cell, _), link = two_cells()
    full_dbm, _ = link()
    cell.prb_use = 1
    assert cell.power_w == pytest.approx(2 * (130 + 4.7 * 20), abs=1)
    cell.apply(pb.SetCellPower(tx_power_dbm=40))
    assert link()[0] == pytest.approx(full_dbm - 6)
    cell.apply(pb.SetCellSleep(asleep=True))
    assert cell.power_w == 2 * 75


def test_capacity_follows_tr_36_942():
    assert capacity_mbps(np.array([-11, 0, 40])) == pytest.approx([0, 0.6 * 18, 4.4 * 18])
