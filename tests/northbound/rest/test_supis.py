import pytest

from controller.e2 import v1 as pb
from tests.networks import EAST, PARTNER, SUPI, WEST, B, town, venue
from tests.rig import ranctl
from tests.rig.script import say
from tests.rig.visitors import Visitor


async def drop(field, ue):
    await field.report(ue, -112, {PARTNER: -90})
    field.ran.drop(ue, ue.cell)
    await field.run(1000)
    await field.skip(5000)


@pytest.mark.parametrize("real_nodes", [False, True])
async def test_a_supi_finds_a_ue_while_it_is_connected_and_after_its_drop(start, field, real_nodes):
    controller = await start(town())
    api, nodes = controller.api, await field(controller, real_nodes=real_nodes)
    ue, other = await nodes.connect(WEST), await nodes.connect(WEST)
    for each in (ue, other):
        await nodes.report(each, -100, {EAST: -90}, then_ms=5000)
    assert (await api.get(f"/ues/{ue.supi.upper()}"))["id"] == ue.id
    refused = await api.ok("POST", f"/ues/{ue.supi}/handover", {"target_cell": PARTNER})
    assert (refused["ue"], refused["outcome"]) == (ue.id, "refused")
    no_device = await api.call("GET", f"/devices/{ue.supi}")
    assert f"connected as UE {ue.id}, in cell {EAST}" in no_device.body["detail"]

    await drop(nodes, ue)
    assert (await api.call("GET", f"/ues/{ue.supi}")).status == 404
    story = await api.decisions(ue=ue.supi)
    assert story == await api.decisions(ue=ue.id)
    assert (story[0]["kind"], story[-1]["kind"]) == ("handover", "drop")


async def test_a_supi_finds_a_devices_events(start, field):
    controller = await start(venue())
    api, ue = controller.api, (await Visitor.arrive(await field(controller))).ue
    assert await api.decisions(ue=SUPI) == await api.decisions(ue=ue.id) != []
    (event,) = await api.events(1, ue=SUPI, topics="session")
    assert (event["type"], event["ue"]) == ("session.established", ue.id)


async def test_a_supi_follows_its_contexts(start, script):
    controller = await start(town())
    api, agent, first, second = controller.api, await script(controller), "1" * 16, "2" * 16
    context = pb.UeContext(serving_cell=WEST, supi=SUPI)
    await agent.tell(say("west", pb.SetupRequest(ues={first: context, second: context})))
    assert (await api.call("GET", f"/ues/{SUPI}")).status == 409
    context.supi = "imsi-001010000000002"
    await agent.tell(say("west", pb.UeUpdate(context=context), first))
    assert (await api.get(f"/ues/{SUPI}"))["id"] == second
    assert (await api.get(f"/ues/{context.supi}"))["id"] == first


async def test_anothers_supi_is_answered_like_one_that_nobody_has(start, field):
    controller = await start(town())
    nodes = await field(controller)
    await nodes.report(ue := await nodes.connect(WEST), -100, {EAST: -90})
    api = controller.api.using(await controller.token("b", "operator", plmns=[B]))

    async def answers(supi):
        paths = (f"/ues/{supi}", f"/devices/{supi}", f"/decisions?ue={supi}")
        replies = [await api.call("GET", path) for path in paths]
        replies.append(await api.call("POST", f"/ues/{supi}/handover", {"target_cell": WEST}))
        return str([reply.body for reply in replies]).replace(supi, "")

    assert await answers(ue.supi) == await answers("imsi-001017777777777")


async def test_what_is_neither_id_nor_supi_is_refused_with_both_forms(start):
    reply = await (await start()).api.call("GET", "/decisions?ue=imsi-1")
    assert "16 hex digits" in reply.errors["ue"]
    assert "SUPI" in reply.errors["ue"]


async def test_a_trace_shows_a_drops_cause_and_last_report(start, field):
    controller = await start(town())
    nodes = await field(controller)
    await drop(nodes, ue := await nodes.connect(WEST))
    imsi = ue.supi.removeprefix("imsi-")
    shown = (await ranctl("trace", imsi, "--url", controller.url)).out
    assert f"call dropped in {WEST}: forbidden" in shown
    assert f"{PARTNER}   -90.0 dBm  refused" in shown
