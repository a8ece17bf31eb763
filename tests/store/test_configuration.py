import pytest
from sqlalchemy import text

from tests.networks import EAST, OLD, WEST, A, B, C, rule, station, table, town

pytestmark = pytest.mark.both_databases

FULL_CELL = {
    "id": "001-01-000000901",
    "rat": "nr",
    "tac": 70000,
    "plmns": [B, A],
    "neighbours": [WEST, OLD, EAST],
    "pci": 0,
    "location": {"lat": 0.0, "lon": -8.47},
    "azimuth_deg": 0.0,
    "tx_power_dbm": 30.5,
}


async def test_everything_written_is_there_after_a_restart(start):
    network = town(
        rule({"cell": WEST, "base_station": "west", "plmn": A, "rat": "lte"}, C, B),
        rule(B, {"plmn": C, "rats": ["nr", "lte"], "action": "redirect"}, combine="union"),
        rule({"base_station": "east"}, inter_plmn=False),
    )
    network["base_stations"] += [station("full", FULL_CELL), station("bare")]
    network["plmn_tables"].append(table(name="empty"))
    first = await start(network)
    await first.api.ok("PUT", "/base-stations/east", station("east", EAST, links=["rnc"]))
    await first.api.ok("DELETE", "/base-stations/bare")
    before = await first.api.call("GET", "/network")
    await first.aclose()

    second = await start()
    after = await second.api.call("GET", "/network")
    assert (after.body, after.headers["ETag"]) == (before.body, '"3"')
    assert await second.api.get(f"/cells/{FULL_CELL['id']}") == FULL_CELL | {"base_station": "full"}


async def test_a_write_that_the_database_fails_changes_nothing(start):
    controller = await start(town())
    before = await controller.api.get("/network")
    async with controller.engine.database.write() as connection:
        await connection.execute(text("ALTER TABLE revision_changes RENAME TO away"))
    reply = await controller.api.call("PUT", "/network", town(rule(A, B)))
    assert reply.status == 503
    assert await controller.api.get("/network") == before
    await controller.aclose()
    assert await (await start()).api.get("/network") == before


async def test_a_database_in_memory_works(start):
    controller = await start(town(), db="sqlite:///:memory:")
    assert await controller.api.decisions() == []
    assert len(await controller.api.items("/cells")) == 6
