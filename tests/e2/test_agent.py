import socket

import pytest

from controller.e2 import Agent
from controller.e2 import v1 as pb
from tests.networks import EAST, UE, WEST, town


async def test_an_agent_outlives_its_controller_and_restores_its_ues(start, field):
    first = await start(town())
    nodes = await field(first)
    ue = await nodes.connect(WEST)
    await first.aclose()

    second = await start(grpc=first.grpc)
    await nodes.run(100)
    assert nodes.wire.agent.period_ms("west", pb.REPORT_KIND_MEASUREMENTS) == 500
    assert (await second.api.get(f"/ues/{ue.id}"))["serving_cell"] == WEST
    await nodes.report(ue, -100, {EAST: -90})
    assert ue.cell.id == EAST


async def test_what_is_queued_as_an_agent_closes_is_still_sent(start):
    controller = await start(town())
    async with Agent(controller.grpc, lambda: {"west": pb.SetupRequest()}) as agent:
        agent.send("west", pb.UeUpdate(context=pb.UeContext(serving_cell=WEST)), UE)
        agent.send("west", pb.UeReleased(cause=pb.RELEASE_CAUSE_RADIO_LINK_FAILURE), UE)
    assert [each["ue"] for each in await controller.api.decisions(kind="drop")] == [UE]


async def test_an_agent_says_when_no_controller_answers():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=f"no controller answers at {address}"):
            async with Agent(address, dict, patience_s=0.2):
                pass


async def test_an_agent_says_why_its_setup_was_refused(start):
    setups = {"west": pb.SetupRequest(cells=[pb.CellAnnouncement(id="7")])}
    with pytest.raises(ValueError, match=r"setup of west was refused.*not a valid cell identity"):
        async with Agent((await start()).grpc, lambda: setups):
            pass


async def test_time_may_be_a_float_and_an_absurd_one_is_refused_at_once(start):
    async with Agent((await start()).grpc, lambda: {"west": pb.SetupRequest()}) as agent:
        start_ms = agent.now_ms
        await agent.advance(start_ms + 0.5 * 1000)
        assert agent.now_ms == start_ms + 500
        with pytest.raises(ValueError, match="out of range"):
            await agent.advance(1e30)
