"""Cell exports in the format of OpenCelliD and the Mozilla Location Service."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import chain
from typing import Any, NamedTuple

from controller.importers.budget import UNUSABLE_ROWS, Budget
from controller.importers.imported import MAX_SKIPPED_LISTED, Imported, Options, Skipped
from controller.importers.sheets import Row, column_name, find_header
from controller.model.errors import Invalid, Unreadable, quoted
from controller.model.identities import Plmn, Rat
from controller.model.topology import MAX_PCI

_COLUMNS = "radio mcc net area cell unit lon lat range samples changeable created updated".split()  # noqa: SIM905
_REQUIRED = _COLUMNS[:5]
_RATS = {rat.upper(): rat for rat in Rat}
_CELL_BITS = {Rat.NR: 36, Rat.LTE: 28, Rat.UMTS: 28, Rat.GSM: 16}
_THREE_DIGIT_MNC = {302, *range(310, 317), 334, 338, 342, 344, 346, 348, 365, 708, 722, 732}
# A spreadsheet may add a zero fraction or group the thousands, and neither loses anything.
_WHOLE = re.compile(r"(-?\d{1,18})(?:[.,]0{1,2})?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' \u00a0\u202f])\d{3}(?:\1\d{3}){0,4}", re.ASCII)
_DECIMAL = re.compile(r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?", re.ASCII | re.IGNORECASE)


class _Sighting(NamedTuple):
    updated: int
    base_station: str
    cell: dict[str, Any]


def is_cell_export(rows: list[Row]) -> bool:
    return _find_table(rows) is not None


def read_cell_export(
    head: list[Row], rest: Iterable[Row], options: Options, budget: Budget
) -> Imported:
    """`head` is the first rows, among which the table starts."""
    if (table := _find_table(head)) is None:
        raise Unreadable(f"no row has the columns {', '.join(_REQUIRED)} of a cell export")
    columns, body = table
    newest: dict[str, _Sighting] = {}
    skipped, plmns_read = list[Skipped](), set()
    rows = unusable = 0
    for row in chain(body, rest):
        budget.stop_if_cancelled()
        rows += 1
        try:
            values = _values(columns, row)
            plmns_read.add(plmn := _plmn(values))
            sighting = _sighting(values, options.plmns.get(plmn, plmn), options.gnb_id_bits)
        except ValueError as error:
            budget.spend(UNUSABLE_ROWS)
            unusable += 1
            if unusable <= MAX_SKIPPED_LISTED:
                skipped.append(Skipped(line=row.line, cause=str(error)))
            continue
        if sighting.updated >= newest.setdefault(sighting.cell["id"], sighting).updated:
            newest[sighting.cell["id"]] = sighting
    if not newest:
        first = f"; line {skipped[0].line}: {skipped[0].cause}" if skipped else ""
        raise Unreadable(f"it has no usable row{first}")
    if absent := options.plmns.keys() - plmns_read:
        raise Invalid(
            f"it has no PLMN {min(absent)} to replace, only {', '.join(sorted(plmns_read))}"
        )

    stations = defaultdict(list)
    for sighting in map(newest.__getitem__, sorted(newest)):
        stations[sighting.base_station].append(sighting.cell)
    by_plmn = Counter(cell[: cell.index("-", 4)] for cell in newest)
    repeats = rows - unusable - len(newest)
    return Imported(
        {"base_stations": [{"id": name, "cells": cells} for name, cells in stations.items()]},
        notes=[
            f"{rows:,} rows: {len(newest):,} cells on {len(stations):,} base stations, "
            f"{repeats:,} repeats, {unusable:,} unusable",
            "PLMNs: " + ", ".join(f"{plmn} ({count:,})" for plmn, count in sorted(by_plmn.items())),
        ],
        skipped=skipped,
    )


def _find_table(rows: list[Row]) -> tuple[list[str], list[Row]] | None:
    if (index := find_header(rows, _REQUIRED)) is not None:
        columns = [column_name(name) for name in rows[index].fields]
        if twice := [name for name in _COLUMNS if columns.count(name) > 1]:
            raise Unreadable(f"line {rows[index].line}: column {twice[0]} stands twice; remove one")
        return columns, rows[index + 1 :]
    # With no header, the columns are in the standard order, and only a title has few fields.
    start = next((i for i, row in enumerate(rows) if sum(map(bool, row.fields)) >= 5), None)
    if start is not None and rows[start].fields[0].upper() in {*_RATS, "CDMA"}:
        return _COLUMNS, rows[start:]
    return None


def _values(columns: list[str], row: Row) -> dict[str, str]:
    if any("\n" in value for value in row.fields):
        raise Unreadable(f"line {row.line}: a field runs over several lines; close its quote")
    return defaultdict(str, zip(columns, row.fields, strict=False))


def _plmn(values: dict[str, str]) -> Plmn:
    mcc, mnc = _whole(values, "mcc", 999), _whole(values, "net", 999)
    return Plmn(f"{mcc:03}-{mnc:0{3 if mcc in _THREE_DIGIT_MNC else 2}}")


def _sighting(values: dict[str, str], plmn: Plmn, gnb_id_bits: int) -> _Sighting:
    if (rat := _RATS.get(values["radio"].upper())) is None:
        raise ValueError(f"radio is {quoted(values['radio'])}, not one of {', '.join(_RATS)}")
    area = _whole(values, "area", 0xFFFFFF if rat is Rat.NR else 0xFFFF)
    number = _whole(values, "cell", 2 ** _CELL_BITS[rat] - 1)
    # For UMTS and GSM, the node that controls handovers is the RNC or the BSC, not the mast.
    identity, station = {
        Rat.NR: (f"{number:09X}", f"gnb-{number >> 36 - gnb_id_bits}"),
        Rat.LTE: (f"{number:07X}", f"enb-{number >> 8}"),
        Rat.UMTS: (f"{area:04X}-{number:07X}", f"rnc-{number >> 16}"),
        Rat.GSM: (f"{area:04X}-{number:04X}", f"bsc-{area}"),
    }[rat]
    cell: dict[str, Any] = {"id": f"{plmn}-{identity}", "rat": rat.value, "tac": area}
    # An impossible PCI is as good as none, and no reason to lose the cell.
    if (pci := _integer(values["unit"])) is not None and 0 <= pci <= MAX_PCI:
        cell["pci"] = pci
    if values["lat"] or values["lon"]:
        cell["location"] = {"lat": _degrees(values, "lat", 90), "lon": _degrees(values, "lon", 180)}
    updated = _whole(values, "updated", 10**15) if values["updated"] else 0
    return _Sighting(updated, f"{plmn}-{station}", cell)


def _integer(text: str) -> int | None:
    if match := _WHOLE.fullmatch(text):
        return int(match[1])
    return int(re.sub(r"\D", "", text)) if _GROUPED.fullmatch(text) else None


def _whole(values: dict[str, str], column: str, most: int) -> int:
    number = _integer(values[column])
    if number is None or not 0 <= number <= most:
        raise ValueError(
            f"{column} is {quoted(values[column])}, not a whole number from 0 to {most}"
        )
    return number


def _degrees(values: dict[str, str], column: str, most: int) -> float:
    text = values[column].replace(",", ".").replace("\N{MINUS SIGN}", "-")
    if not _DECIMAL.fullmatch(text) or abs(float(text)) > most:
        raise ValueError(
            f"{column} is {quoted(values[column])}, not degrees from -{most} to {most}"
        )
    return float(text)
