import pytest

from controller.e2 import Agent
from controller.e2 import v1 as pb
from controller.model.identities import CellId, Plmn
from e2gateway.codec import rc
from e2gateway.codec.e2ap import Ie, Message
from e2gateway.codec.e2sm import write_cgi
from e2gateway.codec.messages import request_of
from tests.rig.controller import said
from tests.rig.e2_nodes import (
    EAST,
    FOREIGN,
    GNB,
    NETWORK,
    SETTINGS,
    WEST,
    MemoryListener,
    Watcher,
    hand_over,
    kpm_function,
    rc_function,
    serving,
    setup_request,
)

QUOTA = rc.slice_quota(Plmn("001-01"), 1, None, 10, 30)
NO_QUOTA = rc.slice_quota(Plmn("001-01"), 1, None, 0, 100)


@pytest.fixture
def lab(start, stack):
    async def lab(quota=None, **settings):
        watcher = Watcher(quota)
        controller = await start(NETWORK, watcher.xapps)
        listener = await stack.enter_async_context(
            serving(controller, MemoryListener(), SETTINGS | settings)
        )
        return controller, listener.connect, watcher

    return lab


async def cells_with(watcher, ues):
    while (cell := (await watcher.cells.get())[0]).connected_ues != ues:
        pass
    return cell


async def test_reports_become_the_metrics_of_ues_and_of_their_cell(lab):
    controller, connect, watcher = await lab()
    du = await connect().as_du(0)
    first, _ = await watcher.hears(du, 1, 5)
    assert (first.downlink_mbps, first.uplink_mbps, first.prbs) == pytest.approx((1.6, 0.2, 20))
    cell = await cells_with(watcher, 2)
    assert cell.cell == WEST
    assert (cell.load, cell.throughput_mbps) == pytest.approx((0.36, 3.2))
    du.report(1)
    await cells_with(watcher, 1)
    assert [ue["id"] for ue in await controller.api.items("/ues")] == [first.ue]


async def test_a_node_that_falls_silent_has_no_ues(lab):
    controller, connect, watcher = await lab(report_period_ms=50)
    await watcher.hears(await connect().as_du(0), 1)
    await cells_with(watcher, 1)
    while await controller.api.items("/ues"):
        await cells_with(watcher, 0)
    assert (await cells_with(watcher, 0)).load == 0


async def test_a_handover_is_complete_only_when_the_target_reports_the_ue(lab):
    controller, connect, watcher = await lab()
    cu, west, east = await connect().as_cu(), await connect().as_du(0), await connect().as_du(1)
    (ue,) = await watcher.hears(west, 1)
    decision = hand_over(controller, ue.ue, EAST)
    control = await cu.take_control()
    _, header = rc.HEADER.decode(control.header)["ric-controlHeader-formats"]
    assert header["ueID"][1]["amf-UE-NGAP-ID"] == 7
    assert control.message.endswith(write_cgi(CellId(EAST)))

    west.report(8, 9)
    await cells_with(watcher, 2)
    assert (await controller.api.get(f"/ues/{ue.ue}"))["serving_cell"] == WEST
    assert not decision.done()
    east.report(2)
    assert (await decision)["outcome"] == "completed"
    assert (await controller.api.get(f"/ues/{ue.ue}"))["serving_cell"] == EAST


async def test_a_handover_that_is_only_acknowledged_does_not_complete(lab):
    controller, connect, watcher = await lab()
    cu, west, _ = await connect().as_cu(), await connect().as_du(0), await connect().as_du(1)
    (ue,) = await watcher.hears(west, 1)
    decision = hand_over(controller, ue.ue, EAST)
    await cu.take_control()
    cu.send("E2nodeConfigurationUpdate", {Ie.TRANSACTION_ID: 1})
    await cu.expect("E2nodeConfigurationUpdateAcknowledge")
    west.report(1, 8)
    await cells_with(watcher, 2)  # So the controller has the acknowledgement.
    clock = {"001-02-gnb-1": pb.SetupRequest()}
    async with Agent(controller.grpc, lambda: clock) as driver:
        await driver.advance(driver.now_ms + 60_000)
    assert (await decision)["outcome"] == "failed"
    assert "arriv" in said(await decision)


async def test_a_nodes_refusal_of_a_handover_is_in_the_journal(lab):
    controller, connect, watcher = await lab()
    cu, du = await connect().as_cu(), await connect().as_du(0)
    decision = hand_over(controller, (await watcher.hears(du, 1))[0].ue, EAST)
    await cu.take_control(refusal="control-failed-to-execute")
    assert f"{GNB} refused: control-failed-to-execute" in said(await decision)


@pytest.mark.parametrize(
    ("has_cu", "du_id", "f1ap_id", "reason"),
    [
        (False, 0, 1, "no E2 node of lab offers handover control (RC style 3, action 1)"),
        (True, 0, 5, "the UE with F1AP id 5; give it in the gateway's amf_ue_ids"),
        (True, 9, 1, "does not tell which cell the UE is in"),
    ],
)
async def test_a_handover_that_cannot_be_sent_is_refused_with_the_reason(
    lab, has_cu, du_id, f1ap_id, reason
):
    controller, connect, watcher = await lab()
    if has_cu:
        await connect().as_cu()
    (ue,) = await watcher.hears(await connect().as_du(du_id), f1ap_id)
    decision = await hand_over(controller, ue.ue, EAST)
    assert decision["outcome"] == "failed"
    assert reason in said(decision)


async def test_a_handover_that_the_tables_forbid_never_reaches_the_node(lab):
    controller, connect, watcher = await lab()
    cu, du = await connect().as_cu(), await connect().as_du(0)
    (ue,) = await watcher.hears(du, 1)
    assert "which the UE may not use" in said(await hand_over(controller, ue.ue, FOREIGN))
    cu.send("E2nodeConfigurationUpdate", {Ie.TRANSACTION_ID: 1})
    await cu.expect("E2nodeConfigurationUpdateAcknowledge")


async def test_a_node_that_reconnects_gets_its_subscription_and_its_quota_again(lab):
    _, connect, watcher = await lab(quota=(0.1, 0.3))
    du = await connect().as_du(0)
    await watcher.hears(du, 1)
    assert await du.take_control() == QUOTA
    again = await connect().as_du(0)
    assert [await again.take_control(), await again.take_control()] == [NO_QUOTA, QUOTA]
    with pytest.raises(ConnectionError):
        await du.association.receive()


async def test_a_quota_is_lifted_although_its_node_was_away_when_the_xapp_stopped(lab):
    controller, connect, watcher = await lab(quota=(0.1, 0.3))
    du = await connect().as_du(0)
    await watcher.hears(du, 1)
    await du.take_control()
    du.association.close()
    while await controller.api.items("/nodes"):
        pass
    await controller.api.switch("watch", enabled=False)
    assert await (await connect().as_du(0)).take_control() == NO_QUOTA


async def test_a_late_report_of_the_source_does_not_bring_a_ue_back(lab):
    controller, connect, watcher = await lab()
    cu, west, east = await connect().as_cu(), await connect().as_du(0), await connect().as_du(1)
    (ue,) = await watcher.hears(west, 1)
    decision = hand_over(controller, ue.ue, EAST)
    await cu.take_control()
    east.report(2)
    await decision
    west.report(1, 8, 9)
    await cells_with(watcher, 2)
    cells = [each["serving_cell"] for each in await controller.api.items("/ues")]
    assert sorted(cells) == [WEST, WEST, EAST]


async def test_a_cells_load_comes_from_its_du_and_not_from_the_cu(lab):
    controller, connect, watcher = await lab(gnbs={})
    await controller.api.ok("DELETE", f"/cells/{EAST}")
    du, cu = await connect().as_du(0), await connect().set_up(kpm_function())
    await cu.take_subscription()
    await watcher.hears(cu, 1, 2)
    await watcher.hears(du, 1)
    assert (await watcher.cells.get())[0].connected_ues == 1


async def test_a_name_that_is_no_printable_string_is_repeated_as_it_came(lab):
    _, connect, _ = await lab()
    cu = await connect().as_cu()
    component = {
        "e2nodeComponentInterfaceType": "ng",
        "e2nodeComponentID": ("e2nodeComponentInterfaceTypeNG", {"amf-name": "my-amf"}),
        "e2nodeComponentConfiguration": dict.fromkeys(
            ("e2nodeComponentRequestPart", "e2nodeComponentResponsePart"), b"a"
        ),
    }
    ies = {Ie.TRANSACTION_ID: 1, Ie.COMPONENTS_ADDED: [Ie.COMPONENT_ADDED.holding(component)]}
    update = Message("E2nodeConfigurationUpdate", ies).encode()
    cu.association.send(update.replace(b"my-amf", b"my_amf"))
    assert b"my_amf" in await cu.association.receive()


async def test_a_new_setup_undoes_quotas_before_the_controller_repeats_them(lab):
    _, connect, watcher = await lab(quota=(0.1, 0.3))
    du = await connect().as_du(0)
    await watcher.hears(du, 1)
    await du.take_control()
    await connect().as_cu()
    assert await du.take_control() == NO_QUOTA
    assert await du.take_control() == QUOTA


async def test_a_reset_is_answered_and_followed_by_a_new_subscription_and_the_quota(lab):
    _, connect, watcher = await lab(quota=(0.1, 0.3))
    du = await connect().as_du(0)
    await watcher.hears(du, 1)
    await du.take_control()
    du.send("ResetRequest", {Ie.TRANSACTION_ID: 9, Ie.CAUSE: ("misc", "hardware-failure")})
    assert (await du.expect("ResetResponse"))[Ie.TRANSACTION_ID] == 9
    await du.take_subscription()
    await du.take_control()
    assert await du.take_control() == QUOTA


async def test_a_service_update_adds_and_changes_what_is_subscribed_to(lab):
    _, connect, watcher = await lab()
    du = await connect().set_up(rc_function(rc.Action.SLICE_QUOTA), du=0)
    du.send("RICserviceUpdate", {Ie.TRANSACTION_ID: 1, Ie.FUNCTIONS_ADDED: [kpm_function()]})
    await du.expect("RICserviceUpdateAcknowledge")
    await du.take_subscription()
    du.send("RICserviceUpdate", {Ie.TRANSACTION_ID: 2, Ie.FUNCTIONS_MODIFIED: [kpm_function()]})
    await du.expect("RICserviceUpdateAcknowledge")
    assert request_of(await du.expect("RICsubscriptionDeleteRequest")) == du.subscription
    await du.take_subscription()
    assert len(await watcher.hears(du, 1)) == 1


async def test_each_component_of_a_configuration_update_is_acknowledged(lab):
    _, connect, _ = await lab()
    cu = await connect().as_cu()
    f1 = {
        "e2nodeComponentInterfaceType": "f1",
        "e2nodeComponentID": ("e2nodeComponentInterfaceTypeF1", {"gNB-DU-ID": 3}),
    }
    parts = {"e2nodeComponentRequestPart": b"a", "e2nodeComponentResponsePart": b"b"}
    configured = f1 | {"e2nodeComponentConfiguration": parts}
    cu.send(
        "E2nodeConfigurationUpdate",
        {
            Ie.TRANSACTION_ID: 1,
            Ie.COMPONENTS_UPDATED: [Ie.COMPONENT_UPDATED.holding(configured)],
            Ie.COMPONENTS_REMOVED: [Ie.COMPONENT_REMOVED.holding(f1)],
        },
    )
    answer = await cu.expect("E2nodeConfigurationUpdateAcknowledge")
    acks = [f1 | {"e2nodeComponentConfigurationAck": {"updateOutcome": "success"}}]
    assert answer.items(Ie.UPDATE_ACKS, Ie.UPDATE_ACK) == acks
    assert answer.items(Ie.REMOVAL_ACKS, Ie.REMOVAL_ACK) == acks


async def test_a_subscription_that_the_node_must_end_is_deleted_and_made_anew(lab):
    _, connect, watcher = await lab()
    du = await connect().as_du(0)
    du.send("RICsubscriptionDeleteRequired", {})
    assert request_of(await du.expect("RICsubscriptionDeleteRequest")) == du.subscription
    await du.take_subscription()
    assert len(await watcher.hears(du, 1)) == 1


async def test_a_gateway_that_stops_deletes_its_subscriptions(start):
    async with serving(await start(NETWORK), MemoryListener()) as listener:
        du = await listener.connect().as_du(0)
    assert request_of(await du.expect("RICsubscriptionDeleteRequest")) == du.subscription


async def test_bad_messages_get_the_protocols_error_and_harm_no_node(lab, caplog):
    _, connect, watcher = await lab()
    du, stranger = await connect().as_du(0), connect()
    stranger.association.send(b"not E2AP")
    assert (await stranger.expect("ErrorIndication")).cause == "transfer-syntax-error"
    stranger.send("RICindication", du.subscription.ies)
    assert "receiver-state" in (await stranger.expect("ErrorIndication")).cause
    du.send("RICindication", du.subscription.ies | {Ie.INDICATION_MESSAGE: b"\x40\x00\x09"})
    assert (await du.expect("ErrorIndication")).cause == "transfer-syntax-error"
    assert f"{GNB} DU 0 at memory sent a message that is passed over: it ends" in caplog.text
    assert len(await watcher.hears(du, 1)) == 1


@pytest.mark.parametrize(
    ("settings", "gnb_id", "left_out", "reason"),
    [
        ({"allow": ["001-01-gnb-1"]}, 411, None, f"{GNB} is not listed in allow"),
        ({}, 7, None, "the network has no NR cell of 001-01-gnb-7"),
        ({}, 411, Ie.TRANSACTION_ID, "it speaks E2AP 1"),
        ({"gnbs": {GNB: {"du_cells": {0: FOREIGN}}}}, 411, None, f"du_cells names {FOREIGN}"),
    ],
)
async def test_a_setup_is_refused_with_the_reason(lab, caplog, settings, gnb_id, left_out, reason):
    controller, connect, _ = await lab(**settings)
    node, request = connect(), setup_request([kpm_function()], gnb_id=gnb_id)
    node.send(request.name, {ie: value for ie, value in request.ies.items() if ie != left_out})
    await node.expect("E2setupFailure")
    assert reason in caplog.text
    assert await controller.api.items("/nodes") == []
