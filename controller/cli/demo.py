"""`ranctl demo`: a controller and the simulator in one process, talking over real sockets."""

from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import quote

import typer

from controller.cli.advise import show_advice
from controller.cli.check import show_reasons
from controller.cli.client import AsJson, Client
from controller.cli.configure import send_file
from controller.cli.kpis import causes_of
from controller.cli.sim import (
    DEFAULTS,
    Duration,
    Flood,
    Lists,
    RealNodes,
    Seed,
    Ues,
    run_scenario,
    show_figures,
)
from controller.cli.terminal import err, out, run, start_logging
from controller.cli.xapp_files import XAppFiles, loaders_for
from controller.e2 import Credentials
from controller.model.errors import counted
from controller.settings import Settings
from ransim import Scenario

if TYPE_CHECKING:
    from controller.cli.runtime import Running

DEMO_NETWORK = Path(str(files("controller.config").joinpath("demo.yaml")))


def _changes_plmn(decision: Any) -> bool:
    return bool(decision["target_plmn"] != decision["serving_plmn"])


def _says(xapp: str, words: str) -> Callable[[Any], bool]:
    return lambda decision: any(
        reason["xapp"] == xapp and words in reason["message"] for reason in decision["reasons"]
    )


_HANDOVERS = {"kind": "handover", "outcome": "completed"}
# A heading, the journal search, and which of the decisions found will do.
_EXAMPLES: list[tuple[str, dict[str, str], Callable[[Any], bool]]] = [
    ("A handover to a partner", _HANDOVERS, _changes_plmn),
    ("A handover that keeps its secondary node", _HANDOVERS, _says("dc_retention", "keep")),
    ("A handover that stays on a dedicated core", _HANDOVERS, _says("dedicated_core", ", by ")),
    (
        "A LADN session that outlasts leaving",
        {"kind": "session"},
        _says("ladn_buffering", "is suspended"),
    ),
    ("A forged reject", {"kind": "access"}, _says("snpn_access", "unprotected")),
    ("A redirection", {"kind": "redirection", "outcome": "completed"}, bool),
    ("A refusal", {"kind": "handover", "outcome": "refused"}, bool),
]


def demo(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE", help="Network documents and files to import, in order."),
    ] = None,
    seed: Seed = DEFAULTS.seed,
    ues: Ues = DEFAULTS.ues,
    duration: Duration = DEFAULTS.duration_s,
    real_nodes: RealNodes = False,
    core_lists: Lists = DEFAULTS.core_lists,
    flood: Flood = False,
    with_: Annotated[
        list[str] | None, typer.Option("--with", metavar="XAPP", help="Switch an xApp on.")
    ] = None,
    without: Annotated[
        list[str] | None, typer.Option(metavar="XAPP", help="Switch an xApp off, to compare.")
    ] = None,
    xapps: XAppFiles = None,
    live: Annotated[
        bool, typer.Option("--live", help="Run in real time, and show where to watch it.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Run a controller and the simulator on the demo network, or on your files."""
    start_logging("warning")
    scenario = Scenario(seed, ues, duration, real_nodes, core_lists, flood)
    if both := set(with_ or ()) & set(without or ()):
        raise typer.BadParameter(f"{min(both)} is given to both --with and --without")
    switched = dict.fromkeys(with_ or (), True) | dict.fromkeys(without or (), False)
    run(_demo(paths or [DEMO_NETWORK], xapps or [], switched, scenario, live, as_json))


@asynccontextmanager
async def demo_controller(
    paths: list[Path],
    xapps: list[Path],
    changes: Mapping[str, Mapping[str, Any]],
    seed: int,
    live: bool = False,
) -> AsyncIterator[tuple["Running", Client]]:
    """A controller with these files applied, and then the `changes` to each xApp that they name."""
    from controller.cli.runtime import running  # Slow to import, and the clients do not need it.

    with TemporaryDirectory(prefix="ranctl-") as folder:
        settings = Settings.of(
            db=f"sqlite:///{folder}/demo.db",
            http="127.0.0.1:0",
            grpc="127.0.0.1:0",
            clock="real" if live else "simulated",
            seed=seed,
            hook_budget_ms=10 if live else 100,  # A simulated clock waits for a slow hook.
        )
        async with (
            running(settings, loaders_for(xapps)) as controller,
            Client(controller.url) as client,
        ):
            for path in paths:
                await send_file(client, path)
            for xapp, change in changes.items():
                await client.call("PATCH", f"/xapps/{quote(xapp, safe='')}", dict(change))
            controller.engine.host.require(path.stem for path in xapps)
            yield controller, client


async def _demo(
    paths: list[Path],
    xapps: list[Path],
    switched: dict[str, bool],
    scenario: Scenario,
    live: bool,
    as_json: bool,
) -> None:
    from controller.engine.hosting.loading import discover

    changes = {xapp: {"enabled": enabled} for xapp, enabled in switched.items()}
    async with demo_controller(paths, xapps, changes, scenario.seed, live) as (controller, client):
        if live:
            err.print(f"Watch it at {controller.url}/ and stop it with Ctrl-C.")
        show_figures(
            await run_scenario(client, str(controller.grpc), scenario, Credentials()), as_json
        )
        if not as_json:
            bundled = discover(bundled_only=True)
            await _show_examples(
                client, [x for x in controller.engine.host.xapps if x not in bundled]
            )
            await _show_outcomes(client)


async def _show_examples(client: Client, own_xapps: list[str]) -> None:
    own = [(f"What {xapp} said", dict[str, str](), _says(xapp, "")) for xapp in own_xapps]
    for heading, search, fits in [*_EXAMPLES, *own]:
        found = await client.call("GET", "/decisions", limit=500 if search else 5000, **search)
        if decision := next(filter(fits, found["items"]), None):
            move = " → ".join(filter(None, (decision["serving_cell"], decision["target_cell"])))
            facts = ", ".join(filter(None, (decision["ue"], move, decision["outcome"])))
            out.print(f"\n{heading}: UE {facts}", style="bold")
            show_reasons(decision["reasons"])


async def _show_outcomes(client: Client) -> None:
    (total,) = (await client.call("GET", "/kpis", by="total"))["items"]
    out.print(f"\n{total['drops']:,} of {counted(total['calls'], 'call')} dropped", style="bold")
    for cause, drops in causes_of(total):
        out.print(f"  {cause:12} {drops:6,}")
    out.print("\nWhat `ranctl advise` says", style="bold")
    show_advice((await client.call("GET", "/plmn-advice"))["items"])
