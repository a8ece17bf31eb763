from tests.networks import EAST, NORTH, WEST, town
from tests.rig.xapps import VETO


async def test_an_edit_is_picked_up_while_nodes_stay_and_a_broken_one_is_not(
    serve, field, tmp_path
):
    (file := tmp_path / "picky.py").write_text(VETO.format(EAST))
    controller = await serve("--xapp", file, "--reload", "--clock", "simulated")
    api = controller.api
    await api.ok("PUT", "/network", town())
    await field(controller)
    nodes = await api.items("/nodes")
    assert not (await api.check(WEST, EAST))["allowed"]
    file.write_text(VETO.format(NORTH))
    while (await api.check(WEST, NORTH))["allowed"]:
        pass
    file.write_text("def (")
    while "SyntaxError" not in str((await api.get("/xapps/picky"))["problem"]):
        pass
    assert [(await api.check(WEST, cell))["allowed"] for cell in (EAST, NORTH)] == [True, False]
    assert [each["connected_at"] for each in await api.items("/nodes")] == [
        each["connected_at"] for each in nodes
    ]
