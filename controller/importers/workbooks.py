"""The sheets of an xlsx workbook, as rows of text."""

import io
import warnings
import zipfile
from datetime import datetime, time

from controller.importers.sheets import Row
from controller.importers.text import MAX_DECOMPRESSED_BYTES
from controller.model.errors import TooLarge, Unreadable

_MAX_COLUMNS = 100


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_workbook(data: bytes) -> dict[str, list[Row]]:
    try:
        unpacked = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > MAX_DECOMPRESSED_BYTES:
            raise TooLarge(f"it unpacks to over {MAX_DECOMPRESSED_BYTES // 2**20} MiB; split it")
        written = _cells(data, computed=False)
        has_formulas = any(
            f.startswith("=") for rows in written.values() for r in rows for f in r.fields
        )
        return _with_results(written, _cells(data, computed=True)) if has_formulas else written
    except Unreadable:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise.
        raise Unreadable(
            f"it is not a sound xlsx workbook ({error}); save it again, or as CSV"
        ) from None


def _cells(data: bytes, computed: bool) -> dict[str, list[Row]]:
    from openpyxl import load_workbook  # Slow to import, and seldom needed.

    sheets = {}
    with warnings.catch_warnings(action="ignore"):
        for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=computed).worksheets:
            sheet.reset_dimensions()
            rows = enumerate(sheet.iter_rows(values_only=True), 1)
            texts = (
                Row(line, [_text(value) for value in row[:_MAX_COLUMNS]]) for line, row in rows
            )
            sheets[sheet.title] = [row for row in texts if any(row.fields)]
    return sheets


def _with_results(
    written: dict[str, list[Row]], computed: dict[str, list[Row]]
) -> dict[str, list[Row]]:
    """A formula with no stored result stays, so that it is refused and not read as empty."""
    for title, rows in written.items():
        results = dict(computed[title])
        for line, fields in rows:
            for index, result in enumerate(results.get(line, ())):
                fields[index] = result or fields[index]
    return written


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return str(value.date() if value.time() == time() else value)
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).strip()
