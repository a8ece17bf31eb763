"""The sheets of an xlsx workbook, as rows of text."""

import io
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from datetime import datetime, time
from typing import Any
from xml.etree.ElementTree import Element

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from controller.importers.archives import Archive
from controller.importers.budget import CHARACTERS, FIELDS, ROWS, Budget
from controller.importers.sheets import Row
from controller.model.errors import TooLarge, Unreadable, quoted

_COLUMNS_READ = 100


def read_workbook(data: bytes, budget: Budget) -> dict[str, list[Row]]:
    try:
        reader = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
        with Archive(data, budget) as reader.archive, warnings.catch_warnings(action="ignore"):
            reader.read()
            return {sheet.title: _read_sheet(sheet, budget) for sheet in reader.wb.worksheets}
    except (Unreadable, CancelledError):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise.
        raise Unreadable(
            f"it is not a sound xlsx workbook ({error}); save it again, or as CSV"
        ) from None


def write_workbook(sheets: Mapping[str, Iterable[Sequence[str | float]]]) -> bytes:
    book, data = Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    book.save(data)
    return data.getvalue()


def _cell(sheet: Any, value: str | float) -> Any:
    """Text stays text, even if it looks like a formula."""
    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value))
    cell.data_type, cell.number_format = "s", "@"
    return cell


class _SheetParser(WorkSheetParser):
    """Yields only the rows and cells that are in the file, where `iter_rows` fills each gap."""

    def __init__(self, source: Any, sheet: Any, budget: Budget) -> None:
        super().__init__(
            source,
            sheet._shared_strings,
            data_only=True,
            epoch=sheet.parent.epoch,
            date_formats=sheet.parent._date_formats,
            timedelta_formats=sheet.parent._timedelta_formats,
        )
        self._budget = budget

    def parse_cell(self, element: Element) -> Any:
        """A formula with no stored result stays, so that it is refused and not read as empty."""
        cell = super().parse_cell(element)
        text = _text(cell["value"])
        self._budget.spend(CHARACTERS, len(str(cell["value"] or "")))
        if not text and (formula := element.find(FORMULA_TAG)) is not None:
            text = f"={formula.text or ''}"
        return cell["column"], text


def _read_sheet(sheet: Any, budget: Budget) -> list[Row]:
    """A cell that is merged over several rows holds for each of them."""
    with sheet._get_source() as source:
        parser = _SheetParser(source, sheet, budget)
        rows = list(_rows(parser, sheet.title, budget))
    lines = [row.line for row in rows]
    for area in parser.merged_cells.mergeCell if parser.merged_cells else ():
        merged = rows[bisect_left(lines, area.min_row) : bisect_right(lines, area.max_row)]
        budget.spend(FIELDS, len(merged) * (column := area.min_col))
        if merged and merged[0].line == area.min_row and column <= len(merged[0].fields):
            text = merged[0].fields[column - 1]
            budget.spend(CHARACTERS, len(text) * len(merged))
            for row in merged[1:]:
                row.fields.extend([""] * (column - len(row.fields)))
                row.fields[column - 1] = text
    return rows


def _rows(parser: _SheetParser, title: str, budget: Budget) -> Iterator[Row]:
    for line, cells in parser.parse():
        if line > ROWS.most:
            raise TooLarge(
                f"sheet {quoted(title)} has a row {line:,}, past the limit of "
                f"{ROWS.most:,} rows; remove it"
            )
        budget.spend(ROWS)
        texts = dict(cells)
        if any(texts.values()):
            budget.spend(FIELDS, width := min(max(texts), _COLUMNS_READ))
            if any(fields := [texts.get(column, "") for column in range(1, width + 1)]):
                yield Row(line, fields)


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return str(value.date() if value.time() == time() else value)
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).strip()
