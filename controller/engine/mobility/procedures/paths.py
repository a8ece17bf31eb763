"""Telling the core where a UE's data must go, and its secondary node what the core answers."""

from collections.abc import Callable

from controller.e2 import v1 as pb
from controller.engine.nodes.commands import CommandSender
from controller.model.bearers import BearerKind
from controller.model.ue import Ue

PathSwitch = pb.PathSwitchRequest | pb.HandoverNotify


def gateway_endpoints(
    ue: Ue, switch: PathSwitch, answer: pb.ControlAcknowledge
) -> pb.GatewayEndpoints | None:
    """What the secondary node must hear of a path switch, if anything."""
    switched = {bearer.id for bearer in switch.bearers}
    direct = {bearer.id for bearer in ue.bearers if bearer.kind is BearerKind.SCG}
    uplinks = [bearer for bearer in answer.gateway_bearers if bearer.id in switched & direct]
    return pb.GatewayEndpoints(bearers=uplinks) if uplinks else None


def pass_on_endpoints(
    commands: CommandSender,
    latest: Callable[[], Ue | None],
    switch: PathSwitch,
    answer: pb.ControlAcknowledge,
) -> None:
    """For an answer that comes outside a procedure, when the UE may have moved on."""
    if (ue := latest()) and ue.secondary and (endpoints := gateway_endpoints(ue, switch, answer)):
        commands.send_until_acknowledged(ue.secondary.node, ue.id, endpoints)
