"""Copying a database whole, as it is at one moment, while it may be in use."""

from sqlalchemy import select

from controller.model.errors import Conflict
from controller.store.database import Database
from controller.store.tables import metadata

_ROWS_AT_ONCE = 2000
_OF_THE_MOMENT = {"probe", "controllers", "owners"}


async def copy(source: Database, target: Database) -> int:
    """All rows arrive, or none. Returns how many."""
    copied = 0
    async with source.read(patient=True) as reading, target.write(patient=True) as writing:
        for table in metadata.sorted_tables:
            if table.name in _OF_THE_MOMENT:
                continue
            if (await writing.execute(select(table).limit(1))).first():
                raise Conflict(f"the target is not empty: it has {table.name}; name a new database")
            async for rows in (
                (await reading.stream(select(table))).mappings().partitions(_ROWS_AT_ONCE)
            ):
                await writing.execute(table.insert(), list(map(dict, rows)))
                copied += len(rows)
    return copied
