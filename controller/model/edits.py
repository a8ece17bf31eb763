"""Edits to the configuration. Each is worked out and checked whole before anything applies."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from controller.model.document import Document, Entry, flatten
from controller.model.errors import Conflict, Invalid, Mistake, NotFound, Path, parse, quoted
from controller.model.ladns import Ladn
from controller.model.network import KINDS, Change, Network, NetworkPart
from controller.model.resource import Resource
from controller.model.xapp_config import XAppConfig

Key = tuple[str, str]
Additions = Callable[[Network], Iterable[Entry]]
"""Says what the network that an edit leads to lacks, and must still have."""

_OPERATORS_KINDS = [kind for kind in KINDS if kind != "policies"]


@dataclass(frozen=True, slots=True)
class Edit:
    """A checked difference, and the network that it leads to."""

    changes: list[Change]
    network: Network
    paths: dict[Key, Path]
    """Where each resource stands in the user's input, for further checks to name."""
    kinds: frozenset[str] = field(init=False)
    """Those that have changes."""
    cells: dict[str, Change] = field(init=False)
    """The changes to cells, by id. There may be too many to go through between two decisions."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "kinds", frozenset(change.kind for change in self.changes))
        object.__setattr__(self, "cells", {each.key: each for each in self.changes_to("cells")})

    def changes_to(self, *kinds: str) -> list[Change]:
        return [] if self.kinds.isdisjoint(kinds) else [c for c in self.changes if c.kind in kinds]


def replace(network: Network, document: Document, additions: Additions = lambda _: ()) -> Edit:
    """Makes the document the whole configuration."""
    everything = [(kind, key) for kind in _OPERATORS_KINDS for key in network.collection(kind)]
    return _with_additions(network, list(document.entries()), everything, additions)


def merge(network: Network, document: Document) -> Edit:
    """Adds the document. Resources and fields that it does not mention stay as they are."""

    def overlaid(entry: Entry) -> Entry:
        new = entry.resource
        if (old := network.collection(entry.kind).get(new.key)) is None:
            return entry
        said = {name: getattr(new, name) for name in new.model_fields_set}
        if isinstance(old, XAppConfig) and isinstance(new, XAppConfig):
            said["settings"] = old.settings_after(new.settings)
        # Two valid halves need not make a valid whole.
        return entry._replace(resource=parse(type(old), vars(old) | said, entry.path))

    return edit(network, map(overlaid, document.entries()))


def put(network: Network, kind: str, resource: Resource) -> Edit:
    """Adds or replaces one resource, with all that it contains."""
    return edit(network, flatten(kind, resource), dropped=_contents(network, kind, resource.key))


def delete(network: Network, kind: str, key: str) -> Edit:
    """Removes one resource, with all that it contains."""
    find(network, kind, key)
    return edit(network, (), dropped=[(kind, key), *_contents(network, kind, key)])


def restore(network: Network, since: Iterable[Change], additions: Additions) -> Edit:
    """Takes back the changes since some revision."""
    undone = [change for change in since if change.kind in _OPERATORS_KINDS]
    entries = [Entry(kind, before, (kind, key)) for kind, key, before, _ in undone if before]
    dropped = [(change.kind, change.key) for change in undone if change.after]
    return _with_additions(network, entries, dropped, additions)


def _with_additions(
    network: Network, entries: list[Entry], dropped: list[Key], additions: Additions
) -> Edit:
    plain = edit(network, entries, dropped)
    more = list(additions(plain.network))
    return edit(network, entries + more, dropped) if more else plain


def above_versions(network: Network, planned: Edit, used: Mapping[str, int]) -> Edit:
    """Has each LADN that is added again start above the versions that UEs may still hold."""
    changes = [
        change._replace(after=change.after.with_version_from(used[change.key] + 1))
        if isinstance(change.after, Ladn) and change.before is None and change.key in used
        else change
        for change in planned.changes
    ]
    if changes == planned.changes:
        return planned
    return Edit(changes, network.after(changes), planned.paths)


def find(network: Network, kind: str, key: str) -> Resource:
    if (resource := network.collection(kind).get(key)) is None:
        raise NotFound(f"there is no {KINDS[kind].noun} {quoted(key)}")
    return resource


def edit(network: Network, entries: Iterable[Entry], dropped: Iterable[Key] = ()) -> Edit:
    """Writes the entries, and removes those of `dropped` that are not among them."""
    written = _by_key(entries)
    changes = []
    for (kind, key), entry in written.items():
        if (before := network.collection(kind).get(key)) is None:
            changes.append(Change(kind, key, None, entry.resource))
        elif (after := entry.resource.succeeding(before)) != before:
            changes.append(Change(kind, key, before, after))
    removed = [key for key in dropped if key not in written]
    changes += [Change(kind, key, network.collection(kind)[key], None) for kind, key in removed]
    paths = {key: entry.path for key, entry in written.items()}
    if not changes:
        return Edit([], network, paths)

    result = Edit(changes, network.after(changes), paths)
    if not isinstance(network, NetworkPart):
        validate(result)
    return result


def validate(planned: Edit) -> None:
    """Refuses an edit that would leave resources at odds with each other."""
    network, paths = planned.network, planned.paths
    if mistakes := [
        *_dangling(network, paths),
        *_clashing_rules(network, paths),
        *_clashing_claims(network, paths),
        *_shared_node_names(network, paths),
    ]:
        raise Invalid(mistakes)
    removed = {(change.kind, change.key) for change in planned.changes if change.after is None}
    if removed and (mistakes := list(_orphaned(network, removed))):
        raise Conflict(mistakes)


def _contents(network: Network, kind: str, key: str) -> list[Key]:
    return (
        [("cells", cell.key) for cell in network.cells_of(key)] if kind == "base_stations" else []
    )


def _by_key(entries: Iterable[Entry]) -> dict[Key, Entry]:
    written: dict[Key, Entry] = {}
    repeats = []
    for entry in entries:
        resource = entry.resource
        if (first := written.setdefault((entry.kind, resource.key), entry)) is not entry:
            also = Mistake.at(first.path, "").field
            message = f"{KINDS[entry.kind].noun} {resource.key} is also at {also}; write it once"
            repeats.append(Mistake.at((*entry.path, resource.key_fields[-1]), message))
    if repeats:
        raise Invalid(repeats)
    return written


def _dangling(network: Network, paths: dict[Key, Path]) -> Iterator[Mistake]:
    for (user_kind, user), place in paths.items():
        for path, kind, key in network.collection(user_kind)[user].references():
            if key not in network.collection(kind):
                message = f"there is no {KINDS[kind].noun} {key}; add it, or correct the name"
                yield Mistake.at((*place, *path), message)


def _orphaned(network: Network, removed: set[Key]) -> Iterator[Mistake]:
    for user_kind in KINDS.values():
        for user in network.collection(user_kind.name).values():
            for path, kind, key in user.references():
                if (kind, key) in removed:
                    message = (
                        f"{user_kind.noun} {user.key} still names {KINDS[kind].noun} {key}; "
                        "change that first, or in the same request"
                    )
                    yield Mistake.at((user_kind.name, user.key, *path), message)


def _clashing_rules(network: Network, paths: dict[Key, Path]) -> Iterator[Mistake]:
    tables = network.plmn_tables
    if len(network.rules) == sum(len(table.rules) for table in tables.values()):
        return
    seen: dict[object, str] = {}
    # The written tables come last, so that the blame falls on the user's input.
    for name in sorted(tables, key=lambda name: ("plmn_tables", name) in paths):
        for position, rule in enumerate(tables[name].rules):
            here = f"rules[{position}] of table {name}"
            if (first := seen.setdefault(rule.match.key, here)) != here:
                yield Mistake.at(
                    (*paths["plmn_tables", name], "rules", position, "match"),
                    f"{first} has the same match ({rule.match}); merge the two, or remove one",
                )


def _clashing_claims(network: Network, paths: dict[Key, Path]) -> Iterator[Mistake]:
    for kind in sorted({kind for kind, _ in paths}):
        if KINDS[kind].model.claims is Resource.claims:
            continue
        resources, holders = network.collection(kind), dict[str, str]()
        for key in sorted(resources, key=lambda key: (kind, key) in paths):
            for path, what in resources[key].claims():
                if what in holders:
                    message = f"{KINDS[kind].noun} {holders[what]} already has {what}; change one"
                    yield Mistake.at((*paths[kind, key], *path), message)
                holders.setdefault(what, key)


def _shared_node_names(network: Network, paths: dict[Key, Path]) -> Iterator[Mistake]:
    for pool in network.core_pools.values():
        for index, node in enumerate(pool.nodes):
            if node.id in network.base_stations:
                in_pool = (*paths.get(("core_pools", pool.name), ()), "nodes", index)
                yield Mistake.at(
                    (*paths.get(("base_stations", node.id), in_pool), "id"),
                    f"{node.id} names both a base station and a node of {pool.name}; rename one",
                )
