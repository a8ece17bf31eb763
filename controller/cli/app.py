"""The commands, gathered."""

from importlib.metadata import version
from typing import Annotated

import typer

from controller.cli import (
    check,
    configure,
    database,
    demo,
    history,
    new_xapp,
    replay,
    serve,
    sim,
    tokens,
    trace,
    validate,
    why,
)

app = typer.Typer(
    help="A RAN controller that starts with one command and explains every decision.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("demo")(demo.demo)
app.command("serve")(serve.serve)
app.command("sim")(sim.sim)
app.command("apply")(configure.apply)
app.command("import")(configure.import_file)
app.command("export")(configure.export)
app.command("validate")(validate.validate)
app.command("history")(history.history)
app.command("diff")(history.diff)
app.command("rollback")(history.rollback)
app.command("check")(check.check)
app.command("trace")(trace.trace)
app.command("why")(why.why)
app.command("replay")(replay.replay)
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
