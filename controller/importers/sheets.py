"""Tables as people save them: any separator, any header case, titles and empty rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from controller.importers import values
from controller.importers.budget import FIELDS, ROWS, Budget
from controller.model.errors import MAX_MISTAKES, Invalid, Mistake, TooLarge, Unreadable

MAX_COLUMNS = 1000
MAX_ROW_CHARACTERS = 1_000_000
_SEPARATORS = ",;\t|"
# What a spreadsheet would run as a formula, or turn into a number or a date.
_AT_RISK = re.compile(
    r"[=+@\t\r'-].*|[0-9.]+(e-?[0-9]+)?|0?[0-3]?[0-9]-[0-9]+|true|false", re.I | re.S
)
_CONVERTED = re.compile(
    r"[-0-9.,]+(e\+?[0-9]+)?|[0-9]+[-/.][0-9]+[-/.][0-9].*"
    r"|[0-9]+[-. ]+[a-z]{3}\b.*|[a-z]{3}[- ][0-9]+",
    re.I,
)

T = TypeVar("T")


class Row(NamedTuple):
    line: int
    fields: list[str]


class Record(NamedTuple):
    """A row under a header."""

    sheet: str
    line: int
    values: dict[str, str]

    @property
    def place(self) -> str:
        return f"{self.sheet}line {self.line}"

    def text(self, column: str) -> str:
        return self.values.get(column, "")

    def known(self, column: str) -> str:
        """A column's text, unless that is `n/a` or the like."""
        return "" if values.is_unknown(text := self.text(column)) else text

    def whole(self, column: str, most: int, least: int = 0, *, called: str = "") -> int:
        try:
            return values.whole(self.text(column), most, least)
        except ValueError as error:
            raise ValueError(f"{called or column} is {error}") from None

    def location(self) -> dict[str, Any]:
        """A cell's field `location`, or nothing for 0, 0, which stands for unknown."""
        at = {}
        for column, most in (("lat", 90), ("lon", 180)):
            try:
                at[column] = values.decimal(self.text(column), -most, most)
            except ValueError as error:
                raise ValueError(f"{column} is {error}") from None
        return {"location": at} if any(at.values()) else {}

    def read(self, column: str, parse: Callable[[str], T]) -> T | None:
        """A column's value, or `None` if it is empty."""
        if not (text := self.values.get(column, "")):
            return None
        try:
            return parse(text)
        except ValueError as error:
            raise Invalid([Mistake(f"{self.place}, {column}", _explained(text, error))]) from None


def read_rows(text: str, budget: Budget) -> Iterator[Row]:
    """The rows that are not empty, with their fields trimmed."""
    separator = _separator(text[:100_000])
    budget.spend(ROWS, text.count("\n"))
    budget.spend(FIELDS, text.count(separator))
    line, row_start = 1, 0

    def lines() -> Iterator[str]:
        nonlocal row_start
        for number, found in enumerate(re.finditer(r".+\n?|\n", text), 1):
            budget.stop_if_cancelled()
            if number == line:
                row_start = found.start()
            if found.end() - row_start > MAX_ROW_CHARACTERS:
                raise TooLarge(f"line {line} has over {MAX_ROW_CHARACTERS:,} characters")
            yield found[0]

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    try:
        for fields in reader:
            if any(trimmed := [field.strip() for field in fields]):
                yield Row(line, trimmed)
            line = reader.line_num + 1
    except csv.Error as error:
        raise Unreadable(f"line {line}: {error}; look for a quote that is never closed") from None


def within_columns(rows: Iterable[Row]) -> Iterator[Row]:
    """Refuses a row that is too wide, unless the rest of it is empty."""
    for line, fields in rows:
        if any(fields[MAX_COLUMNS:]):
            raise TooLarge(f"line {line} has over {MAX_COLUMNS:,} columns; remove some")
        yield Row(line, fields[:MAX_COLUMNS])


def read_each(rows: Iterable[Record], read: Callable[[Record], T]) -> list[T]:
    """Reads every row, or raises `Invalid` with the mistakes of all that are bad."""
    found, mistakes = [], list[Mistake]()
    for row in rows:
        try:
            found.append(read(row))
        except Invalid as error:
            if len(mistakes := mistakes + error.mistakes) > MAX_MISTAKES:
                raise Invalid(mistakes, complete=False) from None
    if mistakes:
        raise Invalid(mistakes)
    return found


def words(text: str) -> list[str]:
    """The items of a list in one cell."""
    return re.findall(r"[^\s,;|]+", text)


def write_csv(rows: Iterable[Sequence[str | float]]) -> str:
    """An apostrophe keeps a spreadsheet from running or converting a cell. Reading drops it."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{f}" if isinstance(f, str) and _AT_RISK.fullmatch(f) else f for f in row]
        for row in rows
    )
    return text.getvalue()


def unguarded(field: str) -> str:
    return (
        field[2:-1] if field.startswith('="') and field.endswith('"') else field.removeprefix("'")
    )


def _explained(text: str, error: ValueError) -> str:
    if _CONVERTED.fullmatch(text):
        return (
            f"{error}. If a spreadsheet has turned it into a number or a date, "
            "format the column as text and type it again"
        )
    return str(error)


def _separator(text: str) -> str:
    """The one that splits the most lines alike, and then the furthest.

    So decimal commas, and commas between the items of a list, lose to semicolons.
    """
    lines = [line for line in islice(io.StringIO(text), 200) if line.strip()]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]

    def fit(separator: str) -> tuple[int, int]:
        counts = [line.count(separator) for line in unquoted if separator in line]
        return max(Counter(counts).values(), default=0), sum(counts)

    return max(_SEPARATORS, key=fit)
