"""xApps that are given as single files."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from controller.cli.terminal import Failed
from controller.model.identities import Name

if TYPE_CHECKING:
    from controller.engine.engine import Engine

log = logging.getLogger(__name__)

XAppFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--xapp",
        metavar="FILE.py",
        exists=True,
        dir_okay=False,
        help="Also run the xApp in this file.",
    ),
]
_LOOK_EVERY_S = 0.25


def loaders_for(paths: list[Path]) -> dict[str, Callable[[], object]]:
    """Each is named after its file, and stands in for any installed xApp of that name."""
    from controller.engine.hosting.loading import load_file

    for path in paths:
        if not Name.pattern.fullmatch(path.stem) or [p.stem for p in paths].count(path.stem) > 1:
            raise Failed(f"{path}: give the file a name of its own, of {Name.form}")
    return {path.stem: partial(load_file, path) for path in paths}


async def keep_reloading(engine: "Engine", paths: list[Path]) -> None:
    seen = {path: path.read_bytes() for path in paths}
    while True:
        await asyncio.sleep(_LOOK_EVERY_S)
        for path in paths:
            with suppress(OSError):  # An editor may be replacing it just now.
                if (source := path.read_bytes()) != seen[path]:
                    seen[path] = source
                    log.info("reloading xApp %s", path.stem)
                    engine.host.xapps[path.stem].load_code()
                    engine.configure_xapps()
