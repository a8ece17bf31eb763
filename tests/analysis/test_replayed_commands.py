import io
from pathlib import Path

import pytest

from controller import sdk
from controller.analysis import recorder
from controller.analysis.replay import replay
from controller.e2 import v1 as pb
from controller.engine.hosting.loading import discover
from tests.networks import EAST, NORTH, UE, WEST, A, town
from tests.rig.nodes import acknowledged, connects, context, refused, self_run
from tests.rig.script import measured, say

OTHER = "0000000000000002"


def janitor(heard):
    class Janitor(sdk.XApp):
        @sdk.hookimpl
        def on_start(self):
            if NORTH in self.context.network.cells:
                yield sdk.SetCellPower(NORTH, 30)

        @sdk.hookimpl
        def on_reports(self, reports):
            heard.append((len(reports), self.context.is_asleep(WEST)))
            yield sdk.HandOver(UE, EAST)
            if self.context.ues[UE].serving_cell == EAST:
                yield sdk.SetCellSleep(WEST, True)

        @sdk.hookimpl
        def on_handover(self, outcome):
            heard.append(outcome)

    return Janitor


@pytest.fixture
async def recorded(start, script):
    """A recording's lines, and what the xApp heard while it was made."""
    controller = await start(town(), {"janitor": janitor(heard := [])})
    await controller.api.ok("PATCH", "/xapps/janitor", {"order": 1})
    controller.engine.parts.bind(recorder.record)(file := io.StringIO())
    agent = await script(controller)
    await agent.tell(self_run("west"), self_run("east"))
    await agent.tell(connects("west", supi="imsi-001010000000001"), connects("west", OTHER))
    other = say("west", measured(-60), OTHER)
    sent = await agent.tell(say("west", measured(-60, {EAST: -90}), UE), other, after_ms=100)
    await agent.tell(*acknowledged(sent), other)  # The command is repeated while it is under way.
    await agent.tell(say("east", pb.UeArrived(context=context("east")), UE), after_ms=50)
    for answer in (refused, acknowledged, acknowledged):
        await agent.tell(*answer(await agent.tell(other, after_ms=5000)))
    return file.getvalue().encode().splitlines(keepends=True), heard


async def test_an_xapp_hears_in_a_replay_what_it_heard_and_nothing_differs(recorded):
    lines, heard = recorded
    code = janitor(again := [])
    found = await replay(lines, discover() | {"janitor": lambda: code}, [])
    assert (found.differences, again) == ([], heard)
    assert heard[:2] + heard[3:] == [(2, False), (1, False), (1, False), (1, False), (1, True)]


async def test_commands_that_are_no_longer_given_are_differences(recorded):
    found = await replay(recorded[0], discover(), [])
    assert [(each.ue, each.recorded, each.replayed) for each in found.differences] == [
        (NORTH, "send at 30 dBm", "no command"),
        (UE, f"handover to {EAST} in {A}", "no command"),
        (WEST, "sleep", "no command"),
    ]


async def test_a_recording_that_holds_no_commands_or_outcomes_still_replays():
    old = (Path(__file__).parents[1] / "released/76c5aeb/recording.jsonl").read_bytes()
    found = await replay(old.splitlines(keepends=True), discover(), [])
    assert (found.differences, found.decisions > 0) == ([], True)
