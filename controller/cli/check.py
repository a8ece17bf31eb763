"""`ranctl check`."""

import json
from typing import Annotated

import typer

from controller.cli.client import DEFAULT_URL, AsJson, Url, ask
from controller.cli.terminal import out, printable

REFUSED_STATUS = 3


def check(
    serving_cell: Annotated[str, typer.Argument(metavar="SERVING_CELL")],
    target_cell: Annotated[str, typer.Argument(metavar="TARGET_CELL")],
    serving_plmn: Annotated[
        str | None, typer.Option(help="Defaults to the first that the serving cell broadcasts.")
    ] = None,
    core_plmns: Annotated[
        str | None, typer.Option(help='The core\'s list, with commas; "" is an empty list.')
    ] = None,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Ask whether a handover would be allowed, and why. Exits with 3 if it would not."""
    question = {
        "serving_cell": serving_cell,
        "serving_plmn": serving_plmn,
        "target_cell": target_cell,
        "core_plmns": None if core_plmns is None else core_plmns.replace(",", " ").split(),
    }

    verdict = ask(url, "POST", "/handover-checks", question)
    if as_json:
        print(json.dumps(verdict))
    elif verdict["allowed"]:
        out.print(f"Allowed: {verdict['action']} into {verdict['target_plmn']}", style="green")
    else:
        out.print("Refused", style="red")
    if not as_json:
        show_reasons(verdict["reasons"])
    raise typer.Exit(0 if verdict["allowed"] else REFUSED_STATUS)


def show_reasons(reasons: list[dict[str, str]], indent: str = "  ") -> None:
    for reason in reasons:
        out.print(printable(f"{indent}{reason['xapp']}: {reason['message']}"))
