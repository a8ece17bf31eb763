"""`ranctl advise`."""

import json
import math
import shlex
from pathlib import Path
from typing import Annotated, Any

import typer
import yaml

from controller.cli.client import DEFAULT_URL, AsJson, Client, Url
from controller.cli.kpis import ServingPlmn, Since, Until
from controller.cli.terminal import Failed, err, out, printable, run
from controller.model.errors import counted
from controller.model.plmn_tables import PlmnTable, Rule
from controller.model.resource import Value

_CELLS_SHOWN = 5


def advise(
    since: Since = None,
    until: Until = None,
    plmn: ServingPlmn = None,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the tables that follow it, for `ranctl apply`."),
    ] = None,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Show which closed PLMN borders cost calls, and the rules that would open them."""

    async def fetch_and_write() -> Any:
        async with Client(url) as client:
            found = await client.call("GET", "/plmn-advice", since=since, until=until, plmn=plmn)
        if output:
            _write(output, found["network"]["plmn_tables"])
        return found

    found = run(fetch_and_write())
    if as_json:
        print(json.dumps(found))
    else:
        show_advice(found["items"])
    tables = counted(len(found["network"]["plmn_tables"]), "table")
    if output:
        preview = shlex.join(["ranctl", "apply", "--dry-run", str(output)])
        err.print(printable(f"Wrote {tables}, and applied nothing. To preview: {preview}"))
    elif found["network"]["plmn_tables"] and not as_json:
        err.print(f"Nothing was applied. --output FILE writes the {tables} that would change.")


def show_advice(items: list[Any]) -> None:
    for advice in items:
        cells = [f"{each['cell']} ({each['drops']:,})" for each in advice["cells"][:_CELLS_SHOWN]]
        more = ", …" if len(advice["cells"]) > _CELLS_SHOWN else ""
        out.print(printable(f"{advice['summary']}."), style="bold")
        out.print(printable(f"  cells: {', '.join(cells)}{more}"))
        if advice.get("rule"):
            rule = _as_written(Rule, advice["rule"])
            line = yaml.safe_dump(rule, sort_keys=False, default_flow_style=True, width=math.inf)
            out.print(printable(f"  rule:  {line.strip()}"))
    if not items:
        out.print("No call has been lost at a PLMN border that is still closed.")


def _write(file: Path, tables: list[Any]) -> None:
    document = {"plmn_tables": [_as_written(PlmnTable, each) for each in tables]}
    try:
        file.write_text(yaml.safe_dump(document, sort_keys=False, default_flow_style=None))
    except OSError as error:
        raise Failed(f"{file} cannot be written: {error.strerror}") from None


def _as_written(kind: type[Value], value: Any) -> dict[str, Any]:
    """Without the defaults, as an operator would write it."""
    return kind.model_validate(value).model_dump(mode="json", exclude_defaults=True)
