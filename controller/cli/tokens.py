"""`ranctl token`. It works on the database itself, so the first token needs none."""

from typing import Annotated

import typer

from controller.access.grants import Grant, Role
from controller.cli.database import opened
from controller.cli.serve import Config, Db, load_settings
from controller.cli.terminal import err, out, printable, run
from controller.model.errors import parse

commands = typer.Typer(help="Make, list and revoke tokens.", no_args_is_help=True)

TokenName = Annotated[str, typer.Argument(metavar="NAME", help="Shown as the author of revisions.")]


@commands.command()
def create(
    name: TokenName,
    role: Annotated[Role, typer.Option(help="What it may do.")],
    node: Annotated[
        list[str] | None, typer.Option(help="A node that an agent may speak for; * is any text.")
    ] = None,
    plmn: Annotated[
        list[str] | None, typer.Option(help="Limit a viewer or an operator to this PLMN.")
    ] = None,
    config: Config = None,
    db: Db = None,
) -> None:
    """Print a new token. Once there is one, every client and agent needs its own."""

    async def make() -> str:
        from controller.access import tokens

        grant = parse(Grant, {"name": name, "role": role, "nodes": node or (), "plmns": plmn or ()})
        async with opened(load_settings(config, {"db": db}).db, create=True) as database:
            secret = await tokens.create(database, grant)
        err.print(
            printable(
                f"Added to {database.file or database.url.database}. It is shown only this once."
            )
        )
        return secret

    print(run(make()))


@commands.command("list")
def list_tokens(config: Config = None, db: Db = None) -> None:
    """List the tokens, without their secrets."""

    async def show() -> None:
        from controller.access import tokens

        async with opened(load_settings(config, {"db": db}).db) as database:
            for grant, revoked in (await tokens.load(database)).values():
                words = (
                    grant.name,
                    grant.role,
                    *grant.nodes,
                    *grant.plmns,
                    revoked and "(revoked)",
                )
                out.print(printable("  ".join(word for word in words if isinstance(word, str))))

    run(show())


@commands.command()
def revoke(name: TokenName, config: Config = None, db: Db = None) -> None:
    """Revoke a token. Streams that use it end within about a second."""

    async def withdraw() -> None:
        from controller.access import tokens

        async with opened(load_settings(config, {"db": db}).db) as database:
            await tokens.revoke(database, name)

    run(withdraw())
    out.print(printable(f"Token {name} is revoked."))
