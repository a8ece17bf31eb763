"""`ranctl trace`."""

from collections.abc import Iterator
from typing import Annotated

import typer

from controller.cli import charts
from controller.cli.check import show_reasons
from controller.cli.client import DEFAULT_URL, Url, ask, in_full
from controller.cli.terminal import out, printable
from controller.model.decisions import Decision


def trace(
    ue: Annotated[
        str,
        typer.Argument(metavar="UE", help="Its SUPI, or its id; leading zeros may be left out."),
    ],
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
            for line in _last_heard(decision):
                out.print(printable(f"  {line}"))
            out.print(printable("\n".join(["", *charts.as_text(chart), ""]) if chart else ""))
        elif chart:
            print("```mermaid", *charts.as_mermaid(chart, title), "```\n", sep="\n")


def title_of(decision: Decision) -> str:
    move = " to ".join(filter(None, (decision.serving_cell, decision.target_cell)))
    when = decision.time.isoformat(" ", "milliseconds")
    if decision.cause:
        return f"{when} call dropped in {decision.serving_cell}: {decision.cause.replace('_', ' ')}"
    return f"{when} {decision.kind} {decision.outcome}, {move}".removesuffix(", ")


def _last_heard(decision: Decision) -> Iterator[str]:
    """For a drop, the cells in the UE's last report, the strongest neighbour first."""
    if (report := decision.last_report) is None:
        if decision.cause:
            yield "The controller has no recent report from the UE."
        return
    yield f"Last report, {(decision.time - report.time).total_seconds():.1f} s earlier:"
    yield f"  {report.serving_cell}  {report.serving_rsrp_dbm:6.1f} dBm  serving"
    verdicts = {
        str(each.target_cell): "allowed" if each.allowed else "refused"
        for each in decision.alternatives
    }
    for cell, dbm in sorted(report.neighbours_rsrp_dbm.items(), key=lambda each: -each[1]):
        yield f"  {cell}  {dbm:6.1f} dBm  {verdicts.get(cell, '')}".rstrip()
