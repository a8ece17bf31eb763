"""`ranctl xapp run`."""

import os
import signal
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from controller.cli.client import DEFAULT_URL, Client, Url
from controller.cli.southbound import southbound_of
from controller.cli.terminal import Failed, about, run, start_logging
from controller.e2 import Credentials


def run_xapp(
    file: Annotated[
        Path, typer.Argument(metavar="FILE.py", exists=True, dir_okay=False, help="Has one xApp.")
    ],
    name: Annotated[
        str | None, typer.Option(help="The xApp's name.", show_default="that of the file")
    ] = None,
    grpc: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="The southbound.", show_default="that of --url"),
    ] = None,
    url: Url = DEFAULT_URL,
) -> None:
    """Run an xApp in this process, against a running controller."""

    async def find_address() -> str:
        return grpc or await _southbound_of(url)

    async def serve() -> None:
        from controller.external.runner import Runner

        for number in (signal.SIGINT, signal.SIGTERM):  # These must end a hook that hangs, too.
            signal.signal(number, signal.default_int_handler)
        credentials = replace(Credentials.from_environment(), token=os.environ.get("RANCTL_TOKEN"))
        with about(file):
            runner = Runner(name or file.stem, _load(file), credentials)
        await runner.run(find_address)

    start_logging("info")
    run(serve(), interrupted_status=0)


def _load(file: Path) -> Any:
    from controller.engine.hosting.loading import load_file

    try:
        return load_file(file)
    except Exception as error:
        raise Failed(f"it cannot be loaded: {type(error).__name__}: {error}") from None


async def _southbound_of(url: str) -> str:
    try:
        async with Client(url) as client:
            return await southbound_of(client)
    except Failed as error:
        raise ConnectionError(str(error)) from None
