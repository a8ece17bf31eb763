"""Writing many rows at once, without the work that SQLAlchemy does for each."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import Dialect, Insert
from sqlalchemy.ext.asyncio import AsyncConnection


async def insert_rows(
    connection: AsyncConnection, insert: Insert, rows: Sequence[tuple[Any, ...]]
) -> None:
    """Each row has a number, text or `None` for every column, in the order of the table."""
    if rows:
        await connection.exec_driver_sql(_sql_of(insert, connection.dialect), rows)


@lru_cache(maxsize=16)
def _sql_of(insert: Insert, dialect: Dialect) -> str:
    return str(insert.compile(dialect=dialect))
