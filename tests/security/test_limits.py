import asyncio
import gzip
import io

import grpc
import pytest

from controller.e2 import v1 as pb
from controller.e2.envelope import MAX_FRAME_BYTES
from controller.southbound import stream
from tests.networks import EAST, UE, WEST, town
from tests.rig import Script
from tests.rig.script import measured, only, say, setup

EXHAUSTED = grpc.StatusCode.RESOURCE_EXHAUSTED
ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


async def test_a_body_past_a_limit_gets_413(start):
    api = (await start()).api
    headers = {"Content-Type": "application/json"}
    large, packed = b" " * (17 * 2**20), headers | {"Content-Encoding": "gzip"}
    for data, sent_as in ((large, headers), (gzip.compress(large), packed)):
        assert (
            await api.call("PUT", "/plmn-tables/t", data=io.BytesIO(data), headers=sent_as)
        ).status == 413
    for data in (
        gzip.compress(bytes(2**20)) * 257,
        ALIASES,
        "a: " + "[" * 40 + "]" * 40,
        "[" * 100_000,
    ):
        assert (await api.upload(data)).status == 413


async def test_too_many_event_clients_get_429(start):
    api = (await start(max_event_clients=1)).api
    async with api.session.get(f"{api.url}/api/v1/events"):
        refused = await api.call("GET", "/events")
    assert (refused.status, refused.headers["Retry-After"]) == (429, "1")


async def test_an_agent_past_a_limit_is_told_which(start, script):
    controller = await start(town(), max_agents=1, max_nodes_per_agent=1, max_ues_per_agent=1)
    agent = await script(controller)
    errors = await agent.errors(setup("west", ues={UE: WEST, "0" * 16: WEST}), setup("east"))
    assert {each.code for each in errors} == {pb.ERROR_CODE_RESOURCE_EXHAUSTED}
    assert [each.detail.split("(")[1] for each in errors] == [
        "max_nodes_per_agent)",
        "max_ues_per_agent)",
    ]
    assert await (await script(controller)).stream.code() == EXHAUSTED
    with pytest.raises(grpc.aio.AioRpcError) as refusal:  # noqa: PT012
        await agent.stream.write(bytes(MAX_FRAME_BYTES + 1))
        await agent.read()
    assert refusal.value.code() == EXHAUSTED


async def test_stale_reports_are_shed_and_counted_but_no_other_message_is(start, script):
    controller = await start(town(), clock="real")
    agent, report = await script(controller), say("west", measured(-100, {EAST: -90}), UE)

    async def send(sent_ms, *messages):
        await agent.stream.write(
            pb.AgentFrame(messages=messages, sent_ms=sent_ms).SerializeToString()
        )

    await send(100_000, setup("west", ues={UE: WEST}), setup("east"))
    await agent.read()
    await send(40_000, report, report, say("west", pb.ResetRequest()))
    assert only(pb.ControlRequest | pb.ResetResponse, await agent.read()) == [pb.ResetResponse()]
    assert "ranctl_reports_shed_total 2.0" in await controller.api.get("//metrics")


async def test_an_agent_and_an_event_client_that_stop_reading_stall_no_one(
    start, field, monkeypatch
):
    monkeypatch.setattr(stream, "MAX_UNREAD_MESSAGES", 5000)
    controller = await start(town())
    nodes = await field(controller)
    ue = await nodes.connect(WEST)
    async with (
        controller.api.session.get(f"{controller.url}/api/v1/events"),
        Script(controller.grpc) as deaf,
    ):
        for _ in range(100):
            controller.engine.journal.publish(
                type="test.filler", xapp="test", data={"text": "x" * 100_000}
            )
        with pytest.raises((grpc.aio.AioRpcError, asyncio.InvalidStateError)):  # noqa: PT012
            await deaf.write(setup("deaf"))
            await deaf.read()
            while "deaf" in controller.engine.live.nodes:
                await deaf.write(*[say("n" * 100, pb.ResetRequest())] * 2000)
            while True:
                await deaf.read()
        assert await deaf.stream.code() == EXHAUSTED
        await nodes.report(ue, -100, {EAST: -90})
        assert (await controller.api.decisions())[0]["target_cell"] == ue.cell.id == EAST
