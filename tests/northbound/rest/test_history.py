import json

import pytest

from controller.model.ue import Restrictions
from tests.networks import EAST, PARTNER, WEST, A, B, C, D, rule, station, table, town, venue
from tests.rig import ranctl
from tests.rig.policies import TYPE, policy
from tests.rig.script import setup

pytestmark = pytest.mark.both_databases


def border(*rules):
    network = town(*rules)
    network["base_stations"][0]["cells"][0]["neighbours"] = [EAST, PARTNER]
    return network


async def test_a_revision_has_its_author_and_only_what_changed(start):
    api = (await start(town())).api
    await api.ok(
        "PUT", "/plmn-tables/roaming", table(rule(A, B)), headers={"From": "night%20shift"}
    )
    latest, first = await api.items("/revisions")
    assert (latest["author"], latest["summary"], first["author"]) == (
        "night shift",
        "PLMN table roaming",
        "anonymous",
    )
    (change,) = (await api.get("/revisions/2"))["difference"]["changes"]
    assert (change["id"], change["before"], change["after"]["rules"][0]["allow"]) == (
        "roaming",
        None,
        [B],
    )


async def test_every_revision_can_be_restored_whole(start):
    api, states = (await start()).api, []
    for network in (venue(), town(rule(A, B)), border(), {}):
        states.append(await api.get("/network"))
        await api.ok("PUT", "/network", network)
    states[1]["ladns"][0]["version"] += 1  # UEs may hold the one that was removed.
    for number in (1, 3, 0, 2):
        await api.ok("POST", f"/revisions/{number}/restore")
        assert await api.get("/network") == states[number]
    restored = [each["restores"] for each in await api.items("/revisions")]
    assert restored == [2, 0, 3, 1, None, None, None, None]
    assert (await api.call("POST", "/revisions/99/restore")).status == 404


async def test_history_diff_and_rollback_at_the_command_line(start):
    api = (await start(town(rule(A, B)))).api
    await api.ok("PUT", "/plmn-tables/roaming", table(rule(A, C)))
    env = {"RANCTL_URL": api.url, "RANCTL_AUTHOR": "ops"}
    lines = [line.strip() for line in (await ranctl("diff", env=env)).out.splitlines()]
    assert {f"-  allow: [{B}]", f"+  allow: [{C}]"} <= set(lines)
    assert "Revision 3 is in force" in (await ranctl("rollback", env=env)).out
    listed = (await ranctl("history", env=env)).out
    assert "ops  +0 ~1 -0  PLMN table roaming  (rollback to revision 1)" in listed
    again = await ranctl("rollback", env=env)
    assert again.status == 1
    assert "rollback 2` puts the change back, and `ranctl rollback 0` goes further" in again.err
    assert (await api.check(WEST, PARTNER))["allowed"]


async def test_a_rollback_undoes_the_operators_edit_and_not_what_nodes_and_a1_did(start, script):
    controller = await start(town(rule(A, B)))
    api, agent, announced = controller.api, await script(controller), "001-01-0000901"
    await api.ok("PUT", "/plmn-tables/roaming", table(rule(A, C)))
    await agent.tell(setup("newcomer", announced))
    await api.ok("PUT", f"{TYPE}/policies/{{braced}}", policy("AVOID", EAST))
    assert "Revision 5 is in force" in (await ranctl("rollback", "--url", api.url)).out
    assert (await api.check(announced, PARTNER))["allowed"]


async def test_a_dry_run_says_which_relations_and_ues_gain_and_lose(start, field):
    controller = await start(border())
    api, nodes = controller.api, await field(controller)
    free = await nodes.connect(WEST)
    nodes.ran.core_lists[A] = Restrictions(())
    await nodes.connect(WEST)

    async def impact(change):
        found = (await api.ok("PATCH", "/network?dry_run=true", change))["impact"]
        return [
            [(e["change"], e["ue"], e["target_cell"]) for e in found[k]["items"]]
            for k in ("relations", "ues")
        ]

    opening = {"plmn_tables": [table(rule(A, B))]}
    assert await impact(opening) == [[("gained", None, PARTNER)], [("gained", free.id, PARTNER)]]
    assert not (await api.check(WEST, PARTNER))["allowed"]
    await api.ok("PATCH", "/network", opening)
    switched_off = {"xapps": [{"name": "plmn_handover", "enabled": False}]}
    assert await impact(switched_off) == [[("lost", None, PARTNER)], [("lost", free.id, PARTNER)]]
    redirecting = {"plmn_tables": [table(rule(A, {"plmn": B, "action": "redirect"}))]}
    assert (await impact(redirecting))[0] == [("altered", None, PARTNER)]


async def test_cells_with_no_planned_neighbours_are_related_by_distance(start):
    places = {WEST: 50.0, PARTNER: 50.001, "001-02-0000402": 51.0}
    stations = [
        station(c, {"id": c, "location": {"lat": lat, "lon": 0.0}}) for c, lat in places.items()
    ]
    api = (await start({"base_stations": stations})).api
    found = await api.ok("PATCH", "/network?dry_run=true", {"plmn_tables": [table(rule(A, B))]})
    assert [each["target_cell"] for each in found["impact"]["relations"]["items"]] == [PARTNER]


@pytest.mark.parametrize(
    ("rules", "kinds"),
    [
        ([rule(A, B), rule(B, A)], []),
        ([rule(A, B)], ["no_way_home"]),
        ([rule(A, D)], ["not_broadcast"]),
        ([rule({"cell": WEST, "plmn": B})], ["never_applies"]),
        ([rule(B), rule({"cell": PARTNER})], ["never_applies"]),
        ([rule(A, B), rule(B, A, C), rule(C, A, B)], ["chain"]),
        ([rule(A, B, inter_plmn=False)], []),
    ],
)
async def test_a_dry_run_warns(start, rules, kinds):
    network = town(*rules)
    network["base_stations"].append(station("third", "001-03-0000001"))
    found = await (await start()).api.ok("PUT", "/network?dry_run=true", network)
    assert [warning["kind"] for warning in found["impact"]["warnings"]] == kinds


async def test_a_file_is_validated_with_no_server(tmp_path):
    (network := tmp_path / "town.json").write_text(json.dumps(town()))
    (rules := tmp_path / "rules.csv").write_text(f"plmn,allow\n{A},{B}\n")
    finished = await ranctl("validate", network, rules)
    assert (finished.status, "no rule leads it home" in finished.out) == (0, True)
    assert finished.err.splitlines() == [
        f"{rules}: columns read: plmn as plmn, allow as allow",
        f"{rules}: 1 rule in 1 PLMN table",
    ]
    network.write_text("xapps: [{name: mine}, {name: handover, settings: {hysteresis_db: -1}}]")
    (mine := tmp_path / "mine.py").write_text("import controller.sdk as s\nclass Mine(s.XApp): ...")
    refused = await ranctl("validate", network, "--xapp", mine)
    assert "xapps[1].settings.hysteresis_db" in refused.err
