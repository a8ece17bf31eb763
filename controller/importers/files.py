"""Recognising a file by what is in it, whatever it is called."""

import re
from itertools import islice

from controller.importers.budget import Budget
from controller.importers.documents import parse_document
from controller.importers.imported import Imported, Options
from controller.importers.ran_simulator import is_model, read_model
from controller.importers.sheet_kinds import (
    HEAD_ROWS,
    KNOWN_SHEETS,
    NO_CELL_SHEET,
    read_sheets,
    recognise,
)
from controller.importers.sheets import MAX_COLUMNS, read_rows, within_columns
from controller.importers.stacks import KNOWN_STACKS, read_stack, resembles_document
from controller.importers.structured import read_json_or_yaml
from controller.importers.text import decode, decompress
from controller.model.document import Document
from controller.model.errors import Unreadable, quoted

_ZIP_MARK = b"PK\x03\x04"
# A comment in a document can look like a sheet's header.
_DOCUMENT = re.compile(
    rf"""\A\s*{{|^["']?({"|".join(Document.model_fields)})["']? *:\s*($|[\[#&])""", re.MULTILINE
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
        return read_sheets(sheets, options, budget)
    text = decode(data)
    if not text or text.isspace():
        raise Unreadable("it is empty")
    stack = read_stack(text, options.network, budget)
    if not stack and _is_sheet(text[:20_000], options):
        return read_sheets({"": within_columns(read_rows(text, budget))}, options, budget)
    if options.plmns:
        raise Unreadable(NO_CELL_SHEET)
    if stack:
        return stack
    if is_model(text):
        return read_model(text, budget)
    if not resembles_document(document := read_json_or_yaml(text, budget)):
        raise Unreadable(
            "it is of no known kind: neither a network document in YAML or JSON, "
            f"nor a ran-simulator model, nor {KNOWN_STACKS}, nor {KNOWN_SHEETS}"
        )
    return Imported(document, whole=True)


def _is_sheet(start: str, options: Options) -> bool:
    if _DOCUMENT.search(start):
        return False
    head = list(islice(read_rows(start, Budget(len(start))), HEAD_ROWS))
    return (
        recognise([row._replace(fields=row.fields[:MAX_COLUMNS]) for row in head], options)
        is not None
    )
