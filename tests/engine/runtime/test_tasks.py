import asyncio
from contextlib import suppress

from controller.engine.runtime.tasks import cancel_all


async def test_a_task_that_swallows_a_cancellation_is_cancelled_again():
    async def stubborn():
        with suppress(asyncio.CancelledError):
            await asyncio.Event().wait()
        await asyncio.Event().wait()

    task = asyncio.create_task(stubborn())
    await asyncio.sleep(0)
    await cancel_all([task], again_after_s=0.01)
    assert task.cancelled()
