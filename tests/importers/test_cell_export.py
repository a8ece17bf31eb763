import gzip

import pytest

from controller.importers.files import read_file
from controller.importers.imported import Options
from controller.model.errors import Invalid

HEADER = "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated\n"
ROWS = """\
LTE,1,1,7,258,149.0,-20.5,50.25,10,1,1,5,9
LTE,1,1,8,258,,-20.1,50.1,10,1,1,5,6
UMTS,1,2,65534,131073,-1.0,-20.5,50.25,10,1,1,5,5
GSM,310,26,0,17,,-20.5,50.25,10,1,1,5,5
NR,1,100,70000,8193,1007,-20.5,50.25,10,1,1,5,5
"""
CLEAN = HEADER + ROWS
AT = {"location": {"lat": 50.25, "lon": -20.5}}
EXPECTED = {
    "001-01-enb-1": [{"id": "001-01-0000102", "rat": "lte", "tac": 7, "pci": 149} | AT],
    "001-02-rnc-2": [{"id": "001-02-FFFE-0020001", "rat": "umts", "tac": 65534} | AT],
    "001-100-gnb-2": [{"id": "001-100-000002001", "rat": "nr", "tac": 70000, "pci": 1007} | AT],
    "310-026-bsc-0": [{"id": "310-026-0000-0011", "rat": "gsm", "tac": 0} | AT],
}


def cells(data, **options):
    document = read_file(data, Options(**options)).document
    return {station["id"]: station["cells"] for station in document["base_stations"]}


SAVED = {
    "clean": CLEAN.encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "no header": ROWS.encode(),
    "BOM and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 and tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "letter case": CLEAN.swapcase().encode(),
    "title and empty rows": f"Cells, Cóbh\n\n{HEADER},,,,\n{ROWS}\n".encode("cp1252"),
    "columns reordered": "\n".join(",".join(r.split(",")[::-1]) for r in CLEAN.split()).encode(),
}


@pytest.mark.parametrize("data", SAVED.values(), ids=SAVED)
def test_a_file_gives_the_same_cells_however_it_was_saved(data):
    assert cells(data) == EXPECTED


def test_unusable_rows_are_reported_with_line_and_cause():
    bad = "CDMA,1,1,1,1,,0,0\nLTE,1,1,1,2.8E+07,,0,0\nLTE,1,1,1,1,,0,91\nGSM,1,1\n"
    skipped = read_file((CLEAN + bad).encode(), Options()).skipped
    assert [(row.line, row.cause.split(",")[0]) for row in skipped] == [
        (7, "radio is 'CDMA'"),
        (8, "cell is '2.8E+07'"),
        (9, "lat is '91'"),
        (10, "area is ''"),
    ]


def test_the_user_can_correct_a_plmn_and_the_gnb_id_length():
    stations = cells(CLEAN.encode(), plmns={"001-02": "001-002"}, gnb_id_bits=32)
    assert {"001-002-rnc-2", "001-100-gnb-512"} < stations.keys()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (HEADER.encode(), "no usable row"),
        (b"a,b\n1,2\n", "neither a network document"),
        (gzip.compress(CLEAN.encode())[:-20], "damaged or cut short"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text file"),
        (CLEAN.replace("UMTS", '"UMTS').encode(), "line 4: a field runs over several lines"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(data, cause):
    with pytest.raises(Invalid, match=cause):
        cells(data)


def test_cork_has_its_known_cells(shared):
    stations = cells((shared / "cork.csv").read_bytes())
    rats = [cell["rat"] for each in stations.values() for cell in each]
    assert [rats.count(rat) for rat in ("lte", "umts", "gsm")] == [791, 1436, 466]
    assert sum("-enb-" in name for name in stations) == 273


@pytest.mark.parametrize("end", ["\n", "\r", "\r\n", "\r\r\n"])
def test_lines_are_counted_as_an_editor_counts_them(end):
    lines = ["radio,mcc,net,area,cell", "LTE,272,1,5,2561", "LTE,272,1,5,none", ""]
    (skipped,) = read_file(end.join(lines).encode(), Options()).skipped
    assert skipped.line == 3
