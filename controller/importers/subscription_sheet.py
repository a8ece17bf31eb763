"""SNPN subscriptions as a sheet: a row for each."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from controller.importers import values
from controller.importers.imported import Imported, Options
from controller.importers.sheets import Record, read_each, words
from controller.model.errors import Invalid, Mistake, counted
from controller.model.identities import SnpnId, Supi
from controller.model.snpns import SnpnSubscription

HEADER = ("snpn", "supi", "status", "valid_from", "valid_until", "accesses")
FIELDS = (*HEADER, "plmn", "nid", "enabled")


def read(rows: Iterable[Record], options: Options) -> Imported:
    found = read_each(rows, lambda row: (row.place, _subscription(row, options)))
    subscriptions = [fields for _, fields in found]
    places = {f"snpn_subscriptions[{index}]": place for index, (place, _) in enumerate(found)}
    note = counted(len(found), "SNPN subscription")
    return Imported({"snpn_subscriptions": subscriptions}, [note], places=places)


def rows_of(subscriptions: Mapping[str, SnpnSubscription]) -> Iterator[tuple[str, ...]]:
    yield HEADER
    for _, subscription in sorted(subscriptions.items()):
        fields = subscription.plain() | {"accesses": " ".join(subscription.accesses)}
        yield tuple(fields.get(column, "") for column in HEADER)


def _subscription(row: Record, options: Options) -> dict[str, Any]:
    """An empty cell means the default. A column that is left out leaves its field as it is."""
    plmn = row.read("plmn", lambda text: values.plmn(text, options.known_plmns)) or options.plmn
    snpn = row.read("snpn", lambda text: SnpnId(values.dashed(text))) or row.read(
        "nid", lambda nid: SnpnId(f"{plmn}-{nid}")
    )
    fields = {
        "status": row.read("status", str.lower) or "active",
        "valid_from": row.read("valid_from", _year_first),
        "valid_until": row.read("valid_until", _year_first),
        "accesses": row.read("accesses", _accesses) or ["3gpp"],
    }
    given = {column: value for column, value in fields.items() if column in row.values}
    if "enabled" in row.values:
        if (enabled := row.read("enabled", values.flag)) is None:
            raise Invalid([Mistake(f"{row.place}, enabled", "write yes or no")])
        if fields["status"] == "active":
            given["status"] = "active" if enabled else "suspended"
    return {"snpn": snpn, "supi": row.read("supi", _supi)} | given


def _supi(text: str) -> Supi:
    digits = re.sub(r"\s|[.,]0{1,2}$", "", text)
    return Supi(digits if digits.isdecimal() else values.dashed(text))


def _year_first(text: str) -> str:
    return re.sub(r"^(\d{4})[/.](\d\d)[/.](\d\d)", r"\1-\2-\3", text)


def _accesses(text: str) -> list[str]:
    return words(re.sub(r"non[- ]?3gpp", "non_3gpp", text.lower()))
