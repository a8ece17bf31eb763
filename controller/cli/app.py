"""The commands, gathered."""

from collections.abc import Callable
from importlib.metadata import version
from typing import Annotated

import typer

from controller.cli import (
    advise,
    check,
    configure,
    database,
    demo,
    gateway,
    history,
    kpis,
    new_xapp,
    replay,
    run_xapp,
    serve,
    sim,
    tables,
    tokens,
    trace,
    validate,
    why,
)

_COMMANDS: dict[str, Callable[..., None]] = {
    "demo": demo.demo,
    "serve": serve.serve,
    "sim": sim.sim,
    "gateway": gateway.gateway,
    "apply": configure.apply,
    "import": configure.import_file,
    "export": configure.export,
    "validate": validate.validate,
    "history": history.history,
    "diff": history.diff,
    "rollback": history.rollback,
    "check": check.check,
    "trace": trace.trace,
    "why": why.why,
    "kpis": kpis.kpis,
    "advise": advise.advise,
    "replay": replay.replay,
    "tables": tables.tables,
}

app = typer.Typer(
    help="A RAN controller that starts with one command and explains every decision.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # The boxed help shows each switch as if it took a value.
    context_settings={"help_option_names": ["-h", "--help"]},
)
for name, command in _COMMANDS.items():
    app.command(name, short_help=command.__doc__)(command)  # Else the list cuts it short.
new_xapp.commands.command("run")(run_xapp.run_xapp)
app.add_typer(new_xapp.commands, name="xapp")
app.add_typer(tokens.commands, name="token")
app.add_typer(database.commands, name="db")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ranctl {version('ranctl')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass
