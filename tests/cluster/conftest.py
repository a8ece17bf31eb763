import pytest

from tests.rig.cluster import Nats


@pytest.fixture
def db_url(postgres):
    return postgres.new_database()


@pytest.fixture
async def nats(stack, tmp_path):
    """Not started yet."""
    return await stack.enter_async_context(Nats(tmp_path))
