"""`ranctl xapp new`."""

import asyncio
import keyword
import re
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from controller.cli.run_xapp import run_xapp
from controller.cli.terminal import Failed, out, run

_TAKEN = {"settings", "harness", "veto", "candidate", "field"}  # The template's own class names.

commands = typer.Typer(help="Write and run xApps.", no_args_is_help=True)


@commands.command()
def new(name: Annotated[str, typer.Argument(metavar="NAME", help="Like avoid_busy.")]) -> None:
    """Write a package into ./NAME, with a small xApp and its test."""
    run(_write(name))
    out.print(
        f"Wrote {name}/. Next:\n\n  pip install -e './{name}[test]'\n  pytest {name}\n  ranctl demo"
    )


async def _write(name: str) -> None:
    from controller.engine.hosting.loading import discover

    module = name.replace("-", "_").lower()
    if not re.fullmatch("[a-z]([a-z0-9_]{0,62}[a-z0-9])?", module) or keyword.iskeyword(module):
        raise Failed("a name is letters, digits, _ and -, and starts with a letter")
    if (folder := Path(name)).exists():
        raise Failed(f"./{name} exists already; choose another name, or remove it")
    if module in _TAKEN or name in discover() or find_spec(module):
        raise Failed(f"{name} is taken by an xApp, a module or a class; choose another name")
    words = {"name": name, "module": module, "class": module.title().replace("_", "")}
    await asyncio.to_thread(folder.mkdir)
    for template in files("controller.cli").joinpath("template").iterdir():
        target = template.name.removesuffix(".in").replace("MODULE", module)
        (folder / target).write_text(Template(template.read_text()).substitute(words))


commands.command("run")(run_xapp)
