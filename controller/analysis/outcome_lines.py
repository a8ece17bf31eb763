"""A handover's outcome as a recording holds it."""

from base64 import b64decode, b64encode
from dataclasses import replace
from typing import Any

from controller.e2 import v1 as pb
from controller.e2.codec import read_ue, write_ue
from controller.model.identities import CellId, Name, Plmn
from controller.model.network import Network
from controller.model.plmn_tables import Action
from controller.sdk import Candidate, HandoverOutcome


def write_outcome(outcome: HandoverOutcome) -> dict[str, Any]:
    target, ue = outcome.target, outcome.target.ue
    return {
        "ue": ue.id,
        "node": ue.node,
        "context": b64encode(write_ue(ue).SerializeToString()).decode(),
        "arrived_ms": ue.arrived_ms,
        "previous_cell": ue.previous_cell,
        "source": target.source.id,
        "target": target.cell.id,
        "plmn": target.plmn,
        "action": target.action,
        "load": target.load,
        "rsrp_dbm": target.rsrp_dbm,
        "failure": outcome.failure,
        "ping_pong": outcome.ping_pong,
    }


def read_outcome(line: dict[str, Any], time_ms: int, network: Network) -> HandoverOutcome | None:
    """`None` if the network lacks one of its cells."""
    source, cell = network.cells.get(line["source"]), network.cells.get(line["target"])
    if source is None or cell is None:
        return None
    ue = replace(
        read_ue(
            line["ue"], Name(line["node"]), pb.UeContext.FromString(b64decode(line["context"]))
        ),
        arrived_ms=line["arrived_ms"],
        previous_cell=CellId(line["previous_cell"]) if line["previous_cell"] else None,
    )
    plmn, action = Plmn(line["plmn"]), Action(line["action"])
    target = Candidate(ue, source, cell, plmn, action, line["load"], line["rsrp_dbm"])
    return HandoverOutcome(target, time_ms, line["failure"], line["ping_pong"])
