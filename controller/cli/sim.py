"""`ranctl sim`."""

import json
from dataclasses import asdict
from typing import Annotated

import typer

from controller.cli.client import DEFAULT_URL, AsJson, Client, Url
from controller.cli.southbound import southbound_of
from controller.cli.terminal import out, progress, run, start_logging
from controller.e2 import Credentials
from controller.model.document import Document
from controller.model.edits import replace
from controller.model.errors import parse
from controller.model.network import Network
from ransim import CoreLists, Figures, Scenario, simulate

DEFAULTS = Scenario()
Grpc = Annotated[
    str | None,
    typer.Option(
        envvar="RANCTL_GRPC",
        metavar="HOST:PORT",
        help="The southbound; several with commas.",
        show_default="that of --url",
    ),
]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same run.")]
Ues = Annotated[int, typer.Option(min=1, max=100_000, help="How many UEs to simulate.")]
Duration = Annotated[
    int, typer.Option(min=1, max=10**8, metavar="SECONDS", help="How long, in the network's time.")
]
RealNodes = Annotated[
    bool,
    typer.Option("--real-nodes", help="Base stations run handovers themselves, and report events."),
]
Flood = Annotated[
    bool, typer.Option("--flood", help="The broadband slice takes all the data that it can get.")
]
Lists = Annotated[
    CoreLists,
    typer.Option(help="Which PLMNs' cores send a restriction list.", case_sensitive=False),
]

_LABELS = {
    "handovers": "Handovers",
    "inter_plmn_handovers": "  to another PLMN",
    "ping_pongs": "  straight back again",
    "failed_handovers": "Failed handovers",
    "redirections": "Redirections",
    "inter_plmn_redirections": "  to another PLMN",
    "dropped_calls": "Dropped calls",
    "mobility_failures": "Mobility failures",
    "throughput_mbps": "Downlink throughput (Mbit/s)",
    "stream_delivered_pct": "Streamed data delivered (%)",
    "energy_wh": "Energy (Wh)",
    "in_call_pct": "Time in a call (%)",
    "busiest_cell_ues": "UEs in the busiest cell",
    "secondary_interruption_ms": "Secondary leg's pause per handover (ms)",
    "on_dedicated_core_pct": "Time on a dedicated core (%)",
    "ladn_session_setups": "LADN sessions set up",
    "ladn_packets_lost": "LADN packets lost",
    "snpn_forged_rejects": "Forged rejects in SNPNs",
    "snpn_locked_out_ues": "  devices locked out by one",
    "snpn_on_network_pct": "SNPN devices' time on the network (%)",
}


def sim(
    grpc: Grpc = None,
    seed: Seed = DEFAULTS.seed,
    ues: Ues = DEFAULTS.ues,
    duration: Duration = DEFAULTS.duration_s,
    real_nodes: RealNodes = False,
    core_lists: Lists = DEFAULTS.core_lists,
    flood: Flood = False,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Simulate the network of a running controller: in real time, unless its clock is simulated."""

    async def connect() -> Figures:
        async with Client(url) as client:
            address = grpc or await southbound_of(client)
            scenario = Scenario(seed, ues, duration, real_nodes, core_lists, flood)
            return await run_scenario(client, address, scenario)

    start_logging("warning")
    show_figures(run(connect()), as_json)


async def network_of(client: Client) -> Network:
    document = parse(Document, await client.call("GET", "/network"))
    return replace(Network(), document).network


async def run_scenario(
    client: Client, grpc: str, scenario: Scenario, credentials: Credentials | None = None
) -> Figures:
    network = await network_of(client)
    with progress() as bars:
        bar = bars.add_task("Simulating", total=scenario.duration_s)
        return await simulate(
            network, grpc, scenario, lambda done: bars.update(bar, completed=done), credentials
        )


def show_figures(figures: Figures, as_json: bool) -> None:
    values = asdict(figures)
    if as_json:
        print(json.dumps(values))
        return
    out.print(
        f"Simulated {figures.ues:,} UEs on {figures.cells:,} cells for {figures.duration_s:g} s, "
        f"with {figures.reports:,} reports\n",
        style="bold",
    )
    width = max(map(len, _LABELS.values()))
    for name, label in _LABELS.items():
        out.print(
            f"  {label:{width}} {'-' if values[name] is None else format(values[name], ','):>8}"
        )
