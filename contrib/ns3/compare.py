"""Runs the example under ns-3's own A3 and under ranctl. Arguments go to the example."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

HERE = Path(__file__).resolve().parent
EXAMPLE = HERE.parents[1] / "build" / "ns3" / "example"
RANCTL = Path(sys.executable).with_name("ranctl")

RUNS = [
    ("ranctl, with A3's settings", "like-a3.yaml", []),
    ("ranctl's defaults, from samples", "both-ways.yaml", ["--samples"]),
    ("two operators, both ways open", "both-ways.yaml", ["--operators=2"]),
    ("two operators, one way closed", "one-way.yaml", ["--operators=2"]),
]
ROW = "{:<33}{:>9}{:>12}{:>12}"

Event = dict[str, Any]


@contextmanager
def controller(network: Path) -> Iterator[str]:
    """Runs a temporary controller with this configuration, and gives its gRPC address."""
    with TemporaryDirectory() as folder:
        flags = ["--clock=simulated", "--http=127.0.0.1:0", "--grpc=127.0.0.1:0"]
        command = [str(RANCTL), "serve", f"--db=sqlite:///{folder}/ranctl.db", *flags]
        env = {"RANCTL_LOG_LEVEL": "warning", **os.environ}
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=env) as server:
            try:
                assert server.stdout
                ready = re.search(r"REST on (\S+) .* gRPC on (\S+),", server.stdout.readline())
                if not ready:
                    sys.exit("the controller did not start")
                output_of(RANCTL, "apply", f"--url={ready[1]}", network)
                yield ready[2]
            finally:
                server.terminate()


def output_of(*command: str | Path) -> str:
    finished = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if finished.returncode:
        sys.exit(f"{finished.stdout}{command[0]} failed")
    return finished.stdout


def simulate(*flags: str) -> list[Event]:
    return [json.loads(line) for line in output_of(EXAMPLE, *sys.argv[1:], *flags).splitlines()]


def show(title: str, events: list[Event], own: list[Event]) -> None:
    handovers = [each for each in events if each["event"] == "handover"]
    same = sum(each in own for each in handovers)
    print(ROW.format(title, len(handovers), same, len(events) - len(handovers)), flush=True)


def main() -> None:
    print(ROW.format("Steered by", "Handovers", "Same as A3", "Lost calls"), flush=True)
    own = simulate()
    show("ns-3's own A3", own, own)
    for title, network, flags in RUNS:
        with controller(HERE / "networks" / network) as address:
            show(title, simulate(f"--controller={address}", *flags), own)


if __name__ == "__main__":
    main()
