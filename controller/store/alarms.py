"""The alarms that stand."""

from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from controller.model.decisions import time_of
from controller.model.events import Alarm
from controller.store.tables.records import alarm_ues, alarms

MAX_ALARMS = 10_000


async def find(connection: AsyncConnection, alarm_id: str | None = None) -> list[Alarm]:
    count = select(func.count()).where(alarm_ues.c.alarm == alarms.c.id).scalar_subquery()
    query = (
        select(alarms, count) if alarm_id is None else select(alarms, count).filter_by(id=alarm_id)
    )
    return [
        Alarm(
            id=key,
            **dict(zip(("xapp", "kind", "subject"), key.split(":", 2), strict=True)),
            message=message,
            raised_at=time_of(raised_ms),
            last_raised_at=time_of(last_ms),
            affected_ues=ues,
        )
        for key, message, raised_ms, last_ms, ues in await connection.execute(query)
    ]


async def standing(connection: AsyncConnection) -> set[str]:
    return set(await connection.scalars(select(alarms.c.id)))


async def raise_alarm(
    connection: AsyncConnection, alarm_id: str, message: str, ue: str | None, now_ms: int
) -> Alarm | None:
    """Returns the alarm if it is new, or affects a UE that it did not before."""
    latest = {"message": message, "last_raised_ms": now_ms}
    news = not (await connection.execute(alarms.update().filter_by(id=alarm_id), latest)).rowcount
    if news:
        if (await connection.scalar(select(func.count()).select_from(alarms)) or 0) >= MAX_ALARMS:
            return None
        await connection.execute(alarms.insert(), latest | {"id": alarm_id, "raised_ms": now_ms})
    row = {"alarm": alarm_id, "ue": ue}
    if ue and not await connection.scalar(select(alarm_ues).filter_by(**row)):
        await connection.execute(alarm_ues.insert(), row)
        news = True
    return (await find(connection, alarm_id))[0] if news else None


async def clear(connection: AsyncConnection, alarm_id: str) -> Alarm | None:
    """Returns the alarm if it stood."""
    for alarm in await find(connection, alarm_id):
        await connection.execute(alarm_ues.delete().filter_by(alarm=alarm_id))
        await connection.execute(alarms.delete().filter_by(id=alarm_id))
        return alarm
    return None
