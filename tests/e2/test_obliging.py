import pytest

from controller.e2 import v1 as pb
from controller.e2.envelope import unwrap, wrap
from controller.e2.obliging import ObligingNodes
from tests.networks import EAST, NORTH, UE, WEST, A

STATIONS = {WEST: "west", EAST: "east"}


def command(nodes, body=None):
    request = wrap(pb.ControlRequest, body) if body else pb.ControlRequest()
    message = wrap(pb.ControllerMessage, request, node="west", ue_id=UE)
    return [unwrap(reply) for reply in nodes.answer(message)]


def test_a_power_lasts_until_it_is_taken_back_or_the_nodes_set_up_again():
    nodes = ObligingNodes(STATIONS)
    for undo in (lambda: command(nodes, pb.SetCellPower(cell=WEST)), nodes.describe):
        replies = command(nodes, pb.SetCellPower(cell=WEST, tx_power_dbm=0))
        assert (replies, nodes.tx_power_dbm) == ([pb.ControlAcknowledge()], {WEST: 0})
        undo()
        assert nodes.tx_power_dbm == {}


@pytest.mark.parametrize(
    ("sets_power", "body", "cause"),
    [
        (False, pb.SetCellPower(cell=WEST, tx_power_dbm=30), "does not set a cell's power"),
        (True, pb.SetCellPower(cell=NORTH, tx_power_dbm=30), "no such cell"),
        (True, pb.ExecuteHandover(target_cell=NORTH), "no such UE or cell"),
        (True, pb.SetCellSleep(cell=EAST, asleep=True), "does not put cells to sleep"),
        (True, pb.SetCellOffset(cell=WEST, neighbour=EAST), "does not apply offsets"),
        (True, pb.SetSliceQuota(cell=WEST), "does not schedule slices"),
        (True, None, "does not know this command"),
    ],
)
def test_a_command_that_is_not_carried_out_is_refused(sets_power, body, cause):
    nodes = ObligingNodes(STATIONS, sets_power=sets_power)
    nodes.connect(1, WEST)
    (failure,) = command(nodes, body)
    assert cause in failure.cause
    assert (nodes.moves, nodes.tx_power_dbm) == ([], {})


def test_a_ue_makes_one_move_at_a_time_and_arrives_with_the_planned_nodes():
    nodes = ObligingNodes(STATIONS, confirms_moves=True)
    nodes.connect(1, WEST, core_node="old")
    leg = pb.SecondaryConfig(node="small", cells=[pb.CellMeasurement(cell=NORTH, rsrp_dbm=-80)])
    move = pb.ExecuteHandover(target_cell=EAST, target_plmn=A, core_node="new", secondary=leg)
    assert command(nodes, move) == [pb.ControlAcknowledge()]
    assert "last move" in command(nodes, pb.ExecuteHandover(target_cell=EAST))[0].cause
    context = nodes.arrived(1).ue_arrived.context
    assert (context.serving_cell, context.core_node, context.secondary) == (EAST, "new", leg)


def test_a_ues_metrics_come_from_its_serving_node():
    nodes = ObligingNodes(STATIONS)
    nodes.connect(1, EAST)
    message = nodes.ue_metrics(1, downlink_mbps=12)
    assert message.node == "east"
    assert list(message.ue_metrics_report.ues) == [pb.UeMetrics(ue_id=UE, downlink_mbps=12)]
