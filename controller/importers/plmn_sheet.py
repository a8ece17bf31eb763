"""PLMN tables as a sheet: a row for each rule, or several if its PLMNs have different terms."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from controller.importers.imported import Imported, Options
from controller.importers.sheets import Record, read_each, words
from controller.model.errors import Invalid, Mistake, counted, quoted
from controller.model.identities import CellId, Name, Plmn, Rat
from controller.model.plmn_tables import Allowance, PlmnTable

HEADER = (
    "table",
    "base_station",
    "cell",
    "plmn",
    "rat",
    "allow",
    "allow_rats",
    "action",
    "combine",
    "inter_plmn",
)
_MATCH: dict[str, Any] = {"base_station": Name, "cell": CellId, "plmn": Plmn, "rat": Rat}
COLUMNS = (
    {name: name for name in HEADER}
    | {form.format(name): name for name in _MATCH for form in ("serving_{}", "{}_id")}
    | {"rats": "allow_rats"}
)
REQUIRED = ({"allow"},)
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def read(rows: Iterable[Record], options: Options) -> Imported:
    tables: dict[str, dict[object, tuple[str, dict[str, Any]]]] = {}

    def take(row: Record) -> None:
        name = row.read("table", Name) if "table" in row.values else options.table
        if name is None:
            raise Invalid([Mistake(f"{row.place}, table", "give the table's name in every row")])
        rules = tables.setdefault(name, {})
        if any(value for column, value in row.values.items() if column != "table"):
            _add(rules, row)

    read_each(rows, take)
    places = {
        f"plmn_tables[{index}].rules[{position}]": place
        for index, rules in enumerate(tables.values())
        for position, (place, _) in enumerate(rules.values())
    }
    document = [
        {"name": name, "rules": [r for _, r in rules.values()]} for name, rules in tables.items()
    ]
    note = f"{counted(len(places), 'rule')} in {counted(len(tables), 'PLMN table')}"
    return Imported({"plmn_tables": document}, [note], places=places)


def rows_of(tables: Mapping[str, PlmnTable]) -> Iterator[tuple[str, ...]]:
    yield HEADER
    for name, table in sorted(tables.items()):
        if not table.rules:
            yield (name, *[""] * (len(HEADER) - 1))
        for rule in table.rules:
            match = [getattr(rule.match, column) or "" for column in _MATCH]
            for terms in list(map(_terms, rule.allow)) or [("", "", "")]:
                yield (name, *match, *terms, rule.combine, "yes" if rule.inter_plmn else "no")


def _terms(entry: Allowance) -> tuple[str, str, str]:
    return entry.plmn, " ".join(entry.rats or ()), entry.action


def _add(rules: dict[object, tuple[str, dict[str, Any]]], row: Record) -> None:
    match = {column: value for column, kind in _MATCH.items() if (value := row.read(column, kind))}
    first, rule = rules.setdefault(tuple(match.items()), (row.place, {"match": match, "allow": []}))
    for column, value in (
        ("combine", row.read("combine", str.lower)),
        ("inter_plmn", row.read("inter_plmn", _flag)),
    ):
        if value is not None and rule.setdefault(column, value) != value:
            message = f"{first} has the same match, but another {column}; make them agree"
            raise Invalid([Mistake(f"{row.place}, {column}", message)])
    terms = {"rats": row.read("allow_rats", words), "action": row.read("action", str.lower)}
    for plmn in (
        row.read("allow", lambda text: [Plmn(each.lstrip("'")) for each in words(text)]) or ()
    ):
        rule["allow"].append(
            {"plmn": plmn} | {name: value for name, value in terms.items() if value}
        )


def _flag(text: str) -> bool:
    if text.lower() not in _FLAGS:
        raise ValueError(f"write yes or no, not {quoted(text)}")
    return _FLAGS[text.lower()]
