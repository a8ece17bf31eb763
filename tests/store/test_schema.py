import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import CheckConstraint, inspect, text

from controller.store.database import Database, Unavailable
from controller.store.tables import metadata
from tests.networks import EAST, A, B, rule, town

pytestmark = pytest.mark.both_databases


async def test_the_migrations_build_the_schema_of_the_models(db_url):
    def compare(connection):
        # Alembic does not compare check constraints, so their names are compared here.
        built = {
            c["name"] for t in metadata.tables for c in inspect(connection).get_check_constraints(t)
        }
        declared = {
            c.name
            for table in metadata.tables.values()
            for c in table.constraints
            if isinstance(c, CheckConstraint)
        }
        return compare_metadata(MigrationContext.configure(connection), metadata), built ^ declared

    async with Database.open(db_url) as database, database.read() as connection:
        assert await connection.run_sync(compare) == ([], set())


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM base_stations WHERE id = 'east'",
        f"INSERT INTO cell_neighbours VALUES ('{EAST}', 0, 'nowhere')",
        f"INSERT INTO cell_plmns VALUES ('{EAST}', 1, '{A}')",
        "UPDATE cells SET rat = 'wifi'",
        "UPDATE cells SET lat = 1",
        "UPDATE plmn_rules SET match_key = 'same'",
    ],
)
async def test_the_database_itself_refuses_what_breaks_the_topology(start, statement):
    controller = await start(town(rule(A, B), rule(B, A)))
    with pytest.raises(Unavailable, match="constraint"):
        async with controller.engine.database.write() as connection:
            await connection.execute(text(statement))
