"""`ranctl db`."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from controller.cli.serve import Config, Db, load_settings
from controller.cli.terminal import Failed, out, printable, run

if TYPE_CHECKING:
    from controller.store.database import Database

commands = typer.Typer(help="Back up and move the database.", no_args_is_help=True)


@asynccontextmanager
async def opened(url: str, create: bool = False) -> AsyncIterator["Database"]:
    # Slow to import, and the clients do not need them.
    from controller.store.connections import file_of, parse_url
    from controller.store.database import Database, Unavailable

    if not create and (file := file_of(parse_url(url))) and not file.exists():
        raise Failed(f"there is no database {file}; check its URL")
    try:
        async with Database.open(url) as database:
            yield database
    except Unavailable as error:
        raise Failed(str(error)) from None


@commands.command()
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE")], config: Config = None, db: Db = None
) -> None:
    """Write the whole database to a new SQLite file. The controller may be running."""

    async def write() -> int:
        if await asyncio.to_thread(file.exists):
            raise Failed(f"{file} exists already; name a new file")
        if not await asyncio.to_thread(file.parent.is_dir):
            raise Failed(f"there is no directory {file.parent}")
        with TemporaryDirectory(dir=file.parent) as folder:  # Half a backup never gets its name.
            rows = await _copy(load_settings(config, {"db": db}).db, f"sqlite:///{folder}/backup")
            await asyncio.to_thread(Path(folder, "backup").rename, file)
        return rows

    out.print(printable(f"Wrote {run(write()):,} rows to {file}."))


@commands.command()
def copy(
    source: Annotated[str, typer.Argument(metavar="FROM_URL")],
    target: Annotated[str, typer.Argument(metavar="TO_URL")],
) -> None:
    """Copy a database whole into an empty one. It may go to PostgreSQL, or from a backup."""
    out.print(f"Copied {run(_copy(source, target)):,} rows.")


async def _copy(source: str, target: str) -> int:
    from controller.store import copying

    async with opened(source) as old, opened(target, create=True) as new:
        return await copying.copy(old, new)
