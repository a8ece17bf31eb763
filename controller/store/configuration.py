"""Loading the configuration, and committing changes to it as numbered revisions."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from sqlalchemy import Executable, Table, bindparam, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from controller.model.network import KINDS, Change, Network, tally
from controller.store import deltas
from controller.store.database import Database, Serial
from controller.store.layouts import LAYOUTS, Row
from controller.store.tables import metadata
from controller.store.tables.control import revision_changes, revisions

CHANNEL = "ranctl_revisions"
_CHANGES_AT_ONCE = 1000
_ROWS_PER_STATEMENT = 100  # Preparing a statement holds the event loop, so each is kept short.


async def load_network(database: Database) -> Network:
    async with database.read(patient=True) as connection:
        revision = await latest_revision(connection)
        rows = {
            table: await _all_rows(connection, table)
            for layout in LAYOUTS.values()
            for table in layout.tables()
        }
    return await asyncio.to_thread(_assemble, revision, rows)


async def commit_revision(
    database: Database,
    number: int,
    changes: Sequence[Change],
    author: str,
    time_ms: int,
    restores: int | None = None,
) -> bool:
    """Stores all of the changes or none. False if another controller has taken the number."""
    stale, counts = await asyncio.to_thread(lambda: (_stale_rows(changes), tally(changes)))
    revision = {
        "number": number,
        "time_ms": time_ms,
        "author": author,
        "summary": _summary(changes),
        "restores": restores,
    }
    async with database.write(Serial.REVISION) as connection:
        if database.shared:
            if await latest_revision(connection) != number - 1:
                return False
            await connection.execute(select(func.pg_notify(CHANNEL, "")))
        await connection.execute(revisions.insert(), revision | counts)
        for (table, columns), keys in stale.items():
            where = [table.c[name] == bindparam(name) for name in columns]
            await _execute(connection, table.delete().where(*where), keys)
        # A part at a time: freeing the rows of a whole country at once would stop everything.
        for start in range(0, len(changes), _CHANGES_AT_ONCE):
            fresh = await asyncio.to_thread(
                _fresh_rows, number, changes[start : start + _CHANGES_AT_ONCE]
            )
            for table in metadata.sorted_tables:
                await _execute(connection, table.insert(), fresh.get(table, []))
    return True


async def stored_value(connection: AsyncConnection, kind: str, key: str) -> Row | None:
    """One resource as it is now, in its plain form."""
    layout = LAYOUTS[kind]
    rows = {table: await _all_rows(connection, table, key) for table in layout.tables()}
    values = layout.values(rows)[()]
    if not values:
        return None
    return (await asyncio.to_thread(KINDS[kind].model.model_validate, values[0])).plain()


async def latest_revision(connection: AsyncConnection) -> int:
    return await connection.scalar(select(func.max(revisions.c.number))) or 0


async def _execute(connection: AsyncConnection, statement: Executable, rows: list[Row]) -> None:
    for start in range(0, len(rows), _ROWS_PER_STATEMENT):
        await connection.execute(statement, rows[start : start + _ROWS_PER_STATEMENT])


async def _all_rows(
    connection: AsyncConnection, table: Table, owner: str | None = None
) -> list[Row]:
    query = select(table).order_by(*table.primary_key)
    if owner is not None:
        query = query.where(next(iter(table.primary_key)) == owner)
    result = await connection.execute(query)
    columns = [column.name for column in table.columns]
    return [dict(zip(columns, row, strict=True)) for row in result]


def _summary(changes: Sequence[Change]) -> str:
    named = ", ".join(f"{KINDS[change.kind].noun} {change.key}" for change in changes[:3])
    return named + (f" and {len(changes) - 3:,} more" if len(changes) > 3 else "")


def _assemble(revision: int, rows: Mapping[Table, Sequence[Row]]) -> Network:
    changes = []
    for kind, layout in LAYOUTS.items():
        for value in layout.values(rows)[()]:
            resource = KINDS[kind].model.model_validate(value)
            changes.append(Change(kind, resource.key, None, resource))
    return Network().after(changes, revision)


def _stale_rows(changes: Sequence[Change]) -> dict[tuple[Table, tuple[str, ...]], list[Row]]:
    """What to delete, by table and by the columns that select it."""
    stale = defaultdict(list)
    for kind, key, before, after in changes:
        if before and after:
            for table, row in _rows_only_in(kind, before.plain(), after.plain()):
                columns = tuple(table.primary_key.columns.keys())
                stale[table, columns].append({name: row[name] for name in columns})
        elif before:
            for table in LAYOUTS[kind].tables():
                owner = next(iter(table.primary_key)).name
                stale[table, (owner,)].append({owner: key})
    return stale


def _fresh_rows(number: int, changes: Sequence[Change]) -> dict[Table, list[Row]]:
    fresh = defaultdict(list)
    for kind, key, before, after in changes:
        old, new = (resource.plain() if resource else None for resource in (before, after))
        for table, row in _rows_only_in(kind, new, old) if new else ():
            fresh[table].append(row)
        if old and new:
            old, new = deltas.shortened(old, new, LAYOUTS[kind].lists)
        fresh[revision_changes].append(
            {"revision": number, "kind": kind, "key": key, "before": old, "after": new}
        )
    return fresh


def _rows_only_in(kind: str, value: Row, other: Row | None) -> Iterable[tuple[Table, Row]]:
    rows = LAYOUTS[kind].rows
    if other is None:
        return rows(value)
    shared = {(table, repr(row)) for table, row in rows(other)}
    return [(table, row) for table, row in rows(value) if (table, repr(row)) not in shared]
