"""Recognising a file by what is in it, whatever it is called."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice

from controller.importers import plmn_sheet, subscription_sheet
from controller.importers.budget import Budget
from controller.importers.cell_export import is_cell_export, read_cell_export
from controller.importers.documents import parse_document
from controller.importers.imported import Imported, Options
from controller.importers.ran_simulator import is_model, read_model
from controller.importers.sheets import Record, Row, find_header, read_rows, records, within_columns
from controller.importers.structured import read_json_or_yaml
from controller.importers.text import decode, decompress
from controller.model.document import Document
from controller.model.errors import Unreadable, quoted

_ZIP_MARK = b"PK\x03\x04"
_HEAD_ROWS = 200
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


def read_document(
    data: bytes, options: Options, budget: Budget | None = None
) -> tuple[Imported, Document]:
    """The plain document in the first is used up in making the second."""
    budget = budget or Budget(len(data))
    imported = read_file(data, options, budget)
    with imported.naming_rows():
        document = parse_document(imported.document, budget)
    # Freed one by one, since freeing a country in one go would stop the other threads.
    while stations := imported.document.get("base_stations"):
        stations.pop()
    return imported, document


def read_file(data: bytes, options: Options, budget: Budget | None = None) -> Imported:
    budget = budget or Budget(len(data))
    data = decompress(data, budget)
    if data.startswith(_ZIP_MARK):
        from controller.importers.workbooks import read_workbook  # Slow to import; seldom needed.

        sheets = {f"sheet {quoted(k)}, ": v for k, v in read_workbook(data, budget).items()}
        return _read_sheets(sheets, options, budget)
    text = decode(data)
    if not text or text.isspace():
        raise Unreadable("it is empty")
    if _is_sheet(text[:20_000]):
        return _read_sheets({"": within_columns(read_rows(text, budget))}, options, budget)
    if options.plmns:
        raise Unreadable(_NO_CELL_EXPORT)
    if is_model(text):
        return read_model(text, budget)
    if not isinstance(document := read_json_or_yaml(text, budget), dict):
        raise Unreadable(
            "it is neither a network document in YAML or JSON, nor a ran-simulator model, "
            f"nor {_KNOWN_SHEETS}"
        )
    return Imported(document, whole=True)


def _is_sheet(start: str) -> bool:
    if _DOCUMENT.search(start):
        return False
    head = list(islice(read_rows(start, Budget(len(start))), _HEAD_ROWS))
    return is_cell_export(head) or _kind_and_header(head) is not None


def _kind_and_header(rows: list[Row]) -> tuple[int, int] | None:
    """Which of `_SHEETS` the rows are, and which row is their header."""
    for number, kind in enumerate(_SHEETS):
        for names in kind.REQUIRED:
            if (header := find_header(rows, names)) is not None:
                return number, header
    return None


def _read_sheets(sheets: Mapping[str, Iterable[Row]], options: Options, budget: Budget) -> Imported:
    """Sheets of one kind are read as one. Rows are taken as needed, so a refusal comes early."""
    notes: list[str] = []
    parts, found = [], dict[int, list[Iterator[Record]]]()
    for sheet, rows in sheets.items():
        head = list(islice(rest := iter(rows), _HEAD_ROWS))
        if is_cell_export(head):
            parts.append(read_cell_export(head, rest, options, budget))
        elif recognised := _kind_and_header(head):
            number, header = recognised
            body, columns = chain(head[header + 1 :], rest), _SHEETS[number].COLUMNS
            found.setdefault(number, []).append(
                records(head[header], body, columns, sheet, notes, budget)
            )
        elif head:
            notes.append(f"{sheet}of no known kind, is passed over")
    if options.plmns and not parts:
        raise Unreadable(_NO_CELL_EXPORT)
    parts += [_SHEETS[number].read(chain(*rows), options) for number, rows in found.items()]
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
