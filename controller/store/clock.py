"""The simulated clock's reading, kept so that it never goes back across a restart."""

from sqlalchemy import select

from controller.store.database import Database
from controller.store.tables.records import simulated_clock


async def load_time(database: Database) -> int | None:
    async with database.read() as connection:
        now_ms: int | None = await connection.scalar(select(simulated_clock.c.now_ms))
        return now_ms


async def save_time(database: Database, now_ms: int) -> None:
    async with database.write() as connection:
        await connection.execute(simulated_clock.delete())
        await connection.execute(simulated_clock.insert().values(now_ms=now_ms))
