"""`ranctl tables`."""

import asyncio
import csv
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from controller.analysis.table_rows import TABLES
from controller.cli.terminal import Failed, about, out, printable, run, start_logging
from controller.model.errors import counted

_FORMULA_STARTS = tuple("=+-@\t\r")


def tables(
    recording: Annotated[Path, typer.Argument(metavar="FILE", exists=True, dir_okay=False)],
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="A new folder for the tables.")],
) -> None:
    """Turn a recording of `serve --record` into CSV files."""
    start_logging("warning")
    run(_export(recording, folder))


async def _export(recording: Path, folder: Path) -> None:
    with _new_folder(folder) as draft, about(recording):
        counts = await _write(recording, draft)
    for name, kind in TABLES.items():
        out.print(printable(f"{folder / name}.csv: {counted(counts[kind], 'row')}"))


@contextmanager
def _new_folder(folder: Path) -> Iterator[Path]:
    """It gets its name only once it is complete."""
    if folder.exists():
        raise Failed(f"{folder} exists already; name a new folder")
    if not folder.parent.is_dir():
        raise Failed(f"there is no folder {folder.parent} to make {folder.name} in")
    with TemporaryDirectory(dir=folder.parent) as scratch:
        (draft := Path(scratch, "tables")).mkdir(0o700)  # The tables say where people are.
        yield draft
        draft.rename(folder)


async def _write(recording: Path, folder: Path) -> Counter[type]:
    from controller.analysis.tables import read_rows  # Slow to import; the clients do not need it.

    counts, writers = Counter[type](), {}
    with ExitStack() as files:
        for name, kind in TABLES.items():
            path = folder / f"{name}.csv"
            file = files.enter_context(path.open("w", encoding="utf-8", newline=""))
            writers[kind] = csv.writer(file)
            writers[kind].writerow(kind._fields)
        for number, row in enumerate(read_rows(recording)):
            writers[type(row)].writerow(map(_inert, row))
            counts[type(row)] += 1
            if number % 10_000 == 0:
                await asyncio.sleep(0)  # Lets Ctrl-C in.
    return counts


def _inert(value: object) -> object:
    """A node's words must not run as a formula in a spreadsheet."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
