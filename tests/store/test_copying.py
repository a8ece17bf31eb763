import asyncio

import pytest
from sqlalchemy import Engine, event

from controller.model.errors import Conflict
from controller.store.copying import copy
from controller.store.database import Database
from tests.networks import venue


@pytest.mark.both_databases
async def test_an_interrupted_copy_can_be_run_again(start, db_url, tmp_path):
    source = await start(venue(), db=f"sqlite:///{tmp_path}/source.db")

    async def run():
        async with Database.open(db_url) as target:
            return await copy(source.engine.database, target)

    def interrupt(connection, cursor, statement, *_):
        if statement.startswith("INSERT") and not interrupted.cancelling():
            interrupted.cancel()

    interrupted = asyncio.create_task(run())
    event.listen(Engine, "after_cursor_execute", interrupt)
    await asyncio.wait([interrupted])
    event.remove(Engine, "after_cursor_execute", interrupt)
    assert interrupted.cancelled()

    assert await run() == await run() > 0  # The second is as after an interruption past the commit.
    api = (await start()).api
    assert await api.get("/network") == await source.api.get("/network")
    await api.ok("PUT", "/plmn-tables/later", {})
    with pytest.raises(Conflict, match="not empty"):
        await run()
