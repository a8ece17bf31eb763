import pytest

from controller.model import edits
from controller.model.document import Document
from controller.model.network import Network
from controller.model.warnings import warnings_about
from tests.networks import station

ONE, TWO, THREE, FOUR = (f"001-01-0000{number}01" for number in range(1, 5))


def warnings(*stations, first=()):
    network = edits.merge(Network(), Document(base_stations=stations)).network
    return [(each.kind, each.message) for each in warnings_about(network, (), first)]


def test_clashing_pcis_and_values_out_of_range_are_named():
    found = warnings(
        station("one", {"id": ONE, "pci": 7, "neighbours": [TWO, THREE]}),
        station(
            "two",
            {"id": TWO, "pci": 7},
            {"id": THREE, "pci": 7},
            {"id": FOUR, "pci": 900, "tac": 70000},
        ),
    )
    expected = [
        ("pci_collision", f"{ONE} and {TWO} are neighbours, and both have PCI 7"),
        ("pci_collision", f"{ONE} and {THREE} are neighbours, and both have PCI 7"),
        ("pci_confusion", f"{ONE} has the neighbours {TWO}, {THREE}, all with PCI 7"),
        ("out_of_range", f"{FOUR} has PCI 900"),
        ("out_of_range", f"{FOUR} has TAC 70000"),
    ]
    for (kind, message), (wanted, words) in zip(found, expected, strict=True):
        assert (kind, words in message) == (wanted, True)


@pytest.mark.parametrize(
    ("mine", "theirs", "count"),
    [
        ({"arfcn": 1300}, {"arfcn": 1300}, 1),
        ({"arfcn": 1300}, {}, 1),
        ({"arfcn": 1300}, {"arfcn": 6300}, 0),
        ({"band": 3}, {"band": 20}, 0),
    ],
)
def test_neighbours_collide_once_and_only_on_one_carrier(mine, theirs, count):
    one = station("one", {"id": ONE, "pci": 7, "neighbours": [TWO], **mine})
    two = station("two", {"id": TWO, "pci": 7, "neighbours": [ONE], **theirs})
    assert len(warnings(one, two)) == count


def test_with_no_neighbour_lists_cells_collide_on_one_site_or_nearby():
    def cell(key, lat):
        return {"id": key, "pci": 7, "arfcn": 1300, "location": {"lat": lat, "lon": 0}}

    (same_site, nearby) = warnings(
        station("one", cell(ONE, 0), cell(TWO, 1)),
        station("near", cell(THREE, -0.004)),
        station("far", cell(FOUR, 0.02)),
    )
    assert "are on one" in same_site[1]
    assert f"{ONE} and {THREE} are 445 m apart" in nearby[1]


def test_a_changed_cell_is_not_hidden_by_older_faults():
    cells = [{"id": f"001-01-{number:07X}", "pci": 900} for number in range(60)]
    found = warnings(station("one", *cells), first=[cells[-1]["id"]])
    assert len(found) == 50
    assert cells[-1]["id"] in found[0][1]
