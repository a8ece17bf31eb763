import math

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

from controller.e2 import v1 as pb
from controller.sdk import MeasurementReports, XApp, hookimpl
from tests.networks import EAST, UE, WEST, A, B, town
from tests.rig.script import measured, only, say, setup

NEW = "001-01-0000901"
REPORT = say("west", measured(-100, {EAST: -90}), UE)


async def test_announced_cells_are_added_and_change_nothing_that_is_there(start, script):
    controller = await start(town())
    before = await controller.api.get(f"/cells/{WEST}")
    agent = await script(controller)
    cells = [pb.CellAnnouncement(id=cell, tac=9, plmns=[A, B]) for cell in (WEST, EAST, NEW)]
    (response,) = only(pb.SetupResponse, await agent.tell(setup("west", *cells)))
    assert response.ignored_cells == [EAST]
    assert await controller.api.get(f"/cells/{WEST}") == before
    assert (await controller.api.get(f"/cells/{NEW}"))["plmns"] == [A, B]
    assert (await controller.api.get("/base-stations/west"))["links"] == [
        "east",
        "north",
        "partner",
    ]


async def test_a_configuration_update_adds_cells(start, script):
    controller = await start()
    update = say("new", pb.ConfigurationUpdate(cells=[pb.CellAnnouncement(id=NEW)]))
    answers = await (await script(controller)).tell(setup("new"), update)
    assert only(pb.ConfigurationUpdateAcknowledge, answers) == [pb.ConfigurationUpdateAcknowledge()]
    assert (await controller.api.get(f"/cells/{NEW}"))["base_station"] == "new"


async def test_a_setting_keeps_announced_cells_out(start, script):
    controller = await start(accept_announced_cells=False)
    (response,) = only(pb.SetupResponse, await (await script(controller)).tell(setup("new", NEW)))
    assert (response.ignored_cells, await controller.api.items("/cells")) == ([NEW], [])


async def test_equal_subscriptions_are_merged_and_follow_the_settings(start, script):
    class Watcher(XApp):
        @hookimpl
        def subscribe(self):
            return [MeasurementReports(500, fallback=True)]

    def periods(messages):
        requests = only(pb.SubscriptionRequest, messages)
        return [r.period_ms for r in requests if r.kind == pb.REPORT_KIND_MEASUREMENTS]

    controller = await start(town(), {"watcher": Watcher})
    agent = await script(controller)
    assert periods(await agent.tell(setup("west"))) == [500]
    await controller.api.switch("watcher", enabled=False)
    assert await agent.tell() == []
    await controller.api.configure("handover", report_period_ms=200)
    assert periods(await agent.tell()) == [200]


async def test_a_node_that_reconnects_is_served_at_once_though_its_old_stream_lingers(
    start, script
):
    controller = await start(town())
    old, new = await script(controller), await script(controller)
    await old.tell(setup("west", ues={UE: WEST}), setup("east"))
    answers = await new.tell(setup("west", ues={UE: WEST}), setup("east"), REPORT)
    assert only(pb.SubscriptionRequest, answers)
    assert only(pb.ControlRequest, answers)[0].HasField("handover_request")
    assert {error.code for error in await old.errors()} == {pb.ERROR_CODE_REPLACED}
    await old.hang_up()
    assert [ue["id"] for ue in await controller.api.items("/ues")] == [UE]


async def test_a_node_that_leaves_or_resets_takes_its_ues_along(start, script):
    controller = await start(town())
    agent = await script(controller)
    await agent.tell(setup("west", ues={UE: WEST}), setup("east", ues={"0" * 16: EAST}))
    assert only(pb.ResetResponse, await agent.tell(say("east", pb.ResetRequest())))
    assert [(n["id"], n["ues"]) for n in await controller.api.items("/nodes")] == [
        ("east", 0),
        ("west", 1),
    ]
    await agent.hang_up()
    assert await controller.api.items("/nodes") == await controller.api.items("/ues") == []


def context(**fields):
    return pb.UeUpdate(context=pb.UeContext(**fields))


MALFORMED, UNKNOWN_UE = pb.ERROR_CODE_MALFORMED, pb.ERROR_CODE_UNKNOWN_UE
BAD = {
    "no setup": (say("north", measured(-90), UE), pb.ERROR_CODE_NOT_SET_UP),
    "update before setup": (say("north", pb.ConfigurationUpdate()), pb.ERROR_CODE_NOT_SET_UP),
    "no body": (pb.AgentMessage(node="west"), MALFORMED),
    "bad name": (setup("a b"), MALFORMED),
    "bad cell": (setup("north", "nonsense"), MALFORMED),
    "bad UE id": (say("west", measured(-90), "7"), MALFORMED),
    "unknown UE": (say("west", measured(-90), "f" * 16), UNKNOWN_UE),
    "another node's UE": (say("east", pb.UeReleased(), UE), UNKNOWN_UE),
    "NaN": (say("west", measured(math.nan, {EAST: -90}), UE), MALFORMED),
    "absurd signal": (say("west", measured(500, {EAST: -90}), UE), MALFORMED),
    "bad PLMN": (say("west", context(serving_cell=WEST, home_plmn="x"), UE), MALFORMED),
    "another node's cell": (
        say("west", context(serving_cell=EAST), UE),
        pb.ERROR_CODE_UNKNOWN_CELL,
    ),
    "unasked answer": (
        say("west", pb.ControlAcknowledge(transaction_id=9)),
        pb.ERROR_CODE_UNEXPECTED,
    ),
    "absurd load": (
        say("west", pb.CellMetricsReport(cells=[{"cell": WEST, "load": 2}])),
        MALFORMED,
    ),
}


@pytest.mark.parametrize(("message", "code"), BAD.values(), ids=BAD)
async def test_a_bad_message_gets_an_error_and_the_next_is_served(start, script, message, code):
    agent = await script(await start(town()))
    await agent.tell(setup("west", ues={UE: WEST}), setup("east"))
    answers = await agent.tell(message, REPORT)
    assert [error.code for error in only(pb.ErrorIndication, answers)] == [code]
    assert len(only(pb.ControlRequest, answers)) == 1


async def test_bytes_that_are_no_frame_leave_the_stream_open(start, script):
    agent = await script(await start(town()))
    await agent.stream.write(b"\xff\xff\xff")
    answers = await agent.tell(setup("west"))
    assert only(pb.ErrorIndication, answers)[0].code == MALFORMED
    assert only(pb.SetupResponse, answers)


async def test_health_and_reflection_are_on(start):
    service = "ranctl.e2.v1.E2Service"
    async with grpc.aio.insecure_channel((await start()).grpc) as channel:
        check = health_pb2_grpc.HealthStub(channel).Check
        health = await check(health_pb2.HealthCheckRequest(service=service))
        ask = reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo
        request = reflection_pb2.ServerReflectionRequest(file_containing_symbol=service)
        (answer,) = [each async for each in ask(iter([request]))]
    assert health.status == health_pb2.HealthCheckResponse.SERVING
    assert answer.file_descriptor_response.file_descriptor_proto
