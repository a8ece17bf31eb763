"""The journal's rows: appended in batches, trimmed to a bound, and searched."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import func, or_, select

from controller.model.decisions import Decision, clock_ms_of
from controller.store.database import Database
from controller.store.tables import journal


@dataclass(frozen=True, slots=True)
class Search:
    """Which decisions to find, newest first. Each field that is set narrows the search."""

    limit: int
    id: int | None = None
    before_id: int | None = None
    ue: str | None = None
    cell: str | None = None
    kind: str | None = None
    outcome: str | None = None
    since_ms: int | None = None
    until_ms: int | None = None


async def last_id(database: Database) -> int:
    async with database.read() as connection:
        return await connection.scalar(select(func.max(journal.c.id))) or 0


async def append(database: Database, decisions: Sequence[Decision], keep: int) -> None:
    rows = [
        {
            "id": decision.id,
            "time_ms": clock_ms_of(decision.time),
            "kind": decision.kind,
            "outcome": decision.outcome,
            "ue": decision.ue,
            "serving_cell": decision.serving_cell,
            "target_cell": decision.target_cell,
            "body": decision.model_dump_json(),
        }
        for decision in decisions
    ]
    async with database.write() as connection:
        await connection.execute(journal.insert(), rows)
        await connection.execute(journal.delete().where(journal.c.id <= decisions[-1].id - keep))


async def find(database: Database, search: Search) -> list[Decision]:
    column = journal.c
    query = select(column.body).order_by(column.id.desc()).limit(search.limit)
    for name in ("id", "ue", "kind", "outcome"):
        if (value := getattr(search, name)) is not None:
            query = query.where(column[name] == value)
    if search.cell is not None:
        query = query.where(
            or_(column.serving_cell == search.cell, column.target_cell == search.cell)
        )
    if search.before_id is not None:
        query = query.where(column.id < search.before_id)
    if search.since_ms is not None:
        query = query.where(column.time_ms >= search.since_ms)
    if search.until_ms is not None:
        query = query.where(column.time_ms < search.until_ms)
    async with database.read() as connection:
        return [Decision.model_validate_json(body) for body in await connection.scalars(query)]
