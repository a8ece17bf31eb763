import csv
import io
from datetime import datetime

import pytest
from openpyxl import Workbook

from tests.networks import FACTORY, PLMNS, STRANGER, SUPI, WEST, A, B, C, rule, table, town, venue

pytestmark = pytest.mark.both_databases

SHEET = f"""\
table,plmn,cell,allow,allow_rats,action,combine
roaming,{A},,{B},,,union
roaming,{A},,{C},lte nr,redirect,
roaming,,{WEST},{B} {C},,,
"""
RULES = [
    rule(A, B, {"plmn": C, "rats": ["lte", "nr"], "action": "redirect"}, combine="union"),
    rule({"cell": WEST}, B, C),
]
MODEL = """\
layout: {start: 1, start: 2}
Nodes:
  north: {GnbID: 7, Cells: [17660905521409]}
  south: {gnbid: 8, cells: [0x101000000202]}
Cells:
  one: {NCGI: 17660905521409, neighbors: [0x101000000202], pci: 5, txpowerdb: 40,
        sector: {center: {lat: 50.5, lng: -20}, azimuth: -90, arc: 120}}
  two: {ncgi: 0x101000000202}
plmnID: 00101
"""


def workbook(**sheets):
    book, data = Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


SAVED_AS = {
    "clean": SHEET.encode(),
    "utf-16 with tabs": SHEET.replace(",", "\t").encode("utf-16"),
    "semicolons, a mark and CRLF": SHEET.replace(",", ";")
    .replace("\n", "\r\n")
    .encode("utf-8-sig"),
    "a title, empty rows and capitals": (
        "Règles\n\n"
        + SHEET.replace("allow_rats", "Allow RATs")
        .replace("union", "UNION")
        .replace("\n", "\n,,,,,,\n")
    ).encode("cp1252"),
    "semicolons, with commas in a list": SHEET.replace(",", ";").replace(" ", ",").encode(),
    "the API's names": SHEET.replace("plmn,cell", "Serving PLMN,serving_cell").encode(),
    "xlsx": workbook(notes=[["Read me"]], rules=[["Title"], [], *csv.reader(io.StringIO(SHEET))]),
}


async def test_a_sheet_of_rules_reads_the_same_however_it_is_saved(start):
    api = (await start(town(*RULES))).api
    for form, data in SAVED_AS.items():
        report = (await api.upload(data)).body
        assert (report["notes"][0], report["changes"]) == ("2 rules in 1 PLMN table", []), form


async def test_a_narrow_sheet_may_have_more_commas_than_separators(start):
    api = (await start(town(rule(A, *PLMNS[1:])))).api
    sheet = f"Roaming, March\nplmn;allow\n{A};{','.join(PLMNS[1:])}\n"
    assert (await api.upload(sheet, table="roaming")).body["changes"] == []


async def test_a_column_of_cells_is_never_passed_over(start):
    api = (await start(town())).api
    refused = await api.upload(f"plmn,where,allow\n{A},{WEST},{B}\n", table="roaming")
    assert "column 'where' is not understood" in refused.body["detail"]


async def test_a_comment_does_not_make_a_document_a_sheet(start):
    document = "# A rule has match, allow, combine\nplmn_tables:\n  - name: roaming\n"
    assert (await (await start()).api.upload(document)).body["added"] == 1


async def test_tables_and_subscriptions_export_safely_and_come_back_unchanged(start):
    network = venue()
    network["plmn_tables"] = [
        table(*RULES, rule(B, inter_plmn=False), name="-1-1"),
        table(name="007"),
    ]
    network["snpn_subscriptions"][0] |= {"status": "revoked", "valid_until": "2030-01-31"}
    api = (await start(network)).api
    before = await api.get("/network")
    sheets = [await api.get(f"/{kind}.csv") for kind in ("plmn-tables", "snpn-subscriptions")]
    cells = {cell for sheet in sheets for row in csv.reader(io.StringIO(sheet)) for cell in row}
    assert {"'-1-1", "'007", f"'{A}"} <= cells
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    await api.ok("PUT", "/network", network | {"plmn_tables": [], "snpn_subscriptions": []})
    for sheet in sheets:
        await api.upload(sheet)
    assert await api.get("/network") == before


@pytest.mark.parametrize(
    ("data", "place", "words"),
    [
        (f"plmn,allow\n{A},{B}\n{B},01-Jan\n", "line 3, allow", "format the column as text"),
        (f"plmn,allow\n101,{B}\n", "line 2, plmn", "format the column as text"),
        (
            workbook(rules=[["plmn", "allow"], [datetime.fromisoformat("2001-01-01"), B]]),
            "sheet 'rules', line 2, plmn",
            "as text",
        ),
        (
            workbook(rules=[["plmn", "allow"], [A, "=A2"]]),
            "sheet 'rules', line 2, allow",
            "'=A2' is not",
        ),
        (
            f"plmn,allow,combine\n{A},{B},core\n{A},{C},local\n",
            "line 3, combine",
            "line 2 has the same match",
        ),
        (f"plmn,cell,allow\n{A},,{B}\n,001-01-FFFFFFF,{B}\n", "line 3, cell", "there is no cell"),
        (
            f"snpn,supi\n{FACTORY},{STRANGER}\n{FACTORY},1.01E+12\n",
            "line 3, supi",
            "format the column as text",
        ),
        (
            f"snpn,supi,valid_until\n{FACTORY},{SUPI},01/02/2030\n",
            "line 2, valid_until",
            "2030-01-31",
        ),
        (MODEL.replace("pci: 5", "pci: 5000"), "cells.one, pci", "1007"),
    ],
    ids=range(9),
)
async def test_a_bad_row_is_named_and_nothing_is_imported(start, data, place, words):
    api = (await start(venue())).api
    assert words in (await api.upload(data)).errors[place]
    assert len(await api.items("/revisions")) == 1


async def test_a_misspelt_column_is_not_passed_over(start):
    refused = await (await start()).api.upload(f"plmn,allow,combin\n{A},{B},core\n")
    assert "is it combine?" in refused.body["detail"]


async def test_a_workbook_may_hold_numbers_and_dates_that_lost_nothing(start):
    api = (await start(venue())).api
    until = datetime.fromisoformat("2030-01-31")
    devices = [
        ["PLMN", "NID", "IMSI", "Valid until"],
        [99942, "00007ed9d5a", 999420000000007, until],
    ]
    await api.upload(
        workbook(rules=[["plmn", "allow"], [27201, 310260]], devices=devices), table="abroad"
    )
    assert (await api.get("/plmn-tables/abroad"))["rules"][0]["allow"] == ["310-260"]
    saved = await api.get(f"/snpn-subscriptions/{FACTORY}:imsi-999420000000007")
    assert saved["valid_until"] == "2030-02-01T00:00:00Z"


async def test_a_ran_simulator_model_keeps_its_plmns_zeros_and_its_nodes_cells(start):
    api = (await start()).api
    await api.upload(MODEL)
    north = await api.get("/base-stations/north")
    assert north["links"] == ["south"]
    assert north["cells"] == [
        {
            "id": "001-01-000000101",
            "rat": "nr",
            "tac": 0,
            "plmns": [A],
            "neighbours": ["001-01-000000202"],
            "pci": 5,
            "location": {"lat": 50.5, "lon": -20},
            "azimuth_deg": 270,
            "tx_power_dbm": 40,
        }
    ]


@pytest.mark.parametrize(("name", "cells"), [("model.yaml", 6), ("model-7cell-140ue.yaml", 7)])
async def test_real_ran_simulator_models_import(start, shared, name, cells):
    api = (await start()).api
    report = await api.upload((shared / "ran-simulator" / name).read_bytes())
    assert len(await api.items("/cells", plmn="138-426")) == cells, report.body
