"""The sheets of an xlsx workbook, as rows of text."""

import io
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from datetime import datetime, time
from typing import Any
from xml.etree.ElementTree import Element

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
            return {sheet.title: list(_rows(sheet, budget)) for sheet in reader.wb.worksheets}
    except (Unreadable, CancelledError):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise.
        raise Unreadable(
            f"it is not a sound xlsx workbook ({error}); save it again, or as CSV"
        ) from None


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


def _rows(sheet: Any, budget: Budget) -> Iterator[Row]:
    with sheet._get_source() as source:
        for line, cells in _SheetParser(source, sheet, budget).parse():
            if line > ROWS.most:
                raise TooLarge(
                    f"sheet {quoted(sheet.title)} has a row {line:,}, past the limit of "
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
