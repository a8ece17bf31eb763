from controller.cli.differences import show_outcome
from tests.networks import EAST, WEST, WEST_2, city, station, town
from tests.rig.script import pb, setup

NEW = "001-01-0000901"


def harm_in(report):
    return [
        (each["kind"], each["node"], each["cell"]) for each in report["impact"]["nodes"]["items"]
    ]


async def test_a_dry_run_names_the_connected_nodes_that_would_suffer(start, script, capsys):
    controller = await start(town())
    announced = pb.CellAnnouncement(id=WEST_2, pci=7)
    await (await script(controller)).tell(
        setup("west", announced, WEST, ues={"0" * 15 + "1": WEST})
    )
    change = [station("north", WEST, EAST), station("west", {"id": WEST_2, "pci": 8})]
    report = await controller.api.ok("PATCH", "/network?dry_run=true", {"base_stations": change})
    assert harm_in(report) == [("cell_moved", "west", WEST), ("cell_mismatch", "west", WEST_2)]
    show_outcome(report, dry_run=True)
    shown = " ".join(capsys.readouterr().out.split())
    for words in ("Connected nodes: 1 would be harmed", "refused (1 UE now)", "pci 7, but 8"):
        assert words in shown


async def test_a_dry_run_names_a_core_node_that_would_leave_its_pool(start, field):
    controller = await start(network := city())
    await field(controller)
    report = await controller.api.ok("PUT", "/network?dry_run=true", network | {"core_pools": []})
    members = {node["id"] for pool in network["core_pools"] for node in pool["nodes"]}
    connected = members & controller.engine.live.nodes.keys()
    assert connected
    assert set(harm_in(report)) == {("left_pool", node, None) for node in connected}


async def test_replacing_keeps_the_cells_that_connected_nodes_announced(start, script):
    controller = await start(town())
    api = controller.api
    await (await script(controller)).tell(setup("newcomer", NEW))
    document = {"base_stations": [station("east", EAST)]}
    for method, path in (("POST", "/imports?replace=true"), ("PUT", "/network?")):
        assert harm_in(await api.ok(method, f"{path}&dry_run=true", document)) == []
        await api.ok(method, path, document)
        assert {each["id"] for each in await api.items("/cells")} == {EAST, NEW}


async def test_where_announcements_are_not_accepted_the_dry_run_shows_the_removal(start, script):
    controller = await start(town(), accept_announced_cells=False)
    await (await script(controller)).tell(setup("east", EAST))
    report = await controller.api.ok("PUT", "/network?dry_run=true", {})
    assert harm_in(report) == [("cell_removed", "east", EAST)]
