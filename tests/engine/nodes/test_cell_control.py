from controller import sdk
from controller.e2 import v1 as pb
from tests.networks import WEST, town
from tests.rig import said
from tests.rig.nodes import acknowledged, commands, self_run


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
