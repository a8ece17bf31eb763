"""The journal's rows: appended in batches, trimmed to a bound, and searched."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, func, or_, select
from sqlalchemy.ext.asyncio import AsyncConnection

from controller.model.decisions import Decision, clock_ms_of
from controller.model.events import Event
from controller.model.identities import Supi
from controller.store.database import Database
from controller.store.tables.records import journal

DECISION = "decision"
_ROWS_PER_STATEMENT = 20  # Building them holds the event loop.


@dataclass(frozen=True, slots=True)
class Search:
    """Which entries to find. Each field that is set narrows the search."""

    limit: int
    topics: Collection[str] | None = (DECISION,)
    id: int | None = None
    before_id: int | None = None
    ue: str | None = None
    """A UE's id, or a `Supi`."""
    cell: str | None = None
    kind: str | None = None
    outcome: str | None = None
    since_ms: int | None = None
    until_ms: int | None = None
    plmns: Collection[str] = ()
    """The UE's serving or home PLMN is one of these."""


class Row(NamedTuple):
    """An entry of the journal, as it is stored."""

    id: int
    topic: str
    body: str
    trace: str | None


_ROWS = select(*journal.c[Row._fields])


async def last_id(connection: AsyncConnection) -> int:
    return await connection.scalar(select(func.max(journal.c.id))) or 0


async def append(connection: AsyncConnection, rows: Iterable[dict[str, Any]]) -> None:
    latest_ms = await connection.scalar(select(func.max(journal.c.time_ms))) or 0
    remaining = iter(rows)
    while part := list(islice(remaining, _ROWS_PER_STATEMENT)):
        for row in part:
            latest_ms = max(latest_ms, row["time_ms"])
            row["late_ms"] = latest_ms - row["time_ms"] or None
        await connection.execute(journal.insert(), part)


async def trim(connection: AsyncConnection, through_id: int) -> None:
    await connection.execute(journal.delete().where(journal.c.id <= through_id))


async def find(database: Database, search: Search) -> list[Row]:
    """The newest first."""
    query = _ROWS.where(*_conditions(search)).order_by(journal.c.id.desc())
    async with database.read() as connection:
        query = query.where(*await _id_bounds(connection, search))
        return [Row(*row) for row in await connection.execute(query.limit(search.limit))]


async def follow(database: Database, search: Search, after_id: int | None) -> tuple[list[Row], int]:
    """The next entries, oldest first, and the id up to which the journal has been searched."""
    column = journal.c
    async with database.read() as connection:
        end = await last_id(connection)
        if after_id is None or after_id >= end:
            return [], end
        query = _ROWS.where(column.id.between(after_id + 1, end), *_conditions(search))
        found = await connection.execute(query.order_by(column.id).limit(search.limit))
        rows = [Row(*row) for row in found]
    return rows, rows[-1].id if len(rows) == search.limit else end


async def _id_bounds(connection: AsyncConnection, search: Search) -> list[ColumnElement[bool]]:
    """The ids outside of which no entry can be in the search's period.

    Entries are in the order of time, but for a lateness that is known. So nothing before an entry
    that is too early by more than that can match, and nothing after one that is so much too late.
    """
    if search.since_ms is None and search.until_ms is None:
        return []
    column, bounds = journal.c, []
    slack_ms = await connection.scalar(select(func.max(column.late_ms))) or 0
    one = select(column.id).limit(1)
    if search.since_ms is not None:
        early = one.where(column.time_ms < search.since_ms - slack_ms)
        if found := await connection.scalar(early.order_by(column.time_ms.desc())):
            bounds.append(column.id > found)
    if search.until_ms is not None:
        late = one.where(column.time_ms >= search.until_ms + slack_ms)
        if found := await connection.scalar(late.order_by(column.time_ms)):
            bounds.append(column.id < found)
    return bounds


def _conditions(search: Search) -> list[ColumnElement[bool]]:
    column = journal.c
    conditions = [
        column[name] == value
        for name in ("id", "kind", "outcome")
        if (value := getattr(search, name)) is not None
    ]
    if search.ue is not None:
        conditions.append((column.supi if isinstance(search.ue, Supi) else column.ue) == search.ue)
    if search.topics is not None:
        conditions.append(column.topic.in_(search.topics))
    if search.cell is not None:
        conditions.append(
            or_(column.serving_cell == search.cell, column.target_cell == search.cell)
        )
    if search.plmns:
        conditions.append(column.plmn.in_(search.plmns) | column.home_plmn.in_(search.plmns))
    if search.before_id is not None:
        conditions.append(column.id < search.before_id)
    time_ms = column.time_ms + 0  # With its index, the whole period would be read and sorted.
    if search.since_ms is not None:
        conditions.append(time_ms >= search.since_ms)
    if search.until_ms is not None:
        conditions.append(time_ms < search.until_ms)
    return conditions


def row_of(entry: Decision | Event, trace: str | None, supi: str | None = None) -> dict[str, Any]:
    row = {"id": entry.id, "time_ms": clock_ms_of(entry.time), "ue": entry.ue, "supi": supi}
    if isinstance(entry, Decision):
        topic, kind, outcome = DECISION, str(entry.kind), str(entry.outcome)
        cells, plmns = (
            (entry.serving_cell, entry.target_cell),
            (entry.serving_plmn, entry.home_plmn),
        )
    else:
        (topic, _, kind), outcome = entry.type.partition("."), None
        cells, plmns = (entry.cell, None), (entry.plmn, None)
    return row | {
        "trace": trace,
        "topic": topic,
        "kind": kind,
        "outcome": outcome,
        "serving_cell": cells[0],
        "target_cell": cells[1],
        "plmn": plmns[0],
        "home_plmn": plmns[1],
        "body": entry.model_dump_json(),
    }
