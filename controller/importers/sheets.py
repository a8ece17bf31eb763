"""Tables as people save them: any separator, any header case, titles and empty rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import islice, zip_longest
from typing import NamedTuple, TypeVar

from controller.model.errors import MAX_MISTAKES, Invalid, Mistake, Unreadable, quoted
from controller.model.identities import CellId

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


def read_rows(text: str) -> Iterator[Row]:
    """The rows that are not empty, with their fields trimmed."""
    lines = (found[0] for found in re.finditer(r".+\n?|\n", text))
    reader = csv.reader(lines, delimiter=_separator(text[:100_000]), skipinitialspace=True)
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


def records(
    rows: list[Row], header: int, columns: Mapping[str, str], sheet: str, notes: list[str]
) -> list[Record]:
    """The rows under a header. `columns` maps each name that it may use to the one that counts."""
    names = [column_name(field) for field in rows[header].fields]
    known = [columns.get(name) for name in names]
    where = f"{sheet}line {rows[header].line}"
    for index, (name, column) in enumerate(zip(names, known, strict=True)):
        if column and known.count(column) > 1:
            raise Unreadable(f"{where}: two columns give the {column}; remove one")
        if not column and (close := get_close_matches(name, columns, 1, 0.85)):
            raise Unreadable(f"{where}: there is no column {quoted(name)}; is it {close[0]}?")
        if not column and "cell" in columns and _holds_cells(rows[header + 1 :], index):
            # To pass it over would widen each rule from its cell to the whole network.
            raise Unreadable(
                f"{where}: column {quoted(name)} holds cells; call it cell, or remove it"
            )
        if name and not column:
            notes.append(f"column {quoted(name)} is passed over")
    found = []
    for line, fields in rows[header + 1 :]:
        if any(fields[len(names) :]):
            raise Unreadable(
                f"{sheet}line {line} has more fields than the header; "
                "quote any that holds the separator"
            )
        values = {c: _unguarded(f) for c, f in zip_longest(known, fields, fillvalue="") if c}
        if any(values.values()) and list(map(column_name, fields)) != names:
            found.append(Record(f"{sheet}line {line}", values))
    return found


def read_each(rows: Iterable[Record], read: Callable[[Record], T]) -> list[T]:
    """Reads every row, or raises `Invalid` with the mistakes of all that are bad."""
    found, mistakes = [], list[Mistake]()
    for row in rows:
        try:
            found.append(read(row))
        except Invalid as error:
            if len(mistakes := mistakes + error.mistakes) > MAX_MISTAKES:
                break
    if mistakes:
        raise Invalid(mistakes)
    return found


def words(text: str) -> list[str]:
    """The items of a list in one cell."""
    return re.findall(r"[^\s,;|]+", text)


def write_csv(rows: Iterable[Sequence[str]]) -> str:
    """An apostrophe keeps a spreadsheet from running or converting a cell. Reading drops it."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{f}" if _AT_RISK.fullmatch(f) else f for f in row] for row in rows
    )
    return text.getvalue()


def _holds_cells(rows: list[Row], index: int) -> bool:
    return any(CellId.pattern.fullmatch(f) for row in rows for f in row.fields[index : index + 1])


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
