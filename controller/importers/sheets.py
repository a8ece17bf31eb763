"""Tables as people save them: any separator, any header case, titles and empty rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import islice, zip_longest
from typing import NamedTuple, TypeVar

from controller.importers.budget import FIELDS, ROWS, VALUES, Budget
from controller.model.errors import MAX_MISTAKES, Invalid, Mistake, TooLarge, Unreadable, quoted
from controller.model.identities import CellId

MAX_COLUMNS = 1000
MAX_ROW_CHARACTERS = 1_000_000
_SEPARATORS = ",;\t|"
_HEADER_WITHIN_ROWS = 30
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

    place: str
    values: dict[str, str]

    def read(self, column: str, parse: Callable[[str], T]) -> T | None:
        """A column's value, or `None` if it is empty."""
        if not (text := self.values.get(column, "")):
            return None
        try:
            return parse(text)
        except ValueError as error:
            raise Invalid([Mistake(f"{self.place}, {column}", _explained(text, error))]) from None


def column_name(field: str) -> str:
    return re.sub(r"[\s_-]+", "_", field.lower())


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


def find_header(rows: list[Row], required: Collection[str]) -> int | None:
    """The index of the first row that has all of these column names. Titles may stand above it."""
    for index, row in enumerate(rows[:_HEADER_WITHIN_ROWS]):
        if {column_name(field) for field in row.fields}.issuperset(required):
            return index
    return None


def records(
    header: Row,
    rows: Iterable[Row],
    columns: Mapping[str, str],
    sheet: str,
    notes: list[str],
    budget: Budget,
) -> Iterator[Record]:
    """The rows under a header. `columns` maps each name that it may use to the one that counts."""
    names = [column_name(field) for field in header.fields]
    known = [columns.get(name) for name in names]
    where = f"{sheet}line {header.line}"
    for name, column in zip(names, known, strict=True):
        if column and known.count(column) > 1:
            raise Unreadable(f"{where}: two columns give the {column}; remove one")
        if not column and (close := get_close_matches(name, columns, 1, 0.85)):
            raise Unreadable(f"{where}: there is no column {quoted(name)}; is it {close[0]}?")
        if name and not column:
            notes.append(f"column {quoted(name)} is passed over")
    for line, fields in rows:
        if any(fields[len(names) :]):
            raise Unreadable(
                f"{sheet}line {line} has more fields than the header; "
                "quote any that holds the separator"
            )
        for name, column, field in zip(names, known, fields, strict=False):
            if field and not column and "cell" in columns and CellId.pattern.fullmatch(field):
                # To pass it over would widen each rule from its cell to the whole network.
                raise Unreadable(
                    f"{where}: column {quoted(name)} holds cells; call it cell, or remove it"
                )
        values = {c: _unguarded(f) for c, f in zip_longest(known, fields, fillvalue="") if c}
        budget.spend(VALUES, 1 + len(words(" ".join(values.values()))))
        if any(values.values()) and list(map(column_name, fields)) != names:
            yield Record(f"{sheet}line {line}", values)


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


def write_csv(rows: Iterable[Sequence[str | int]]) -> str:
    """An apostrophe keeps a spreadsheet from running or converting a cell. Reading drops it."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{f}" if isinstance(f, str) and _AT_RISK.fullmatch(f) else f for f in row]
        for row in rows
    )
    return text.getvalue()


def _unguarded(field: str) -> str:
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
