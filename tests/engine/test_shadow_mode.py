from controller import sdk
from tests.networks import EAST, NORTH, A, venue
from tests.rig import said
from tests.rig.visitors import Visitor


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
