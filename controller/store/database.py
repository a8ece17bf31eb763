"""Opening the database, migrating it, and running transactions on it."""

import asyncio
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import ExitStack, asynccontextmanager, contextmanager, suppress
from importlib.resources import files
from pathlib import Path
from typing import Self

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from filelock import FileLock, Timeout
from sqlalchemy import URL, Connection
from sqlalchemy.exc import DBAPIError, SQLAlchemyError
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine

from controller.store.connections import create_engine, file_of, parse_url
from controller.store.tables.records import probe

_PROBE_EVERY_S = 0.5


class Unavailable(Exception):
    """The database could not do the work, and none of it was done."""


class Database:
    def __init__(self, url: URL) -> None:
        self.url, self.file = url, file_of(url)
        self._reading = create_engine(url)
        self._writing = self._reading.execution_options(writes=True)
        # SQLite has one writer. Waiting here is fair, and unlike its own lock has no time limit.
        self._writer = asyncio.Lock()
        self._inode: int | None = None
        self._failure: str | None = None
        self._probed_s = 0.0

    @classmethod
    @asynccontextmanager
    async def open(cls, url: str, alone: bool = False) -> AsyncIterator[Self]:
        """Opens a database, created or migrated. `alone` keeps other controllers off its file."""
        database = cls(parse_url(url))
        with ExitStack() as stack:
            try:
                if database.file:
                    with database._explained():
                        database._inode = _create(database.file)
                        if alone:
                            stack.enter_context(_claimed(database.file))
                async with database.write() as connection:
                    await connection.run_sync(_migrate)
                yield database
            finally:
                await database._reading.dispose()

    @asynccontextmanager
    async def read(self) -> AsyncIterator[AsyncConnection]:
        """A transaction that sees one consistent state."""
        async with self._transaction(self._reading) as connection:
            yield connection

    @asynccontextmanager
    async def write(self) -> AsyncIterator[AsyncConnection]:
        """A transaction that is durable once the block has ended."""
        waited = self._writer.locked()
        async with self._writer:
            if waited and self._failure:  # Else each in a queue would wait out the same lock.
                raise Unavailable(self._failure)
            try:
                async with self._transaction(self._writing) as connection:
                    yield connection
            except Unavailable as error:
                self._failure = str(error)
                raise
            self._failure = None

    async def problem(self) -> str | None:
        """Why it cannot be written to, as found by the latest write or by a trial."""
        if not self._writer.locked() and time.monotonic() > self._probed_s + _PROBE_EVERY_S:
            self._probed_s = time.monotonic()
            with suppress(Unavailable):
                async with self.write() as connection:
                    await connection.execute(probe.delete())
                    await connection.execute(probe.insert(), {"time_ms": int(time.time() * 1000)})
        return self._failure

    @asynccontextmanager
    async def _transaction(self, engine: AsyncEngine) -> AsyncIterator[AsyncConnection]:
        with self._explained():
            # SQLite would go on writing to a file that no longer has a name, and lose it all.
            if self.file and not (self.file.exists() and self.file.stat().st_ino == self._inode):
                raise OSError("its file is gone; put it back, or restart the controller")
            async with engine.begin() as connection:
                yield connection

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (SQLAlchemyError, OSError) as error:
            # The driver's own words, without the statement and the values in it.
            cause = error.orig if isinstance(error, DBAPIError) else error
            raise Unavailable(f"the database {self.url.database} failed: {cause}") from error


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option(
        "script_location", str(files("controller.migrations")).replace("%", "%%")
    )
    return config


def _migrate(connection: Connection) -> None:
    config = alembic_config(connection)
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    if newer := set(MigrationContext.configure(connection).get_current_heads()) - known:
        raise OSError(
            f"it is of a newer release (schema {newer.pop()}), and is left as it is; upgrade"
        )
    command.upgrade(config, "head")


def _create(file: Path) -> int:
    """Only its owner may read a new file, since it says where people are."""
    if not file.exists():
        file.touch(0o600)
    return file.stat().st_ino


@contextmanager
def _claimed(file: Path) -> Iterator[None]:
    lock = FileLock(f"{file}.lock", timeout=0, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise OSError(
            "another controller is using it; stop that one, or use another file"
        ) from None
    try:
        yield
    finally:
        lock.release()
