import gzip
import io
import zipfile
from concurrent.futures import CancelledError

import pytest
from openpyxl import Workbook

from controller.importers.budget import UNPACKED_BYTES, VALUES, Budget
from controller.importers.files import read_document
from controller.importers.imported import Options
from controller.model.errors import Invalid, TooLarge

SHEET, STRINGS, STYLES = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/styles.xml"
NAMESPACE = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
STRINGS_TYPE = (
    f'<Override PartName="/{STRINGS}" ContentType="application/vnd.openxmlformats-officedocument'
    '.spreadsheetml.sharedStrings+xml"/></Types>'
)
RULES = "plmn,allow\n"
EXPORT, CELL = "radio,mcc,net,area,cell,lon,lat\n", "LTE,272,1,1,1,0,0\n"


def row(*texts):
    cells = "".join(f'<c t="inlineStr"><is><t>{text}</t></is></c>' for text in texts)
    return f"<row>{cells}</row>"


def workbook(rows="", strings="", prolog="", parts=None, method=zipfile.ZIP_DEFLATED):
    """A sheet of one rule, and then `rows`."""
    Workbook().save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as archive:
        files = {name: archive.read(name).decode() for name in archive.namelist()}
    rows = row("plmn", "allow") + row("001-01", "001-02") + rows
    files[SHEET] = f"{prolog}<worksheet {NAMESPACE}><sheetData>{rows}</sheetData></worksheet>"
    files[STRINGS] = f"<sst {NAMESPACE}>{strings}</sst>"
    files["[Content_Types].xml"] = files["[Content_Types].xml"].replace("</Types>", STRINGS_TYPE)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        for name, text in (files | (parts or {})).items():
            archive.writestr(name, text)
    return packed.getvalue()


def repeated(start, piece, thousands):
    return gzip.compress(start.encode() + piece.encode() * 1000 * thousands)


COSTLY = {
    "a far row": (lambda: workbook('<row r="2000000000"><c><v>1</v></c></row>'), "2,000,000 rows"),
    "a huge shared string": (
        lambda: workbook(strings=f"<si><t>{'x' * 40_000_000}</t></si>"),
        "bytes when unpacked",
    ),
    "a shared string used often": (
        lambda: workbook(
            '<row><c t="s"><v>0</v></c></row>' * 100, f"<si><t>{'x' * 1_000_000}</t></si>"
        ),
        "characters in its cells",
    ),
    "cells without end": (lambda: workbook(f"<row>{'<c/>' * 600_000}</row>"), "XML elements"),
    "styles": (lambda: workbook(parts={STYLES: "<xf/>" * 300_000}), "for styles"),
    "entities": (lambda: workbook(prolog='<!DOCTYPE x [<!ENTITY a "b">]>'), "DOCTYPE"),
    "bzip2": (lambda: workbook(method=zipfile.ZIP_BZIP2), "not compressed as"),
    "bad rows": (lambda: repeated(EXPORT, "x\n", 2001), "2,000,000 rows"),
    "a repeated cell": (lambda: repeated(EXPORT, CELL, 100), "rows of cells, too many for its"),
    "empty rows": (lambda: repeated(RULES, "\n", 2001), "2,000,000 rows"),
    "empty fields": (lambda: repeated(RULES, "," * 999 + "\n", 31), "30,000,000 fields"),
    "columns": (lambda: repeated(RULES, "x,", 2), "line 2 has over 1,000 columns"),
    "one row of many lines": (lambda: repeated(RULES, '"\n",', 300), "line 2 has over 1,000,000"),
    "a long number": (lambda: repeated(EXPORT + CELL[:-2], "1", 100) + gzip.compress(b"x"), "lat"),
    "JSON values": (lambda: repeated('{"snpns": [', "{},", 1000), "values, too many for its"),
    "gzip in gzip": (lambda: gzip.compress(gzip.compress(bytes(2**20)) * 99), "when unpacked"),
    "an alias of a long text": (
        lambda: f"snpns: [&a {'x' * 100_000}{', *a' * 1000}]".encode(),
        "aliases repeat",
    ),
    "a number in base sixty": (lambda: f"snpns: {'1:' * 500}1.0".encode(), "not valid YAML"),
}


@pytest.mark.parametrize("kind", COSTLY)
def test_a_small_file_that_would_cost_much_is_refused(kind):
    make, cause = COSTLY[kind]
    with pytest.raises(Invalid, match=cause):
        read_document(make(), Options())


def test_a_far_column_is_passed_over():
    data = workbook('<row><c r="ZZZ3"><v>1</v></c></row>' * 1000)
    assert read_document(data, Options())[0].notes == ["1 rule in 1 PLMN table"]


def test_unpacking_stops_at_the_limit():
    data = gzip.compress(bytes(2**20)) * 200
    with pytest.raises(TooLarge):
        read_document(data, Options(), budget := Budget(len(data)))
    assert budget.spent[UNPACKED_BYTES] <= budget.allowed(UNPACKED_BYTES) + 2**20 < 60 * 2**20


@pytest.mark.parametrize("text", ["snpns: [" + "1, " * 200 + "]", RULES + "001-01," + "1 " * 200])
def test_values_are_counted_in_yaml_and_in_a_sheets_lists(text):
    with pytest.raises(TooLarge, match="over 100 values"):
        read_document(text.encode(), Options(), Budget(len(text), {VALUES: 100}))


def test_a_sheet_is_read_no_further_than_its_first_mistakes():
    data = repeated(RULES, "x,y\n", 1000)
    with pytest.raises(Invalid, match="only the first 50"):
        read_document(data, Options(), budget := Budget(len(data)))
    assert budget.spent[VALUES] < 200


@pytest.mark.parametrize(
    ("start", "first"),
    [('{"snpns": [', "snpns[0]"), ('{"plmn_tables": [{"name": "t", "rules": [', "plmn_tables[0]")],
)
def test_a_document_that_is_wrong_throughout_gets_its_first_mistakes(start, first):
    text = start + "1," * 20_000 + "1" + "]}" * start.count("[")
    with pytest.raises(Invalid, match="only the first 50") as refusal:
        read_document(text.encode(), Options())
    assert len(refusal.value.mistakes) == 50
    assert refusal.value.mistakes[0].field.startswith(first)


def test_all_unusable_rows_are_counted_and_the_first_listed():
    imported, _ = read_document(repeated(EXPORT + CELL, "x\n", 3), Options())
    assert (len(imported.skipped), imported.notes[0].endswith("3,000 unusable")) == (1000, True)


@pytest.mark.parametrize(
    "data", [workbook(), (EXPORT + CELL).encode(), b"snpns: []", b'{"snpns": []}'], ids=range(4)
)
def test_every_reader_stops_when_cancelled(data):
    (budget := Budget(len(data))).cancel()
    with pytest.raises(CancelledError):
        read_document(data, Options(), budget)
