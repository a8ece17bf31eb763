import math

import pytest

from controller import sdk
from controller.e2 import v1 as pb
from tests.networks import EAST, NORTH, UE, WEST, WEST_2, A, B, station, town
from tests.rig import Controller, Script
from tests.rig.nodes import commands, connects, self_run
from tests.rig.script import measured, say, setup

STRAY, FAR = "001-01-00009AB", "001-01-0000901"


class Listener(sdk.XApp):
    heard = []  # noqa: RUF012

    @sdk.hookimpl
    def subscribe(self):
        self.heard.clear()
        return [sdk.UeMetricsReports(1000)]

    @sdk.hookimpl
    def propose_handover(self, report):
        self.heard.append(report)

    @sdk.hookimpl
    def on_ue_metrics(self, ues):
        self.heard.extend(ues)

    @sdk.hookimpl
    def on_cell_metrics(self, cells):
        self.heard.extend(cells)


@pytest.fixture
def west(start, script):
    async def west(network=None, **options):
        controller = await start(network or town(), **options)
        await (agent := await script(controller)).tell(self_run("west"), connects("west"))
        return controller.api, agent

    return west


def hears(*entries):
    return say("west", pb.MeasurementReport(serving_rsrp_dbm=-100, neighbours=entries), UE)


def placed(cell, km, pci=7, arfcn=100, **more):
    return {
        "id": cell,
        "pci": pci,
        "arfcn": arfcn,
        "location": {"lat": 50 + km / 111, "lon": 0},
    } | more


def layout(*others, **serving):
    own = station("west", placed(WEST, 0, pci=1, **serving))
    return town() | {"base_stations": [own, station("others", *others)]}


async def targets(agent, *entries):
    return [command.target_cell for *_, command in commands(await agent.tell(hears(*entries)))]


@pytest.mark.parametrize(
    "spoilt",
    [
        {"cell": NORTH, "rsrp_dbm": -205},
        {"cell": NORTH, "rsrp_dbm": math.nan},
        {"cell": NORTH, "rsrp_dbm": -80, "rsrq_db": 255},
        {"cell": "north", "rsrp_dbm": -80},
        {"pci": 65535, "rsrp_dbm": -80},
        {"rsrp_dbm": -80},
    ],
)
async def test_a_bad_entry_is_passed_over_and_counted(west, spoilt):
    api, agent = await west()
    assert await targets(agent, spoilt, {"cell": EAST, "rsrp_dbm": -90}) == [EAST]
    assert 'ranctl_report_entries_skipped_total{reason="out_of_range"} 1.0' in await api.get(
        "//metrics"
    )


@pytest.mark.parametrize(
    ("others", "neighbours", "meant"),
    [
        ([placed(EAST, 1), placed(FAR, 9)], [], EAST),
        ([placed(EAST, 1), placed(FAR, 9)], [FAR], FAR),
        ([placed(EAST, 1, arfcn=200), placed(FAR, 1.5)], [EAST], FAR),
        ([{"id": EAST, "pci": 7}], [], EAST),
    ],
)
async def test_a_pci_is_sought_among_the_relations_and_then_by_distance(
    west, others, neighbours, meant
):
    api, agent = await west(layout(*others, neighbours=neighbours))
    assert await targets(agent, {"pci": 7, "arfcn": 100, "rsrp_dbm": -90}) == [meant]
    assert await api.items("/alarms") == []


@pytest.mark.parametrize("neighbours", [[], [EAST, FAR]])
async def test_an_ambiguous_pci_is_not_guessed_and_its_alarm_ends_with_it(west, neighbours):
    api, agent = await west(layout(placed(EAST, 1), placed(FAR, -1.5), neighbours=neighbours))
    assert await targets(agent, {"pci": 7, "arfcn": 100, "rsrp_dbm": -90}) == []
    (alarm,) = await api.items("/alarms")
    assert (alarm["kind"], f"{EAST} or {FAR}" in alarm["message"]) == ("ambiguous_pci", True)
    await api.ok("PATCH", "/network", {"base_stations": [station("others", {"id": FAR, "pci": 8})]})
    assert await api.items("/alarms") == []


async def test_a_strong_cell_that_is_not_configured_raises_one_alarm_until_it_is(west):
    api, agent = await west()
    for _ in range(3):
        await agent.tell(say("west", measured(-100, {STRAY.lower(): -62, FAR: -99}), UE))
    (alarm,) = await api.items("/alarms")
    assert (alarm["subject"], "38 dB above" in alarm["message"]) == (STRAY, True)
    await api.ok("PATCH", "/network", {"base_stations": [station("new", STRAY)]})
    assert await api.items("/alarms") == []


async def test_alarms_about_cells_are_bounded(west):
    api, agent = await west()
    await agent.tell(*(hears({"pci": pci, "rsrp_dbm": -60}) for pci in range(150)))
    assert len(await api.items("/alarms", limit=1000)) == 100


async def test_an_announcement_that_contradicts_the_configuration_raises_an_alarm(west):
    api, agent = await west()
    await agent.tell(setup("west", pb.CellAnnouncement(id=WEST, tac=9, pci=3), WEST_2, EAST))
    assert {each["subject"]: each["message"] for each in await api.items("/alarms")} == {
        WEST: f"west announces cell {WEST} with TAC 9 for {A}, but 0 is configured",
        EAST: f"west announces cell {EAST} as its own, but it is configured on east",
    }
    await api.ok("PATCH", "/network", {"base_stations": [station("west", {"id": WEST, "tac": 9})]})
    await agent.tell(setup("east", EAST))
    assert [each["subject"] for each in await api.items("/alarms")] == [EAST]


@pytest.mark.both_databases
async def test_names_carriers_and_each_plmns_area_are_announced_stored_and_used(db_url, start):
    fields = {"name": "Cóbh <b>", "arfcn": 6300, "band": 20, "tac": 1, "plmns": [A, B]}
    fields["tracking_areas"] = [{"plmn": B, "tac": 2}]
    cells = [{"id": WEST}, {"id": EAST, **fields}]
    async with Controller(db=db_url) as controller, Script(controller.grpc) as agent:
        await agent.tell(self_run("west", name="Main St, 'roof'", cells=cells))
    api = (await start()).api
    stored = await api.get("/base-stations/west")
    assert (stored["name"], stored["cells"][1] | fields) == ("Main St, 'roof'", stored["cells"][1])
    for tac, allowed in ((1, True), (2, False)):
        barred = {"core_plmns": [], "forbidden_areas": [{"plmn": B, "tac": tac}]}
        assert (await api.check(WEST, EAST, serving_plmn=B, **barred))["allowed"] is allowed


async def test_xapps_hear_quality_events_and_the_good_entries_of_metrics(west):
    _, agent = await west(xapps={"listener": Listener})
    report = hears({"cell": EAST, "rsrp_dbm": -110, "rsrq_db": -11.5})
    report.measurement_report.MergeFrom(
        pb.MeasurementReport(serving_sinr_db=3, event=pb.MEASUREMENT_EVENT_A4)
    )
    ues = [{"ue_id": UE, "downlink_mbps": 1.1, "slice": {"sst": 1}}, {"ue_id": UE, "sinr_db": 999}]
    cells = [
        {"cell": WEST_2, "load": 7},
        {"cell": WEST, "prb_use": 0.3, "slices": [{"slice": {"sst": 1}}]},
    ]
    metrics = [pb.UeMetricsReport(ues=ues), pb.CellMetricsReport(cells=cells)]
    (error,) = await agent.errors(report, *(say("west", each) for each in metrics))
    assert WEST_2 in error.detail
    heard, ue, cell = Listener.heard
    _, serving, (neighbour,) = heard
    assert (heard.event, serving.sinr_db, neighbour.rsrq_db) == ("a4", 3, -11.5)
    assert ue == sdk.UeMetrics(UE, sdk.Slice(1), downlink_mbps=1.1)
    assert (cell.cell, cell.prb_use, cell.slices[0].slice) == (WEST, 0.3, sdk.Slice(1))


async def test_an_edit_of_more_cells_than_there_are_nodes_raises_and_clears_alarms(start, script):
    controller = await start(town())
    api, agent = controller.api, await script(controller)
    await agent.tell(setup("west", pb.CellAnnouncement(id=WEST, pci=7), ues={UE: WEST}))
    await agent.tell(say("west", measured(-100, {STRAY: -60}), UE))
    assert [(a["kind"], a["subject"]) for a in await api.items("/alarms")] == [
        ("unknown_cell", STRAY)
    ]
    stations = [station("west", {"id": WEST, "pci": 8}), station("new", STRAY, FAR)]
    await api.ok("PATCH", "/network", {"base_stations": stations})
    assert [(a["kind"], a["subject"]) for a in await api.items("/alarms")] == [
        ("cell_mismatch", WEST)
    ]
