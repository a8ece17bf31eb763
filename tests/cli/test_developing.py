"""What xApp developers do: load a file, edit it, run it in the shadows, and replay traffic."""

import json

import pytest

from controller import sdk
from controller.cli.demo import DEMO_NETWORK
from controller.sdk.testing import Harness
from tests.networks import EAST, NORTH, PARTNER, SUPI, WEST, A, B, town, venue
from tests.rig import ranctl, said
from tests.rig.visitors import Visitor

VETO = """
from controller.sdk import Veto, XApp, hookimpl

class Picky(XApp):
    @hookimpl
    def filter_target(self, target):
        return Veto("not there") if target.cell.id == "{}" else None
"""


class Contrary(sdk.XApp):
    @sdk.hookimpl
    def filter_target(self, target):
        return sdk.Veto("never east") if target.cell.id == EAST else None

    @sdk.hookimpl
    def admit_registration(self):
        return sdk.Rejection(3, "no one")

    @sdk.hookimpl
    def on_device_event(self, event):
        if isinstance(event, sdk.SessionEstablished):
            yield sdk.ReleaseSession(event.session)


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


async def test_a_shadow_changes_nothing_and_the_journal_says_what_it_would(start, field):
    controller = await start(venue(), xapps={"contrary": Contrary})
    api = controller.api
    assert (await api.ok("PATCH", "/xapps/contrary", {"shadow": True}))["state"] == "shadow"
    nodes = await field(controller)
    visitor = await Visitor.arrive(nodes)
    await nodes.report(visitor.ue, -100, {EAST: -90, NORTH: -93})
    await nodes.report(visitor.ue, -100, {NORTH: -90})
    assert (visitor.client.has_session, nodes.figures.handovers) == (True, 2)
    admission, session, handover = map(said, await api.decisions(outcome="shadow"))
    assert admission == "admit_registration would answer: no one"
    assert session.startswith("would do ReleaseSession")
    assert (
        handover
        == f"with it: handover to {NORTH} in {A}; in fact: handover to {EAST} in {A} | never east"
    )


async def replayed(*arguments):
    finished = await ranctl("replay", "--json", *arguments)
    assert finished.status == 0, finished.err
    return json.loads(finished.out)


async def test_a_replay_lists_what_other_tables_settings_and_xapps_would_decide(
    serve, field, tmp_path
):
    controller = await serve(
        "--record", recording := tmp_path / "day.jsonl", "--clock", "simulated"
    )
    await controller.api.ok("PUT", "/network", venue())
    nodes = await field(controller)
    await nodes.report((await Visitor.arrive(nodes)).ue, -100, {EAST: -90})
    waiting = await nodes.connect(WEST, supi=SUPI)
    for _ in range(3):
        await nodes.report(waiting, -119, {PARTNER: -90})
    await nodes.report(await nodes.connect(WEST), -100, {NORTH: -96})
    await controller.stop(15)
    (rules := tmp_path / "roaming.csv").write_text(f"plmn,allow\n{A},{B}\n")
    (picky := tmp_path / "picky.py").write_text(VETO.format(EAST))
    other = (
        "--apply",
        rules,
        "--xapp",
        picky,
        "--set",
        "handover.a3_offset_db=5",
        "--without",
        "ladn_buffering",
    )
    found = [
        (each["recorded"], each["replayed"])
        for each in (await replayed(recording, *other))["differences"]
    ]
    assert found[0] == (f"handover to {EAST} in {A}", "no move")
    assert found[1] == (
        "DownlinkRule (buffer, drop), SessionSuspend",
        "SessionRelease, SessionRelease",
    )
    assert found[2:] == [
        ("no move", f"handover to {PARTNER} in {B}"),
        (f"handover to {NORTH} in {A}", "no move"),
    ]


@pytest.mark.parametrize(("clock", "seconds"), [("simulated", 40), ("real", 4)])
async def test_with_nothing_changed_no_decision_differs(serve, tmp_path, clock, seconds):
    controller = await serve("--record", recording := tmp_path / "day.jsonl", "--clock", clock)
    await controller.api.upload(DEMO_NETWORK.read_bytes())
    await ranctl("sim", "--url", controller.url, "--grpc", controller.grpc, "--duration", seconds)
    await controller.stop(9)
    found = await replayed(recording)
    assert (found["differences"], found["decisions"] > 20) == ([], True)


def test_the_harness_fails_with_the_xapp():
    class Unmarked(sdk.XApp):
        def filter_target(self):
            pass

    class Homeless(sdk.XApp):
        @sdk.hookimpl
        def on_start(self):
            return [sdk.Page()]

    for xapp, words in ((Unmarked, "mark it with @hookimpl"), (Homeless, "Page needs a device")):
        with pytest.raises(AssertionError, match=words), Harness(xapp):
            pass
