"""Opening the database, migrating it, and running transactions on it."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.resources import files
from typing import Any, Self

from alembic import command
from alembic.config import Config
from sqlalchemy import URL, Connection, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine, create_async_engine
from sqlalchemy.pool import AsyncAdaptedQueuePool

from controller.model.errors import Invalid

_DRIVERS = {"sqlite": "sqlite+aiosqlite", "postgresql": "postgresql+asyncpg"}


class Unavailable(Exception):
    """The database could not do the work, and none of it was done."""


class Database:
    def __init__(self, engine: AsyncEngine) -> None:
        self._engine = engine
        # SQLite has one writer. Waiting here is fair, and unlike its own lock has no time limit.
        self._writer = asyncio.Lock()

    @classmethod
    @asynccontextmanager
    async def open(cls, url: str) -> AsyncIterator[Self]:
        """Opens the database at `url`, created or migrated to the present schema."""
        database = cls(_create_engine(_parse_url(url)))
        try:
            async with database.write() as connection:
                await connection.run_sync(_migrate)
            yield database
        finally:
            await database._engine.dispose()

    @asynccontextmanager
    async def read(self) -> AsyncIterator[AsyncConnection]:
        """A transaction that sees one consistent state."""
        try:
            async with self._engine.begin() as connection:
                yield connection
        except (SQLAlchemyError, OSError) as error:
            # The driver's own words, without the statement and the values in it.
            cause = error.orig if isinstance(error, DBAPIError) else error
            raise Unavailable(
                f"the database {self._engine.url.database} failed: {cause}"
            ) from error

    @asynccontextmanager
    async def write(self) -> AsyncIterator[AsyncConnection]:
        """A transaction that is durable once the block has ended."""
        async with self._writer, self.read() as connection:
            yield connection


def _parse_url(text: str) -> URL:
    try:
        url = make_url(text)
        backend = url.get_backend_name()
        return url.set(drivername=_DRIVERS["postgresql" if backend == "postgres" else backend])
    except (ArgumentError, KeyError, ValueError):
        raise Invalid(
            "setting db: write it as sqlite:///PATH, or as postgresql://USER@HOST/NAME"
        ) from None


def _create_engine(url: URL) -> AsyncEngine:
    if url.get_backend_name() != "sqlite":
        return create_async_engine(url, pool_pre_ping=True)
    # A database in memory lives in its connection, so all must take turns at the same one.
    size = 1 if url.database in (None, "", ":memory:") else 5
    engine = create_async_engine(
        url, poolclass=AsyncAdaptedQueuePool, pool_size=size, max_overflow=0
    )

    @event.listens_for(engine.sync_engine, "connect")
    def prepare(connection: Any, _: object) -> None:
        connection.isolation_level = (
            None  # The driver would leave reads and DDL out of transactions.
        )
        for pragma in ("foreign_keys = ON", "journal_mode = WAL", "synchronous = FULL"):
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine.sync_engine, "begin")
    def begin(connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN")

    return engine


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option(
        "script_location", str(files("controller.migrations")).replace("%", "%%")
    )
    return config


def _migrate(connection: Connection) -> None:
    command.upgrade(alembic_config(connection), "head")
