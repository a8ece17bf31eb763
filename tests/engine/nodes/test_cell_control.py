import pytest

from controller import sdk
from controller.e2 import v1 as pb
from tests.networks import EAST, WEST, town
from tests.rig import said
from tests.rig.nodes import acknowledged, commands, refused, self_run
from tests.rig.xapps import nudge, puppet


def wanting(tx_power_dbm):
    class Wanting(sdk.XApp):
        @sdk.hookimpl
        def on_start(self):
            return [sdk.SetCellPower(WEST, tx_power_dbm, "it is night")]

    return Wanting


async def test_a_cells_power_follows_the_first_running_xapp_across_reconnections(start, script):
    controller = await start(town(), xapps={"dim": wanting(20), "bright": wanting(40)})
    api, agent = controller.api, await script(controller)

    async def powers(*messages):
        await agent.tell(*acknowledged(sent := await agent.tell(*messages)))
        return [command for *_, command in commands(sent)]

    assert await powers(self_run("west")) == [pb.SetCellPower(cell=WEST, tx_power_dbm=40)]
    await api.ok("PATCH", "/xapps/dim", {"order": 0})
    assert await powers() == [pb.SetCellPower(cell=WEST, tx_power_dbm=20)]
    assert await powers(self_run("west")) == [pb.SetCellPower(cell=WEST, tx_power_dbm=20)]
    await api.switch("bright", enabled=False)
    assert await powers() == []
    await api.switch("dim", enabled=False)
    assert await powers() == [pb.SetCellPower(cell=WEST)]
    first, *_, last = await api.decisions(kind="cell", outcome="completed")
    assert said(first) == "send at 40 dBm: it is night"
    assert said(last) == "the command of dim, which has stopped, is withdrawn"


@pytest.fixture
async def west(start, script):
    """The API, the agent of `west`, and a function that gives intents and returns what is sent."""
    controller = await start(town(), xapps={"puppet": (xapp := puppet())})
    await (agent := await script(controller)).tell(self_run("west"))

    async def give(*intents, answer=acknowledged, after_ms=0):
        xapp.intents += intents
        await agent.tell(*answer(sent := await agent.tell(nudge("west"), after_ms=after_ms)))
        return [command for *_, command in commands(sent)]

    return controller.api, agent, give


async def may_enter(api):
    return (await api.check(EAST, WEST))["allowed"]


async def test_each_command_is_sent_once_and_undone_when_its_xapp_stops(west):
    api, _, give = west
    intents = [
        sdk.SetCellSleep(WEST, True),
        sdk.SetCellOffset(WEST, EAST, 3),
        sdk.SetSliceQuota(WEST, sdk.Slice(1, 0), 0.25, 0.5),
    ]
    quota = {"cell": WEST, "slice": pb.Slice(sst=1, sd=0)}
    assert await give(*intents) == [
        pb.SetCellSleep(cell=WEST, asleep=True),
        pb.SetCellOffset(cell=WEST, neighbour=EAST, offset_db=3),
        pb.SetSliceQuota(**quota, min_prb_share=0.25, max_prb_share=0.5),
    ]
    assert (await give(*intents, after_ms=6000), await may_enter(api)) == ([], False)
    await api.switch("puppet", enabled=False)
    assert await give() == [
        pb.SetCellSleep(cell=WEST),
        pb.SetCellOffset(cell=WEST, neighbour=EAST),
        pb.SetSliceQuota(**quota, max_prb_share=1),
    ]
    assert await may_enter(api)


async def test_a_cell_is_awake_for_as_long_as_its_node_refuses_sleep(west):
    api, _, give = west
    sleep = sdk.SetCellSleep(WEST, True)
    for intent, after_ms, sent in ((sleep, 0, 1), (sleep, 0, 0), (sleep, 5000, 1)):
        assert len(await give(intent, answer=refused, after_ms=after_ms)) == sent
        assert await may_enter(api)
    assert len(await api.decisions(kind="cell", outcome="failed")) == 1
    await give(sdk.SetCellSleep(WEST, None), answer=refused)
    assert await may_enter(api)
    await give(sleep)
    assert not await may_enter(api)
    await give(sdk.SetCellSleep(WEST, False), answer=refused)
    assert not await may_enter(api)


async def test_a_withdrawal_that_is_not_answered_is_sent_again(west):
    _, _, give = west
    await give(sdk.SetCellSleep(WEST, True))
    (wake,) = await give(sdk.SetCellSleep(WEST, None), answer=lambda _: [])
    assert await give(after_ms=6000) == [wake]
    assert await give(after_ms=60_000) == []


async def test_a_refused_withdrawal_is_sent_again_if_the_command_had_been_taken(west):
    api, _, give = west
    await give(sdk.SetCellPower(WEST, 20), answer=refused)
    await give(sdk.SetCellPower(WEST, None), answer=refused)
    await give(sdk.SetCellSleep(WEST, True))
    (wake,) = await give(sdk.SetCellSleep(WEST, None), answer=refused)
    assert not await may_enter(api)
    assert await give(after_ms=5000) == [wake]
    assert await may_enter(api)
    assert await give(after_ms=60_000) == []


def test_a_slice_with_the_reserved_sd_is_the_one_with_none():
    reserved, plain = (sdk.SetSliceQuota(WEST, sdk.Slice(1, sd), 0.2) for sd in (0xFFFFFF, None))
    assert reserved.subject == plain.subject


async def test_a_command_is_sent_when_its_cell_is_configured(west):
    api, _, give = west
    new = "001-01-0000109"
    assert await give(sdk.SetCellPower(new, 20)) == []
    await api.ok("PUT", f"/cells/{new}", {"base_station": "west"})
    assert await give() == [pb.SetCellPower(cell=new, tx_power_dbm=20)]


async def test_a_shadows_commands_are_withdrawn_and_only_noted(west):
    api, _, give = west
    await give(sdk.SetCellSleep(WEST, True))
    await api.ok("PATCH", "/xapps/puppet", {"shadow": True})
    assert await give(sdk.SetCellSleep(WEST, True)) == [pb.SetCellSleep(cell=WEST)]
    assert "would do SetCellSleep" in said((await api.decisions(outcome="shadow"))[0])
    assert await may_enter(api)


async def test_a_standing_command_goes_to_a_cells_new_owner(start, script):
    controller = await start(town(), xapps={"dim": wanting(20)})
    agent = await script(controller)
    await agent.tell(*acknowledged(await agent.tell(self_run("west"), self_run("east"))))
    moved = {"base_stations": [{"id": "east", "cells": [{"id": WEST}]}]}
    await controller.api.ok("PATCH", "/network", moved)
    assert [node for node, *_ in commands(await agent.tell())] == ["east"]
