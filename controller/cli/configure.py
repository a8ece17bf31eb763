"""`ranctl apply`, `import` and `export`."""

import asyncio
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from controller.cli.client import DEFAULT_URL, Client, Url
from controller.cli.terminal import about, err, out, printable, progress, read_bytes, run
from controller.importers.cell_export import Options
from controller.importers.files import read_file
from controller.model.identities import Plmn

File = Annotated[Path, typer.Argument(metavar="FILE", help="A file, or - for standard input.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show the difference, and change nothing.")]

_SHOWN_CHANGES = 20


def apply(
    file: File,
    replace: Annotated[
        bool, typer.Option("--replace", help="Also remove whatever the file leaves out.")
    ] = False,
    dry_run: DryRun = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Add a network document (YAML or JSON) to the configuration, all or nothing."""
    run(_apply(url, file, Options(), replace, dry_run))


def import_file(
    file: File,
    plmn: Annotated[
        list[str] | None,
        typer.Option(metavar="READ=MEANT", help="Correct a PLMN of a cell export: 405-25=405-025."),
    ] = None,
    gnb_id_bits: Annotated[
        int, typer.Option(min=22, max=32, help="The length of the gNB id in NR cell identities.")
    ] = Options.gnb_id_bits,
    dry_run: DryRun = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Add the cells of an OpenCelliD or Mozilla Location Service export."""
    options = Options(dict(map(_correction, plmn or ())), gnb_id_bits)
    run(_apply(url, file, options, False, dry_run))


def export(
    as_json: Annotated[bool, typer.Option("--json", help="Write JSON, not YAML.")] = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Write the whole configuration to standard output."""

    async def fetch() -> str:
        async with Client(url) as client:
            accept = "application/json" if as_json else "application/yaml"
            return await client.text("GET", "/network", accept=accept)

    sys.stdout.write(run(fetch()).rstrip("\n") + "\n")


async def send_file(
    client: Client, file: Path, options: Options, replace: bool = False, dry_run: bool = False
) -> Any:
    """Reads a file of any known format, applies it, and returns the difference."""
    with about(file), progress() as bars:
        imported = await asyncio.to_thread(
            read_file,
            read_bytes(file),
            options,
            lambda rows: bars.track(rows, description="Reading"),
        )
        for row in imported.skipped:
            err.print(
                printable(f"{file}: line {row.line} is left out: {row.cause}"), style="yellow"
            )
        for note in imported.notes:
            err.print(printable(f"{file}: {note}"))
        bars.add_task("Applying", total=None)
        method = "PUT" if replace else "PATCH"
        return await client.call(method, "/network", imported.document, dry_run=dry_run)


async def _apply(url: str, file: Path, options: Options, replace: bool, dry_run: bool) -> None:
    async with Client(url) as client:
        show_difference(await send_file(client, file, options, replace, dry_run), dry_run)


def show_difference(difference: Any, dry_run: bool) -> None:
    counts = {action: difference[action] for action in ("added", "changed", "removed")}
    if not (total := sum(counts.values())):
        out.print(f"Nothing to change; revision {difference['revision']} stays in force.")
        return
    for change in difference["changes"][:_SHOWN_CHANGES]:
        out.print(f"  {change['action']:8}{change['kind']}/{change['id']}")
    if total > _SHOWN_CHANGES:
        out.print(f"  and {total - _SHOWN_CHANGES:,} more")
    summary = ", ".join(f"{count:,} {action}" for action, count in counts.items())
    ending = "This was a dry run" if dry_run else f"Revision {difference['revision']} is in force"
    out.print(f"{summary}. {ending}.")


def _correction(text: str) -> tuple[Plmn, Plmn]:
    read, _, meant = text.partition("=")
    try:
        return Plmn(read), Plmn(meant)
    except ValueError as error:
        raise typer.BadParameter(f"{error}; the form is READ=MEANT", param_hint="--plmn") from None
