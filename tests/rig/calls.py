"""Calls that give the KPIs something to count."""

from tests.networks import EAST, NORTH, PARTNER, WEST


async def fall(field, cell, heard):
    ue = await field.connect(cell)
    await field.report(ue, -123, heard, then_ms=100)
    field.ran.drop(ue, ue.cell)
    await field.run(100)


async def some_traffic(field):
    ue = await field.connect(WEST)
    field.fail("north HandoverRequest", "refusal")
    await field.report(ue, -100, {NORTH: -85, EAST: -90}, then_ms=300)
    await field.report(ue, -119, {WEST: -90}, then_ms=300)
    await fall(field, PARTNER, {EAST: -90})
