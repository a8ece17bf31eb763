import io
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook

from controller.cli.client import Client
from controller.importers import cell_sheet, neighbour_sheet
from controller.importers.files import read_document
from controller.importers.flags import parse_options
from controller.importers.imported import Options
from controller.importers.sheets import write_csv
from controller.importers.workbooks import write_workbook
from controller.model import edits
from controller.model.errors import Invalid
from controller.model.network import Network

INPUTS = Path(__file__).parent / "inputs"
NORTH, SOUTH = "001-01-0000101", "001-01-0000201"
SNPN, SUPI = "999-42-00007ED9D5A", "imsi-999420000000001"


def sample(name):
    return (INPUTS / name).read_bytes()


def load(data, over=None, **flags):
    """The network after an import, and how the file was read."""
    over = over or Network()
    given = {"table": "t", "plmn": "", "gnb_id_bits": 24, "gnb_id_bits_for": "", "column": ""}
    options = Options(**vars(parse_options(**given | flags)) | {"network": over})
    imported, document = read_document(data if isinstance(data, bytes) else data.encode(), options)
    with imported.naming_rows():
        return edits.merge(over, document).network, imported


def rules(data, over=None, **flags):
    (table,) = load(data, over, **flags)[0].plmn_tables.values()
    return [rule.plain() for rule in table.rules]


@pytest.fixture
def own():
    return load(sample("own-network.yaml"))[0]


def test_an_export_only_fills_the_gaps_in_a_configured_cell(own):
    newer = sample("export-over-own.csv").replace(b"7,257,0", b"9,257,5")
    for data in (sample("export-over-own.csv"), newer):
        network, _ = load(data, own)
        cell = network.cells[NORTH]
        assert (cell.base_station, cell.pci, cell.tac) == ("site-north", 211, 7)
        assert cell.location.lat == 50.01
        assert network.base_stations == own.base_stations


def test_a_newer_export_updates_the_cells_of_an_older_one():
    older, _ = load(data := sample("export-mnc-lac-cid.csv"))
    assert (older.cells[NORTH].tac, older.cells[NORTH].pci) == (7, 11)
    assert load(data.replace(b",11,", b",12,"), older)[0].cells[NORTH].pci == 12


def test_placeholders_are_not_taken_for_values():
    network, imported = load(sample("export-unknowns.csv"))
    assert {key: (cell.tac, cell.pci) for key, cell in network.cells.items()} == {
        NORTH: (8, 211),
        SOUTH: (65534, 33),
        "001-01-0007-000C": (7, None),
    }
    assert [row.line for row in imported.skipped] == [5, 6, 7]
    assert "1 cell with a reserved area code (0 or 65534)" in imported.notes


def test_a_reserved_area_does_not_replace_a_real_one():
    data = sample("export-unknowns.csv").replace(b",8,257", b",65534,257")
    assert load(data)[0].cells[NORTH].tac == 7


def test_an_unknown_area_is_no_tac_but_stays_in_a_gsm_cells_identity():
    cells = load("radio,mcc,net,area,cell\nLTE,1,1,65535,257\nGSM,1,1,65535,1\n")[0].cells
    assert {key: cell.tac for key, cell in cells.items()} == {NORTH: 0, "001-01-FFFF-0001": 65535}


def test_the_gnb_id_length_may_differ_by_plmn():
    network, _ = load(sample("export-gnb-bits.csv"), gnb_id_bits_for="999-02=26")
    assert set(network.base_stations) == {"999-01-gnb-1", "999-02-gnb-1", "999-02-gnb-2"}


def test_a_cell_file_needs_to_be_given_its_plmn():
    with pytest.raises(Invalid, match="--plmn 001-01"):
        load(sample("cellfile.csv"))
    cells = load(sample("cellfile.csv"), plmn="001-01")[0].cells
    assert {key: (cell.name, cell.pci, cell.arfcn) for key, cell in cells.items()} == {
        NORTH: ("Quay, low band", 8, 6300),
        "001-01-000010B": ("Quay, high band", 8, 1300),
        SOUTH: ("Hill", 41, 1300),
    }


def test_a_planning_sheet_names_its_base_stations():
    network, _ = load(sample("plan.csv"))
    cell = network.cells["001-01-0044D02"]
    assert (cell.pci, cell.azimuth_deg, cell.tac) == (238, 120, 36)
    assert network.base_stations[cell.base_station].name == "Harbour"


def test_a_site_may_have_an_enb_and_a_gnb_and_an_accent():
    sheet = "Site Name;Tech;eNodeB ID;gNB ID;Cell ID;PLMN;Band\n"
    sheet += "Cóbh Quay;4G;1;;1;001 01;B20\nCóbh Quay;5G;;2;3;001\u201301;n78\n"
    cells = load(sheet)[0].cells
    assert {key: (cell.base_station, cell.band) for key, cell in cells.items()} == {
        NORTH: ("Cobh-Quay", 20),
        "001-01-000002003": ("Cobh-Quay-001-01-gnb-2", 78),
    }


def test_a_plan_keeps_what_it_does_not_know_and_reports_what_it_cannot_read(own):
    sheet = "Site,ECI,PCI,TAC,Vendor\nElsewhere,257,,seven,x\nElsewhere,258,n/a,7,x\nA,oops,1,7,x\n"
    network, imported = load(sheet, own, plmn="001-01")
    assert network.cells[NORTH] == own.cells[NORTH]
    assert network.cells["001-01-0000102"].base_station == "site-north"
    assert any(note.startswith("line 2: tac is 'seven'") for note in imported.notes)
    assert [row.line for row in imported.skipped] == [4]


def test_neighbours_are_found_by_identity_name_or_number_and_are_added():
    network, _ = load(sample("cellfile.csv"), plmn="001-01")
    network, _ = load(f'Source Cell,Neighbor\n{NORTH},hill\n513,"Quay, low band"\n', network)
    network, imported = load("From,To\n257,267\n257,999\n", network)
    assert network.cells[NORTH].neighbours == (SOUTH, "001-01-000010B")
    assert network.cells[SOUTH].neighbours == (NORTH,)
    assert [row.line for row in imported.skipped] == [3]


def test_a_neighbour_list_may_give_nodes_and_names_too(own):
    sheet = "Source eNB ID,Source Cell ID,Source Cell Name,Target eNB ID,Target Cell ID\n"
    assert load(sheet + "1,1,North,\uff12,1\n", own)[0].cells[NORTH].neighbours == (SOUTH,)


def test_exported_cells_and_neighbours_come_back_the_same():
    network, _ = load(sample("cellfile.csv").replace(b"Hill", b"=1+1"), plmn="001-01")
    network, _ = load(sample("export-unknowns.csv"), load(sample("plan.csv"), network)[0])
    network, _ = load("source,target\n257,513\n", network)
    sheets = {"c": list(cell_sheet.rows_of(network)), "n": list(neighbour_sheet.rows_of(network))}
    from_csv, _ = load(write_csv(sheets["n"]), load(write_csv(sheets["c"]))[0])
    for copy in (from_csv, load(book := write_workbook(sheets))[0]):
        assert (copy.cells, copy.base_stations) == (network.cells, network.base_stations)
    assert "f" not in {c.data_type for row in load_workbook(io.BytesIO(book))["c"] for c in row}


def test_the_consoles_headings_are_read():
    (rule,) = rules(sample("rules-console-headings.csv"))
    assert (rule["allow"], rule["inter_plmn"]) == (["001-03"], False)


def test_a_row_that_is_not_enabled_allows_nothing():
    assert rules(sample("rules-enabled.csv"))[0]["allow"] == ["001-03"]
    (rule,) = rules("plmn,allow,combine,active\n001-01,001-05,core,no\n")
    assert (rule["allow"], rule["combine"]) == ([], "intersection")


def test_a_subscription_that_is_not_enabled_is_suspended():
    network, _ = load(f"snpns: [{{id: {SNPN}}}]")
    network, _ = load(f"SNPN,IMSI,Enabled\n{SNPN},{SUPI},N\n", network)
    assert network.snpn_subscription(SNPN, SUPI).status == "suspended"


def test_rules_are_read_as_people_type_them():
    found = rules(sample("rules-as-typed.csv"))
    assert {
        rule["match"]["plmn"]: [
            e if isinstance(e, str) else (e["plmn"], e["rats"]) for e in rule["allow"]
        ]
        for rule in found
    } == {
        "001-01": [("001-03", ["lte"]), ("001-05", ["lte", "nr"])],
        "001-03": ["001-01", ("001-05", ["lte"])],
    }


def test_a_merged_cell_holds_for_each_of_its_rows():
    book, data = Workbook(), io.BytesIO()
    for row in (["plmn", "allow", "Target RAT"], ["001-01", "001-02", "4G"], [None, "001-03"]):
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.save(data)
    assert [entry["rats"] for entry in rules(data.getvalue())[0]["allow"]] == [["lte"], ["lte"]]


def test_the_configured_plmns_settle_a_short_mnc(own):
    assert rules("plmn,allow\n001-1,001-02\n", own)[0]["match"] == {"plmn": "001-01"}


def test_a_column_can_be_corrected_or_ignored():
    sheet = 'plmn,Friends,"Zone, old",Comment\n001-01,001-02,west,hello\n'
    assert rules(sheet, column="Friends=allow,Zone, old=ignore")[0]["allow"] == ["001-02"]


@pytest.mark.parametrize(
    ("data", "flags", "cause"),
    [
        (sample("rules-deny.csv"), {}, "column 'deny' is not understood"),
        ("plmn,allow,\n001-01,001-02,lte\n", {}, "column 'column 3' is not understood"),
        (f"snpn,supi,barred\n{SNPN},{SUPI},yes\n", {}, "column 'barred'"),
        ("plmn,allow,enabled\n001-01,001-02,\n", {}, "line 2, enabled: write yes or no"),
        ("plmn,allow\n001-01,001-02 except\n", {}, "'except' is not a valid PLMN"),
        ("plmn,allow,rats\n001-01,001-02 nr,lte\n", {}, "make them agree"),
        ("plmn,allow\n272-1,001-02\n", {}, "could be 272-01 or 272-001"),
        ("MCC,MNC,ECI,PCI\n272,1,257,3\n", {}, "could be 272-01 or 272-001"),
        ("Site,Cell ID,PCI\nA,1,3\n", {"plmn": "001-01"}, "add the eNB or gNB id"),
        (sample("plan.csv"), {"column": "Height=ignore"}, "no column 'Height'"),
        (sample("plan.csv"), {"column": "Site=colour"}, "cannot be read as 'colour'"),
        (sample("plan.csv"), {"column": "Site"}, "HEADING=FIELD"),
        (sample("plan.csv"), {"gnb_id_bits_for": "001-01=40"}, "from 22 to 32"),
    ],
    ids=range(13),
)
def test_what_is_unclear_is_refused_with_the_cause(data, flags, cause):
    with pytest.raises(Invalid, match=cause):
        load(data, **flags)


async def test_the_report_says_how_a_file_was_read_and_warns_of_an_earlier_reading(start):
    api = (await start()).api
    report = (await api.upload(sample("export-mnc.csv"), column="unit=ignore")).body
    assert report["columns"][4:6] == [
        {"heading": "cell", "read_as": "cell"},
        {"heading": "unit", "read_as": None},
    ]
    warning = (await api.upload(sample("export-mnc.csv"), plmn="999-25=999-025")).body["notes"][-1]
    assert "Revision 1 added" in warning
    assert "`ranctl rollback 0`" in warning
    for path in ("/cells.csv", "/neighbours.csv"):
        assert (await api.upload(await api.get(path))).body["changes"] == []
    async with Client(api.url) as client:
        book = await client.content("GET", "/cells.xlsx", accept="*/*")
    assert (await api.upload(book)).body["notes"][0].startswith("2 cells")
