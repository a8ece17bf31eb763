from controller.model.network import Change, Network
from controller.model.topology import Cell


def cell(number, station, pci):
    return Cell(id=f"001-01-{number:09x}", base_station=station, pci=pci)


def test_an_edit_rebuilds_only_the_groups_of_its_cells():
    cells = [cell(n, f"s{n // 2}", n % 4 or None) for n in range(8)]
    before = Network().after([Change("cells", each.key, None, each) for each in cells])
    moved = cell(1, "s3", 2)
    after = before.after(
        [Change("cells", moved.key, cells[1], moved), Change("cells", cells[0].key, cells[0], None)]
    )
    assert after.cells_by_pci == Network(cells=after.cells).cells_by_pci
    assert after.cells_by_pci[3] is before.cells_by_pci[3]
    assert (after.cells_of("s0"), after.cells_of("s3")) == ([], [moved, *cells[6:]])
    assert before.cells_of("s0") == cells[:2]
