"""SNPN subscriptions as a sheet: a row for each."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from controller.importers.imported import Imported, Options
from controller.importers.sheets import Record, read_each, words
from controller.model.errors import counted
from controller.model.identities import Plmn, SnpnId, Supi
from controller.model.snpns import SnpnSubscription

HEADER = ("snpn", "supi", "status", "valid_from", "valid_until", "accesses")
COLUMNS = {name: name for name in (*HEADER, "plmn", "nid")} | {"imsi": "supi", "access": "accesses"}
REQUIRED = ({"supi"}, {"imsi"})


def read(rows: Iterable[Record], options: Options) -> Imported:
    found = read_each(rows, lambda row: (row.place, _subscription(row)))
    subscriptions = [fields for _, fields in found]
    places = {f"snpn_subscriptions[{index}]": place for index, (place, _) in enumerate(found)}
    note = counted(len(found), "SNPN subscription")
    return Imported({"snpn_subscriptions": subscriptions}, [note], places=places)


def rows_of(subscriptions: Mapping[str, SnpnSubscription]) -> Iterator[tuple[str, ...]]:
    yield HEADER
    for _, subscription in sorted(subscriptions.items()):
        fields = subscription.plain() | {"accesses": " ".join(subscription.accesses)}
        yield tuple(fields.get(column, "") for column in HEADER)


def _subscription(row: Record) -> dict[str, Any]:
    """An empty cell means the default. A column that is left out leaves its field as it is."""
    plmn = row.read("plmn", Plmn)
    snpn = row.read("snpn", SnpnId) or row.read("nid", lambda nid: SnpnId(f"{plmn}-{nid}"))
    fields = {
        "status": row.read("status", str.lower) or "active",
        "valid_from": row.read("valid_from", _year_first),
        "valid_until": row.read("valid_until", _year_first),
        "accesses": row.read("accesses", _accesses) or ["3gpp"],
    }
    given = {column: value for column, value in fields.items() if column in row.values}
    return {"snpn": snpn, "supi": row.read("supi", Supi)} | given


def _year_first(text: str) -> str:
    return re.sub(r"^(\d{4})[/.](\d\d)[/.](\d\d)", r"\1-\2-\3", text)


def _accesses(text: str) -> list[str]:
    return words(re.sub(r"non[- ]?3gpp", "non_3gpp", text.lower()))
