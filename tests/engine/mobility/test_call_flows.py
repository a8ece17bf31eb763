"""Handovers with a secondary node and a core, message by message, and with each step failing."""

from typing import NamedTuple

import pytest

from controller.e2 import v1 as pb
from controller.model.ue import Restrictions
from tests.networks import (
    EAST,
    FAR,
    FAR_PARTNER,
    MACHINES,
    NORTH,
    OTHER_SMALL,
    PARTNER,
    SMALL,
    SMALL_2,
    UNSERVED,
    WEST,
    WEST_2,
    A,
    B,
    city,
    rule,
    station,
    table,
)
from tests.rig import ranctl, said
from tests.rig.field import FAULTS


class Flow(NamedTuple):
    heard: dict
    steps: str
    settings: dict = {}  # noqa: RUF012
    serving_dbm: int = -100

    @property
    def names(self):
        return [" ".join(step.split()) for step in self.steps.split(",")]


FLOWS = {
    "keep by addition": Flow(
        {EAST: -90, SMALL: -95},
        """east HandoverRequest, small SnAdditionRequest, east SnRequestAcknowledge,
        west HandoverRequestAcknowledge, small SnReleaseRequest, west RrcReconfiguration,
        small SnReconfigurationComplete, near-1 PathSwitchRequest, west UeContextRelease""",
    ),
    "keep by modification": Flow(
        {EAST: -90, SMALL: -95},
        """east HandoverRequest, small SnModificationRequest, east SnRequestAcknowledge,
        west HandoverRequestAcknowledge, west RrcReconfiguration,
        small SnReconfigurationComplete, near-1 PathSwitchRequest, west UeContextRelease""",
        {"dc_retention": {"keep_by": "modification"}},
    ),
    "change": Flow(
        {EAST: -90, SMALL: -104, OTHER_SMALL: -90},
        """east HandoverRequest, other-small SnAdditionRequest, east SnRequestAcknowledge,
        west HandoverRequestAcknowledge, small SnReleaseRequest, west RrcReconfiguration,
        other-small SnReconfigurationComplete, near-1 PathSwitchRequest,
        other-small GatewayEndpoints, west UeContextRelease, small UeContextRelease""",
    ),
    "release": Flow(
        {EAST: -90, SMALL: -120},
        """east HandoverRequest, west HandoverRequestAcknowledge, small SnReleaseRequest,
        west RrcReconfiguration, near-1 PathSwitchRequest, west UeContextRelease,
        small UeContextRelease""",
    ),
    "no link": Flow(
        {NORTH: -90, SMALL: -95},
        """near-1 HandoverRequired, north HandoverRequest, small SnAdditionRequest,
        north SnRequestAcknowledge, west HandoverCommand, small SnReleaseRequest,
        west RrcReconfiguration, small SnReconfigurationComplete, near-1 HandoverNotify,
        west UeContextRelease""",
    ),
    "new PLMN, kept node and forwarded core at once": Flow(
        {FAR_PARTNER: -90, SMALL: -95},
        """near-1 HandoverRequired, partner-1 ForwardRelocationRequest,
        partner-2 ForwardRelocationRequest, far-partner HandoverRequest, small SnAdditionRequest,
        far-partner SnRequestAcknowledge, near-1 ForwardRelocationResponse, west HandoverCommand,
        small SnReleaseRequest, west RrcReconfiguration, small SnReconfigurationComplete,
        partner-2 HandoverNotify, west UeContextRelease, near-1 UeContextRelease""",
        serving_dbm=-114,
    ),
    "reroute": Flow(
        {FAR: -90, SMALL: -120},
        """near-1 HandoverRequired, far-1 ForwardRelocationRequest, far RerouteCommand,
        far-2 ForwardRelocationRequest, far HandoverRequest, near-1 ForwardRelocationResponse,
        west HandoverCommand, small SnReleaseRequest, west RrcReconfiguration, far-2 HandoverNotify,
        west UeContextRelease, small UeContextRelease, near-1 UeContextRelease""",
        {"dedicated_core": {"delivery": "reroute"}},
    ),
    "release by measurement": Flow(
        {SMALL: -120},
        "west SecondaryReconfiguration, near-1 PathSwitchRequest, small UeContextRelease",
    ),
}
ADDITION = Flow(
    {SMALL: -95},
    """small SnAdditionRequest, west SecondaryReconfiguration, small SnReconfigurationComplete,
    near-1 PathSwitchRequest, small GatewayEndpoints""",
)


@pytest.fixture
def scene(start, field):
    async def scene(settings=None, usage_type=MACHINES):
        controller = await start(city(**settings or {}))
        nodes = await field(controller)
        return controller.api, nodes, await dual_connected(nodes, usage_type)

    return scene


async def dual_connected(field, usage_type=MACHINES):
    ue = await field.connect(WEST, dual_connectivity=True, usage_type=usage_type)
    await field.report(ue, -90, ADDITION.heard, then_ms=100)
    assert [str(step) for step in field.take_steps()] == ADDITION.names
    return ue


async def play(scene, name, **options):
    flow = FLOWS[name]
    api, field, ue = await scene(flow.settings, **options)
    before = ue.secondary
    await field.report(ue, flow.serving_dbm, flow.heard)
    return api, field, ue, before


async def assert_served_with_nothing_stranded(api, field, ue):
    assert field.holders(ue) == field.roles(ue)
    seen = await api.get(f"/ues/{ue.id}")
    assert (seen["serving_cell"], seen["core_node"]) == (ue.cell.id, ue.core_node)
    assert ((seen["secondary"] or {}).get("node"), seen["in_procedure"]) == (
        ue.secondary_node,
        False,
    )
    assert ue.gateway == {each.id: each.endpoint for each in ue.bearers(ue.cell.base_station)}
    assert field.ran.interruptions.data_flows(ue) == bool(ue.secondary)


@pytest.mark.parametrize("name", FLOWS)
async def test_each_flow_runs_its_steps_in_order(scene, name):
    api, field, ue, _ = await play(scene, name)
    assert field.flow() == FLOWS[name].names
    assert (await api.decisions())[-1]["outcome"] == "completed"
    await assert_served_with_nothing_stranded(api, field, ue)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("name", FLOWS)
async def test_a_fault_at_any_step_leaves_the_ue_served_and_nothing_stranded(scene, name, fault):
    flow = FLOWS[name]
    api, field, _ = await scene(flow.settings)
    for step in flow.names:
        ue = await dual_connected(field)
        field.fail(step, fault)
        await field.report(ue, flow.serving_dbm, flow.heard, then_ms=6000)
        assert step in map(str, field.take_steps())
        await assert_served_with_nothing_stranded(api, field, ue)
        if ue.cell.id == WEST and name != "release by measurement":
            assert (ue.secondary_node, ue.core_node) == ("small", "near-1"), step


@pytest.mark.parametrize("fault", FAULTS)
async def test_a_fault_while_a_node_is_added_strands_nothing(scene, fault):
    api, field, _ = await scene()
    for step in ADDITION.names:
        ue = await field.connect(WEST, dual_connectivity=True)
        field.fail(step, fault)
        await field.report(ue, -90, ADDITION.heard, then_ms=6000)
        await assert_served_with_nothing_stranded(api, field, ue)


async def test_a_kept_node_is_told_so_and_only_the_masters_bearers_switch_path(scene):
    _, field, ue, before = await play(scene, "keep by addition")
    request = field.command("east HandoverRequest")
    assert (request.keep_secondary, request.context.secondary.sn_ue_id) == (True, before.sn_ue_id)
    assert [b.kind for b in request.context.secondary.bearers] == [
        pb.BEARER_KIND_SCG,
        pb.BEARER_KIND_SPLIT,
    ]
    addition = field.command("small SnAdditionRequest")
    assert (addition.keep, addition.new_keys, addition.master_node) == (True, True, "east")
    assert addition.secondary.sn_ue_id == ue.secondary.sn_ue_id == before.sn_ue_id
    assert field.command("west HandoverRequestAcknowledge").secondary.context_kept
    assert field.command("small SnReleaseRequest") == pb.SnReleaseRequest(context_kept=True)
    assert [each.id for each in field.command("near-1 PathSwitchRequest").bearers] == [6, 7]


async def test_a_modification_carries_the_tunnel_endpoints(scene):
    _, field, _, before = await play(scene, "keep by modification")
    bearers = field.command("small SnModificationRequest").secondary.bearers
    assert [b.endpoint.teid for b in bearers] == [b.endpoint.teid for b in before.bearers]


async def test_a_change_forwards_data_and_gives_the_new_node_the_gateways_endpoints(scene):
    _, field, _, _ = await play(scene, "change")
    assert not field.command("other-small SnAdditionRequest").keep
    assert not field.command("west HandoverRequestAcknowledge").secondary.context_kept
    assert field.command("small SnReleaseRequest") == pb.SnReleaseRequest(forward_to="other-small")
    assert [each.id for each in field.command("near-1 PathSwitchRequest").bearers] == [5, 6, 7]
    assert [each.id for each in field.command("other-small GatewayEndpoints").bearers] == [5]


async def test_one_handover_changes_plmn_and_core_node_and_keeps_the_secondary_node(scene):
    _, field, ue, before = await play(scene, "new PLMN, kept node and forwarded core at once")
    assert (ue.plmn, ue.core_node, ue.secondary.sn_ue_id) == (B, "partner-2", before.sn_ue_id)
    request = field.command("partner-1 ForwardRelocationRequest")
    assert (request.forward_to, request.context.usage_type) == ("192.0.2.2", MACHINES)
    assert field.command("partner-2 ForwardRelocationRequest").source_core_node == "near-1"
    assert field.command("near-1 HandoverRequired").context.secondary.node == "small"


async def test_a_reroute_names_the_gummei(scene):
    _, field, _, _ = await play(scene, "reroute")
    assert field.command("far RerouteCommand").request == field.command(
        "far-2 ForwardRelocationRequest"
    )
    gummei = field.command("far RerouteCommand").core_node.gummei
    assert (gummei.plmn, gummei.group_id, gummei.code) == ("001-01", 0xAB, 2)


async def test_with_no_node_of_its_type_the_ue_stays_on_the_default_one_and_is_marked(scene):
    api, field, ue, _ = await play(scene, "reroute", usage_type=UNSERVED)
    assert field.command("far-1 ForwardRelocationRequest").off_dedicated_core
    seen = await api.get(f"/ues/{ue.id}")
    assert (seen["serving_cell"], seen["core_node"], seen["off_dedicated_core"]) == (
        FAR,
        "far-1",
        True,
    )


@pytest.mark.parametrize(
    ("step", "fault", "words"),
    [
        ("east HandoverRequest", "declined", "east declines a secondary node"),
        ("small SnAdditionRequest", "refusal", "goes on without a secondary node"),
        ("small SnAdditionRequest", "silence", "goes on without a secondary node"),
    ],
)
async def test_the_handover_goes_on_without_a_node_that_cannot_be_kept(scene, step, fault, words):
    api, field, ue = await scene()
    field.fail(step, fault)
    await field.report(ue, -100, {EAST: -90, SMALL: -95}, then_ms=3000)
    assert (ue.cell.id, field.holders(ue)) == (EAST, {"east", "near-1"})
    assert words in said((await api.decisions())[-1])


async def test_a_report_that_leaves_the_secondary_cells_out_does_not_lose_them(scene):
    _, field, ue = await scene()
    await field.report(ue, -100, {EAST: -90})
    assert (ue.cell.id, ue.secondary_node) == (EAST, "small")


async def test_a_new_node_that_the_ue_does_not_reach_is_released(scene):
    _, field, ue = await scene()
    hand_over = field.ran.hand_over
    field.ran.hand_over = lambda *move: hand_over(*move[:-1], None)
    await field.report(ue, -100, FLOWS["change"].heard)
    assert (ue.cell.id, field.holders(ue)) == (EAST, {"east", "near-1"})


async def test_a_plmn_that_the_tables_limit_to_lte_gets_no_nr_secondary_node(scene):
    api, field, ue = await scene()
    only_lte = {"plmn": B, "rats": ["lte"]}
    await api.ok("PUT", "/plmn-tables/roaming", table(rule(A, only_lte), rule(B, only_lte)))
    await field.report(ue, -114, {FAR_PARTNER: -90, SMALL: -95})
    await field.report(ue, -90, {SMALL: -95})
    assert (ue.plmn, ue.secondary) == (B, None)
    refused = (await api.decisions())[-1]
    assert (refused["outcome"], "allows no PLMN on nr" in said(refused)) == ("refused", True)


async def test_secondary_cells_are_added_and_dropped_by_their_measurements(scene):
    _, field, ue = await scene()
    await field.report(ue, -100, {EAST: -90, SMALL: -110, SMALL_2: -100})
    assert [each.cell for each in ue.secondary.cells] == [SMALL_2, SMALL]
    await field.report(ue, -120, {WEST: -90, SMALL: -118, SMALL_2: -100})
    assert (ue.cell.id, [each.cell for each in ue.secondary.cells]) == (WEST, [SMALL_2])


async def test_a_handover_within_the_master_modifies_the_node(scene):
    api, field, ue = await scene()
    await field.report(ue, -100, {WEST_2: -90, SMALL: -95})
    assert "small SnModificationRequest" in field.flow()
    await assert_served_with_nothing_stranded(api, field, ue)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"base_stations": [{"id": "east", "capabilities": ["master"]}]}, "cannot take over"),
        ({"base_stations": [{"id": "east", "capabilities": []}]}, "cannot be a master node"),
        ({"base_stations": [{"id": "small", "links": ["west"]}]}, "east has no link to small"),
        (
            {"xapps": [{"name": "dc_retention", "settings": {"decline_below_load": 0.1}}]},
            "0% loaded",
        ),
        ({"xapps": [{"name": "dc_retention", "enabled": False}]}, "no xApp keeps"),
    ],
)
async def test_the_journal_says_why_a_node_was_released(scene, change, words):
    api, field, ue = await scene()
    await api.ok("PATCH", "/network", change)
    await field.report(ue, -100, {EAST: -90, SMALL: -95})
    assert (ue.cell.id, ue.secondary) == (EAST, None)
    assert words in said((await api.decisions())[-1])


async def test_the_simulated_node_refuses_a_ue_that_it_serves_unless_told_to_keep_it(scene):
    _, field, ue = await scene()
    with pytest.raises(Exception, match="already serves the UE"):
        field.ran.nodes["small"].handle(ue.id, pb.SnAdditionRequest())


async def test_trace_draws_the_messages_between_the_nodes(scene):
    api, *_ = await play(scene, "keep by addition")
    text = (await ranctl("trace", "1", "--url", api.url)).out
    assert "dc_retention: keep small" in text
    assert "▶" in next(line for line in text.splitlines() if "HandoverRequest (keep" in line)
    mermaid = (await ranctl("trace", "1", "--limit", 1, "--mermaid", "--url", api.url)).out
    assert "participant p2 as small" in mermaid
    assert "p1->>p2: SnAdditionRequest (keep)" in mermaid


@pytest.mark.parametrize("cells", [[EAST], [NORTH], [NORTH, EAST]], ids=["early", "other", "twice"])
@pytest.mark.parametrize("heard", [{EAST: -80}, {SMALL: -95}], ids=["handover", "addition"])
async def test_the_path_follows_a_ue_that_moves_by_itself_during_a_procedure(
    start, field, heard, cells
):
    controller = await start(city())
    nodes = await field(controller)
    ue = await nodes.connect(WEST, dual_connectivity=True)
    await nodes.report(ue, -90, heard, then_ms=5)
    gateway = dict(ue.gateway)
    for cell in cells:
        nodes.place(ue, cell)
    ue.gateway = gateway
    await nodes.run(5000)
    await assert_served_with_nothing_stranded(controller.api, nodes, ue)


async def test_a_repeated_path_switch_still_gives_the_secondary_node_its_endpoints(scene):
    _, field, ue = await scene()
    field.fail("near-1 PathSwitchRequest", "silence")
    await field.report(ue, -100, FLOWS["change"].heard, then_ms=4000)
    assert [each.id for each in field.command("other-small GatewayEndpoints").bearers] == [5]


@pytest.mark.parametrize("by", ["table", "core"])
async def test_nothing_is_prepared_or_commanded_once_the_plmn_is_withdrawn(start, field, by):
    network = city()
    network["base_stations"].append(station("partner", PARTNER))
    controller = await start(network)
    nodes = await field(controller)
    ue = await nodes.connect(WEST)
    nodes.fail("near-1 HandoverRequired", "silence")
    await nodes.report(ue, -119, {FAR_PARTNER: -90, PARTNER: -95}, then_ms=100)
    if by == "table":
        await controller.api.ok("DELETE", "/plmn-tables/roaming")
    else:
        nodes.ran.core_lists[A] = Restrictions(())
        await nodes.tell(ue, pb.UeUpdate(context=nodes.ran.context_of(ue, ue.cell)))
    await nodes.run(5000)
    assert nodes.flow() == ["near-1 HandoverRequired", "near-1 HandoverCancel"]
    (decision,) = await controller.api.decisions()
    assert (decision["outcome"], "no longer allowed" in said(decision)) == ("refused", True)
