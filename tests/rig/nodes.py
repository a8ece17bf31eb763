"""Base stations that run their own handovers, and say only what the test tells them to."""

from controller.e2 import v1 as pb
from controller.e2.envelope import unwrap
from tests.networks import EAST, NORTH, PARTNER, UE, WEST
from tests.rig.script import measured, say

CELLS = {"west": WEST, "east": EAST, "north": NORTH, "partner": PARTNER}


def self_run(node, **fields):
    return say(node, pb.SetupRequest(runs_handovers=True, **fields))


def context(node, **fields):
    return pb.UeContext(serving_cell=CELLS[node], **fields)


def connects(node, ue=UE, **fields):
    return say(node, pb.UeUpdate(context=context(node, **fields)), ue)


def fired(event, serving_dbm, neighbours=None):
    report = measured(serving_dbm, neighbours)
    report.event = pb.MeasurementEvent.Value(f"MEASUREMENT_EVENT_{event}")
    return report


def commands(messages):
    """Each as its node, its UE and the command."""
    return [
        (each.node, each.ue_id, unwrap(each.control_request))
        for each in messages
        if each.HasField("control_request")
    ]


def acknowledged(messages):
    return [
        say(m.node, pb.ControlAcknowledge(transaction_id=m.control_request.transaction_id), m.ue_id)
        for m in messages
        if m.HasField("control_request")
    ]


def refused(messages):
    return [
        say(m.node, pb.ControlFailure(transaction_id=m.control_request.transaction_id), m.ue_id)
        for m in messages
        if m.HasField("control_request")
    ]
