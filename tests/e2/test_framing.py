import asyncio

import pytest

from controller.e2 import Agent
from controller.e2 import v1 as pb
from controller.e2.envelope import MAX_FRAME_BYTES, MESSAGES_PER_FRAME
from controller.e2.framing import BYTES_PER_FRAME, batches
from tests.networks import SUPI, UE, WEST, town
from tests.rig.script import only, say, setup


def padded(size_bytes):
    """A context that is large on the wire and quick to read: spaces around an id are dropped."""
    return pb.UeContext(serving_cell=WEST + " " * size_bytes)


def setups_of(nodes, ues_each, context):
    return {
        f"node-{node}": pb.SetupRequest(
            ues={f"{node:08x}{ue:08x}": context for ue in range(ues_each)}
        )
        for node in range(nodes)
    }


def test_a_thousand_nodes_of_220_ues_are_split_into_frames_that_grpc_accepts():
    context = pb.UeContext(serving_cell=WEST, supi=SUPI, bearers=[pb.Bearer(id=5, qci=9)] * 4)
    request = setups_of(1, 220, context)["node-0"]
    messages = [say(f"node-{node}", request) for node in range(1000)]
    size_bytes = sum(message.ByteSize() for message in messages)
    assert size_bytes > MAX_FRAME_BYTES
    frames = [pb.AgentFrame(messages=batch) for batch in batches(messages)]
    assert max(frame.ByteSize() for frame in frames) < 4 * 2**20
    assert [m.node for frame in frames for m in frame.messages] == [m.node for m in messages]


def test_small_messages_are_split_by_count():
    messages = [say("west", pb.ResetRequest())] * (MESSAGES_PER_FRAME + 1)
    assert [len(batch) for batch in batches(messages)] == [MESSAGES_PER_FRAME, 1]


@pytest.mark.parametrize(("nodes", "ues_each"), [(1000, 1), (1, 1000)])
async def test_an_agent_connects_with_more_ues_than_a_frame_holds(start, nodes, ues_each):
    controller, setups = await start(), setups_of(nodes, ues_each, padded(17_000))
    assert sum(each.ByteSize() for each in setups.values()) > MAX_FRAME_BYTES
    async with Agent(controller.grpc, lambda: setups, patience_s=10) as agent:
        assert await agent.advance(agent.now_ms) == []
        assert len(controller.engine.live.ues) == 1000


async def test_a_step_of_several_frames_ends_when_the_last_is_settled(start):
    async with Agent((await start(town())).grpc, lambda: {"west": pb.SetupRequest()}) as agent:
        for _ in range(3):
            agent.send("west", pb.ResetRequest(cause="x" * BYTES_PER_FRAME))
        assert len(only(pb.ResetResponse, await agent.advance(agent.now_ms + 100))) == 3


async def test_a_step_does_not_end_with_the_answer_to_one_that_was_given_up(start, script):
    controller = await start(town())
    async with Agent(controller.grpc, lambda: {"west": pb.SetupRequest()}) as agent:
        start_ms, other = agent.now_ms, await script(controller)
        await other.tell()
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(agent.advance(start_ms + 100), 0.05)
        step = asyncio.create_task(agent.advance(start_ms + 200))
        await other.tell(after_ms=100)
        await other.tell(after_ms=100)
        await step
        assert agent.now_ms == start_ms + 200


async def test_a_message_that_no_frame_holds_is_refused_and_the_stream_goes_on(start):
    async with Agent((await start(town())).grpc, lambda: {"west": pb.SetupRequest()}) as agent:
        with pytest.raises(ValueError, match=r"the ue_update of west has \d+ bytes"):
            agent.send("west", pb.UeUpdate(context=padded(MAX_FRAME_BYTES)), UE)
        agent.send("west", pb.ResetRequest())
        assert only(pb.ResetResponse, await agent.advance(agent.now_ms))


async def test_the_controllers_frames_suit_a_client_with_grpcs_default_limit(start, script):
    controller = await start(town())
    agent = await script(controller)
    await agent.tell(setup("west"))
    for _ in range(50):
        controller.engine.live.nodes["west"].send(pb.ErrorIndication(detail="x" * 100_000))
    assert len(await agent.errors()) == 50
