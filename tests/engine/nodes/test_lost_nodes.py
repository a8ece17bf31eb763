import pytest

from controller.engine.nodes.lost_nodes import GRACE_MS
from tests.networks import town
from tests.rig.script import setup

NAMES = [f"site-{number:03}" for number in range(300)]


@pytest.fixture
async def controller(start):
    return await start({"base_stations": [{"id": name} for name in NAMES]})


@pytest.fixture
def connect(controller, script):
    async def connect(*names):
        agent = await script(controller)
        await agent.tell(*map(setup, names))
        return agent

    return connect


async def test_configured_nodes_that_are_not_connected_are_listed_apart(start, script):
    controller = await start(town())
    api = controller.api
    await (await script(controller)).tell(setup("west"))
    (west,) = await api.items("/nodes")
    assert (west["id"], west["connected"], "connected_at" in west) == ("west", True, True)
    missing = await api.items("/nodes", connected="false")
    stations = {each["id"] for each in town()["base_stations"]}
    assert {each["id"]: each["connected"] for each in missing} == dict.fromkeys(
        stations - {"west"}, False
    )
    assert west.keys() - missing[0].keys() == {"agent", "connected_at"}
    assert await api.items("/nodes", connected="false", kind="core") == []


async def test_nodes_lost_together_share_an_alarm_until_each_is_back_or_removed(
    controller, connect
):
    api = controller.api
    await (await connect(*NAMES[:100])).hang_up()
    second = await connect(*NAMES[100:])
    await second.tell(after_ms=1000)
    await second.hang_up()
    agent = await connect("unconfigured")
    await agent.tell(after_ms=GRACE_MS)
    (alarm,) = await api.items("/alarms")
    assert (alarm["kind"], alarm["message"][:22]) == ("nodes_lost", "300 nodes disconnected")
    await agent.tell(*map(setup, NAMES[:-1]))
    assert await api.items("/alarms") == [alarm]
    await api.ok("DELETE", f"/base-stations/{NAMES[-1]}")
    assert await api.items("/alarms") == []


async def test_no_alarm_for_a_node_that_sets_up_again_or_is_not_configured(controller, connect):
    await (await connect(NAMES[0], "unconfigured")).hang_up()
    agent = await connect(NAMES[0], NAMES[0])
    await agent.tell(after_ms=2 * GRACE_MS)
    assert await controller.api.items("/alarms") == []


async def test_an_alarm_from_before_a_restart_ends_too(controller, connect, start, script):
    await (await connect(NAMES[0])).hang_up()
    await (await connect()).tell(after_ms=GRACE_MS)
    await controller.aclose()
    again = await start()
    assert len(await again.api.items("/alarms")) == 1
    await (await script(again)).tell(setup(NAMES[0]))
    assert await again.api.items("/alarms") == []


async def test_no_alarm_for_the_controllers_own_shutdown(start, script, monkeypatch):
    monkeypatch.setattr("controller.engine.nodes.lost_nodes.GRACE_MS", 0)
    controller = await start(town(), clock="real")
    agent = await script(controller)
    await agent.write(setup("west"))
    await agent.read()
    await controller.aclose()
    assert await (await start()).api.items("/alarms") == []
