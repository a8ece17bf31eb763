"""`ranctl trace`."""

from typing import Annotated

import typer

from controller.cli import charts
from controller.cli.check import show_reasons
from controller.cli.client import DEFAULT_URL, Url, ask, in_full
from controller.cli.terminal import out, printable
from controller.model.decisions import Decision


def trace(
    ue: Annotated[str, typer.Argument(metavar="UE", help="Its id; leading zeros may be left out.")],
    limit: Annotated[int, typer.Option(min=1, max=10_000, help="How many of the latest.")] = 5,
    mermaid: Annotated[
        bool, typer.Option("--mermaid", help="Write Markdown with Mermaid.")
    ] = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Show a UE's latest decisions, with their reasons and sequence charts."""
    ue = in_full(ue)
    if not (items := ask(url, "GET", "/decisions", ue=ue, limit=limit)["items"]):
        out.print(f"The journal has nothing on UE {ue}.")
    for item in reversed(items):
        decision = Decision.model_validate(item)
        chart, title = charts.arrows(decision), title_of(decision)
        if not mermaid:
            out.print(title, style="bold")
            show_reasons(item["reasons"])
            out.print(printable("\n".join(["", *charts.as_text(chart), ""]) if chart else ""))
        elif chart:
            print("```mermaid", *charts.as_mermaid(chart, title), "```\n", sep="\n")


def title_of(decision: Decision) -> str:
    move = " to ".join(filter(None, (decision.serving_cell, decision.target_cell)))
    when = decision.time.isoformat(" ", "milliseconds")
    return f"{when} {decision.kind} {decision.outcome}, {move}".removesuffix(", ")
