"""Tables as people save them: any separator, any header case, titles and empty rows."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

from controller.model.errors import Unreadable

_SEPARATORS = ",;\t|"
_HEADER_WITHIN_ROWS = 30


class Row(NamedTuple):
    line: int
    fields: list[str]


def column_name(field: str) -> str:
    return re.sub(r"[\s_-]+", "_", field.lower())


def read_rows(text: str) -> Iterator[Row]:
    """The rows that are not empty, with their fields trimmed."""
    reader = csv.reader(io.StringIO(text), delimiter=_separator(text), skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            if any(trimmed := [field.strip() for field in fields]):
                yield Row(line, trimmed)
            line = reader.line_num + 1
    except csv.Error as error:
        raise Unreadable(f"line {line}: {error}; look for a quote that is never closed") from None


def find_header(rows: list[Row], required: Collection[str]) -> int | None:
    """The index of the first row that has all of these column names. Titles may stand above it."""
    for index, row in enumerate(rows[:_HEADER_WITHIN_ROWS]):
        if {column_name(field) for field in row.fields}.issuperset(required):
            return index
    return None


def _separator(text: str) -> str:
    """The one that splits the most lines the furthest. Decimal commas lose to semicolons."""
    lines = [line for line in islice(io.StringIO(text), 200) if line.strip()]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    return max(_SEPARATORS, key=lambda each: sum(line.count(each) for line in unquoted))
