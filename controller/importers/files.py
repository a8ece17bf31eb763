"""Recognising a file by what is in it, whatever it is called."""

import re

from controller.importers import plmn_sheet, subscription_sheet
from controller.importers.cell_export import is_cell_export, read_cell_export
from controller.importers.imported import Imported, Options
from controller.importers.ran_simulator import is_model, read_model
from controller.importers.sheets import Record, Row, find_header, read_rows, records
from controller.importers.structured import read_structured
from controller.importers.text import decode, decompress
from controller.importers.workbooks import is_workbook, read_workbook
from controller.model.document import Document
from controller.model.errors import Unreadable, parse, quoted

_SHEETS = (plmn_sheet, subscription_sheet)
# A comment in a document can look like a sheet's header.
_DOCUMENT = re.compile(
    rf"""\A\s*{{|^["']?({"|".join(Document.model_fields)})["']? *:\s*($|[\[#&])""", re.MULTILINE
)
_NO_CELL_EXPORT = "only a cell export's PLMNs can be corrected; change them in the file instead"
_KNOWN_SHEETS = (
    "a cell export (with the columns radio, mcc, net, area and cell), "
    "PLMN rules (with plmn and allow) or SNPN subscriptions (with snpn and supi)"
)


def read_document(data: bytes, options: Options) -> tuple[Imported, Document]:
    """The plain document in the first is used up in making the second."""
    imported = read_file(data, options)
    with imported.naming_rows():
        document = parse(Document, imported.document)
    # Freed one by one, since freeing a country in one go would stop the other threads.
    while stations := imported.document.get("base_stations"):
        stations.pop()
    return imported, document


def read_file(data: bytes, options: Options) -> Imported:
    data = decompress(data)
    if is_workbook(data):
        return _read_sheets(
            {f"sheet {quoted(k)}, ": v for k, v in read_workbook(data).items()}, options
        )
    text = decode(data)
    if not text.strip():
        raise Unreadable("it is empty")
    start = text[:20_000]
    if not _DOCUMENT.search(start) and _is_sheet(list(read_rows(start))):
        return _read_sheets({"": list(read_rows(text))}, options)
    if options.plmns:
        raise Unreadable(_NO_CELL_EXPORT)
    if is_model(text):
        return read_model(text)
    if not isinstance(document := read_structured(data), dict):
        raise Unreadable(
            "it is neither a network document in YAML or JSON, nor a ran-simulator model, "
            f"nor {_KNOWN_SHEETS}"
        )
    return Imported(document, whole=True)


def _is_sheet(rows: list[Row]) -> bool:
    return is_cell_export(rows) or _kind_and_header(rows) is not None


def _kind_and_header(rows: list[Row]) -> tuple[int, int] | None:
    """Which of `_SHEETS` the rows are, and which row is their header."""
    for number, kind in enumerate(_SHEETS):
        for names in kind.REQUIRED:
            if (header := find_header(rows, names)) is not None:
                return number, header
    return None


def _read_sheets(sheets: dict[str, list[Row]], options: Options) -> Imported:
    """Sheets of one kind are read as one."""
    notes: list[str] = []
    parts, found = [], dict[int, list[Record]]()
    for sheet, rows in sheets.items():
        if is_cell_export(rows):
            parts.append(read_cell_export(rows, options))
        elif recognised := _kind_and_header(rows):
            number, header = recognised
            columns = _SHEETS[number].COLUMNS
            found.setdefault(number, []).extend(records(rows, header, columns, sheet, notes))
        elif rows:
            notes.append(f"{sheet}of no known kind, is passed over")
    if options.plmns and not parts:
        raise Unreadable(_NO_CELL_EXPORT)
    parts += [_SHEETS[number].read(rows, options) for number, rows in found.items()]
    if not parts:
        raise Unreadable(f"no sheet is {_KNOWN_SHEETS}")
    document = {key: value for part in parts for key, value in part.document.items()}
    if len(document) < len(parts):
        raise Unreadable("several sheets are cell exports; import them one by one")
    return Imported(
        document,
        [note for part in parts for note in part.notes] + notes,
        [row for part in parts for row in part.skipped],
        {path: place for part in parts for path, place in part.places.items()},
    )
