import asyncio
from datetime import datetime

from controller.e2 import v1 as pb
from tests.networks import EAST, UE, WEST, town
from tests.rig.script import measured, only, say, setup


async def test_a_deadline_fires_at_its_own_time_however_far_the_clock_jumps(start, script):
    controller = await start(town())
    agent = await script(controller)
    await agent.tell(setup("west", ues={UE: WEST}), setup("east"))
    await agent.tell(say("west", measured(-100, {EAST: -90}), UE))
    await agent.tell(after_ms=999)
    assert await controller.api.decisions() == []
    await agent.tell(after_ms=3_600_000)
    request, cancel = (await controller.api.decisions())[0]["messages"]
    waited = datetime.fromisoformat(cancel["time"]) - datetime.fromisoformat(request["time"])
    assert (cancel["message"], waited.total_seconds()) == ("HandoverCancel", 1)


async def test_time_is_the_least_of_the_drivers_and_one_that_leaves_holds_no_one(start, script):
    controller = await start()
    fast, slow = await script(controller), await script(controller)
    await fast.tell()
    await slow.tell()
    began_ms = slow.now_ms
    ahead = asyncio.create_task(fast.tell(after_ms=5000))
    while slow.now_ms < began_ms + 300:
        await slow.tell(after_ms=100)
    assert (controller.engine.clock.now_ms, ahead.done()) == (began_ms + 300, False)
    await slow.hang_up()
    await ahead
    assert fast.now_ms == began_ms + 5000


async def test_time_never_goes_back_and_survives_a_restart(start, script):
    controller = await start()
    agent = await script(controller)
    await agent.tell()
    await agent.tell(after_ms=10**9)
    late_ms = agent.now_ms
    (error,) = only(pb.ErrorIndication, await agent.tell(after_ms=-1))
    assert (error.code, agent.now_ms) == (pb.ERROR_CODE_CLOCK, late_ms)
    await controller.aclose()

    agent = await script(await start())
    (response,) = only(pb.SetupResponse, await agent.tell(setup("west")))
    assert (response.now_ms, response.simulated_clock) == (late_ms, True)


async def test_a_real_clock_cannot_be_driven(start, script):
    agent = await script(await start(clock="real"))
    (error,) = await agent.errors()
    assert "--clock simulated" in error.detail
