import asyncio

import pytest
from sqlalchemy import text

from controller.engine.runtime.tasks import in_background
from controller.engine.state import configuration, journal
from tests.rig.cluster import until


@pytest.fixture
def unready(caplog):
    async def unready(controller, words):
        """Returns once both /readyz and the log have the words."""

        async def says_so():
            reply = await controller.api.call("GET", "//readyz")
            return reply.status == 503 and words in reply.body["detail"] and words in caplog.text

        await until(says_so)

    return unready


async def rename(controller, table, name):
    async with controller.engine.database.write() as connection:
        await connection.execute(text(f"ALTER TABLE {table} RENAME TO {name}"))


async def test_not_ready_while_the_database_refuses_writes(start, unready):
    controller = await start()
    await rename(controller, "probe", "away")
    await unready(controller, "no such table: probe")


async def test_not_ready_while_the_journal_fails_or_overflows(start, unready, monkeypatch):
    controller = await start()
    await controller.engine.journal.flush()
    monkeypatch.setattr(journal, "_MAX_QUEUED", 1)
    await rename(controller, "journal", "away")
    for words in ("the journal cannot be written", "the journal is overflowing"):
        controller.engine.journal.publish(type="test.event", xapp="test", data={})
        await unready(controller, words)
    await rename(controller, "away", "journal")
    await controller.engine.journal.flush()
    await controller.api.get("//readyz")


async def test_not_ready_once_a_background_task_has_died(start, unready):
    async def sweep():
        raise RuntimeError

    controller = await start()
    async with in_background(sweep):
        await unready(controller, "sweep has stopped")
    await controller.api.get("//readyz")


async def test_not_ready_while_an_edit_is_stuck(start, unready, monkeypatch):
    monkeypatch.setattr(configuration, "STUCK_AFTER_S", 0)
    controller = await start()
    async with controller.engine.database.write():
        edit = asyncio.create_task(controller.api.ok("PUT", "/plmn-tables/new", {}))
        await unready(controller, "changes to the configuration are stuck")
    await edit
    await controller.api.get("//readyz")
