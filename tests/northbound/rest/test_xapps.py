import pytest

from tests.networks import EAST, PARTNER, WEST, A, B, rule, town, venue
from tests.rig.visitors import Visitor


async def preview(api, xapp, **change):
    return await api.ok("PATCH", f"/xapps/{xapp}?dry_run=true", change)


async def test_a_dry_run_has_the_networks_impact_and_changes_nothing(start):
    network = town(rule(A, B))
    network["base_stations"][0]["cells"][0]["neighbours"] = [PARTNER]
    api = (await start(network)).api
    found = await preview(api, "plmn_handover", enabled=False)
    document = {"xapps": [{"name": "plmn_handover", "enabled": False}]}
    assert found["impact"] == (await api.ok("PATCH", "/network?dry_run=true", document))["impact"]
    assert (found["enabled"], found["impact"]["relations"]["lost"]) == (False, 1)
    assert (await api.check(WEST, PARTNER))["allowed"]
    assert len(await api.items("/revisions")) == 1


@pytest.mark.parametrize(
    ("change", "stops"),
    [({"enabled": False}, True), ({"shadow": True}, True), ({"order": 7}, False), ({}, False)],
)
async def test_a_dry_run_says_when_handovers_would_stop(start, change, stops):
    found = await preview((await start(town())).api, "handover", **change)
    assert ("no xApp would propose handovers" in found["stops"]) == stops


async def test_a_dry_run_counts_the_sessions_that_would_be_released(start, field):
    controller = await start(venue())
    api, nodes = controller.api, await field(controller)
    await nodes.move(ue := (await Visitor.arrive(nodes)).ue, EAST)
    found = await preview(api, "ladn_buffering", enabled=False)
    assert "1 suspended session would be released" in found["stops"]
    assert (await api.get(f"/devices/{ue.id}"))["sessions"]
