"""Keeping a change to a long list at the size of the change.

The history leaves such a list out of both sides of the change. In its place, `before` says how to
build the older list from the newer one. So history is read backwards, from what is stored now.
"""

import json
from collections.abc import Collection
from typing import Any

from controller.store.layouts import Row

_LONG = 16


def shortened(before: Row, after: Row, lists: Collection[str]) -> tuple[Row, Row]:
    long = [n for n in lists if min(len(before.get(n, ())), len(after.get(n, ()))) >= _LONG]
    return (
        before | {name: {"parts": _parts(before[name], after[name])} for name in long},
        after | {name: {} for name in long},
    )


def shortened_lists(side: Row | None, lists: Collection[str]) -> list[str]:
    return [name for name in lists if side and isinstance(side.get(name), dict)]


def restored(before: Row, lists: Collection[str], later: Row) -> Row:
    """The whole of `before`. `later` is the resource as the change left it."""
    short = shortened_lists(before, lists)
    return before | {name: _built(before[name]["parts"], later[name]) for name in short}


def _parts(older: list[Any], newer: list[Any]) -> list[Row]:
    """Each is an item, or a slice of the newer list."""
    positions = {json.dumps(item): position for position, item in enumerate(newer)}
    parts: list[Row] = []
    for item in older:
        if (position := positions.get(json.dumps(item))) is None:
            parts.append({"item": item})
        elif parts and parts[-1].get("stop") == position:
            parts[-1]["stop"] += 1
        else:
            parts.append({"start": position, "stop": position + 1})
    return parts


def _built(parts: list[Row], newer: list[Any]) -> list[Any]:
    items = []
    for part in parts:
        items += [part["item"]] if "item" in part else newer[part["start"] : part["stop"]]
    return items
