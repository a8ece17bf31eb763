import asyncio
import sys

from controller.e2 import BlockingAgent
from controller.e2 import v1 as pb

PROGRAM = """
import asyncio, sys
from contextlib import suppress
from controller.e2 import Agent, BlockingAgent, SimpleAgent, v1 as pb

address, cell = sys.argv[1], "001-01-0000101"
for ue in range(10):
    with SimpleAgent(address, [cell]) as agent:
        agent.connect(ue, cell)
        agent.step(100)
for _ in range(10):
    with BlockingAgent(address, lambda: {"west": pb.SetupRequest()}) as agent:
        agent.advance(agent.now_ms)
for _ in range(10):
    with suppress(ValueError), BlockingAgent(address, lambda: {"no name": pb.SetupRequest()}):
        sys.exit("a malformed setup was accepted")

async def run():
    async with Agent(address, lambda: {"west": pb.SetupRequest()}) as agent:
        await agent.advance(agent.now_ms)
    return agent

agents = [asyncio.run(run()) for _ in range(10)]
"""


async def test_agents_one_after_another_leave_nothing_on_stderr(start):
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-c", PROGRAM, (await start()).grpc, stderr=asyncio.subprocess.PIPE
    )
    _, errors = await process.communicate()
    assert (process.returncode, errors.decode()) == (0, "")


async def test_a_blocking_agent_tells_events_from_the_reports_that_they_replace(start):
    def subscriptions(address):
        with BlockingAgent(address, lambda: {"w": pb.SetupRequest()}, reports_events=True) as agent:
            agent.advance(agent.now_ms)
            periods = [agent.period_ms("w", pb.REPORT_KIND_MEASUREMENTS, f) for f in (True, False)]
            return periods, {each.trigger.event for each in agent.events("w")}

    periods, events = await asyncio.to_thread(subscriptions, (await start()).grpc)
    assert periods == [500, None]
    assert pb.MEASUREMENT_EVENT_A3 in events
