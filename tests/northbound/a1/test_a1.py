import asyncio

import pytest
from aiohttp import web
from aiohttp.test_utils import RawTestServer
from jsonschema_rs import Draft202012Validator

from controller.e2 import v1 as pb
from tests.networks import EAST, NORTH, PARTNER, UE, WEST, WEST_2, town
from tests.rig import said
from tests.rig.policies import POLICY, TYPE, cell_id, policy
from tests.rig.script import say, setup

pytestmark = pytest.mark.both_databases


async def status(api):
    return " ".join((await api.get(f"{POLICY}/status")).values())


async def test_a_policy_is_created_read_updated_kept_and_deleted(start):
    first = await start(town())
    api, body = first.api, policy("AVOID", EAST)
    assert await api.get("//A1-P/v2/policytypes") == [TYPE.rpartition("/")[2]]
    assert "tspResources" in (await api.get(TYPE))["policySchema"]["required"]
    created = await api.call("PUT", POLICY, policy("PREFER", EAST))
    assert (created.status, created.headers["Location"]) == (201, POLICY[1:])
    assert (await api.call("PUT", POLICY, body))[:2] == (200, body)
    assert (await api.call("PUT", f"{POLICY}-twin", body)).status == 409
    await api.ok("PUT", "/network", {})
    await api.ok("POST", "/revisions/1/restore")
    await first.aclose()
    api = (await start()).api
    assert (await api.get(f"{TYPE}/policies"), await api.get(POLICY)) == (["p1"], body)
    assert [(await api.call("DELETE", POLICY)).status for _ in range(2)] == [204, 404]
    assert (await api.call("GET", "//A1-P/v2/policytypes/other/policies")).status == 404


@pytest.mark.parametrize(
    ("body", "field"),
    [
        (policy("BAN", EAST), "tspResources[0].preference"),
        (policy("FORBID", EAST, colour="red"), "tspResources[0].colour"),
        (policy("FORBID", EAST, scope={"qosId": {"5qI": 9}}), "scope"),
        ({"scope": {"ueId": UE}, "tspResources": []}, "tspResources"),
    ],
)
async def test_a_policy_that_does_not_fit_its_schema_gets_400(start, body, field):
    refused = await (await start()).api.call("PUT", POLICY, body)
    assert (refused.status, list(refused.errors)) == (400, [field])


@pytest.mark.parametrize(
    "body",
    [
        policy("FORBID", EAST),
        policy("AVOID", EAST),
        policy("PREFER", NORTH),
        policy("SHALL", NORTH),
    ],
)
async def test_a_policy_changes_where_a_ue_goes_and_deleting_it_changes_it_back(start, field, body):
    controller = await start(town())
    api, nodes = controller.api, await field(controller)
    await api.ok("PUT", POLICY, body)
    ue, other = await nodes.connect(WEST), await nodes.connect(WEST)
    for each in (ue, other):
        await nodes.report(each, -100, {EAST: -90, NORTH: -93})
    assert (ue.cell.id, other.cell.id) == (NORTH, EAST)
    assert "policy p1" in str(await api.decisions(ue=ue.id))
    await api.ok("DELETE", POLICY)
    await nodes.report(ue, -100, {EAST: -90, WEST_2: -93})
    assert ue.cell.id == EAST


async def test_no_policy_overrides_a_plmn_table(start):
    api = (await start(town())).api
    await api.ok("PUT", POLICY, policy("SHALL", PARTNER))
    verdict = await api.check(WEST, PARTNER, ue=UE)
    assert (verdict["allowed"], "no rule applies" in said(verdict)) == (False, True)


async def test_the_status_is_the_truth(start, script):
    controller = await start(town())
    api, agent = controller.api, await script(controller)
    in_slice = {"sliceId": {"sst": 1, "sd": "00000A", "plmnId": {"mcc": "001", "mnc": "01"}}}
    await api.ok("PUT", POLICY, policy("FORBID", EAST, scope=in_slice))
    await agent.tell(setup("west", ues={UE: WEST}))
    assert await status(api) == "NOT_ENFORCED SCOPE_NOT_APPLICABLE"
    context = pb.UeContext(serving_cell=WEST, slices=[pb.Slice(sst=1, sd=10)])
    await agent.tell(say("west", pb.UeUpdate(context=context), UE))
    assert await status(api) == "ENFORCED"
    for body in (
        policy("FORBID", "001-01-FFFFFFF"),
        policy("SHALL", "001-01-FFFFFFF", primary=False),
    ):
        await api.ok("PUT", POLICY, body)
        assert await status(api) == "NOT_ENFORCED STATEMENT_NOT_APPLICABLE"
    await api.switch("traffic_steering", enabled=False)
    assert await status(api) == "NOT_ENFORCED OTHER_REASON"


async def test_a_change_of_status_is_posted_but_only_to_a_listed_host(start, field, stack):
    told = asyncio.Queue()

    async def listen(request):
        told.put_nowait(await request.json())
        return web.Response(status=204)

    server = await stack.enter_async_context(RawTestServer(listen))
    controller = await start(town(), a1_notification_hosts=[f"127.0.0.1:{server.port}"])

    async def put(destination):
        query = {"notificationDestination": destination}
        return (
            await controller.api.call("PUT", POLICY, policy("FORBID", EAST), params=query)
        ).status

    for unlisted in (
        f"http://localhost:{server.port}/",
        f"ftp://127.0.0.1:{server.port}/",
        "http://[",
    ):
        assert await put(unlisted) == 400
    assert await put(str(server.make_url("/status"))) == 201
    await (await field(controller)).connect(WEST)
    assert await told.get() == {"enforceStatus": "ENFORCED"}


async def test_the_published_schema_accepts_just_what_the_controller_does(start):
    api = (await start(town())).api
    schema = Draft202012Validator((await api.get(TYPE))["policySchema"])
    scopes = [
        {},
        {"cellId": None},
        {"qosId": {}},
        {"qosId": {"5qI": 9}},
        {"qosId": {"5qI": 9, "qcI": 9}},
    ]
    bodies = [policy("AVOID", EAST, scope={"ueId": UE} | each) for each in scopes]
    bodies.append(policy("AVOID", EAST, scope={"cellId": cell_id(WEST)}))
    accepted = [(await api.call("PUT", POLICY, body)).status < 300 for body in bodies]
    assert (
        accepted == list(map(schema.is_valid, bodies)) == [True, False, False, True, False, False]
    )
