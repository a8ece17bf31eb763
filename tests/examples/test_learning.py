import runpy
from pathlib import Path

import pandas as pd
import pytest

from controller.e2 import v1 as pb
from controller.engine.hosting.loading import load_file
from controller.sdk.testing import Harness
from ranlearn import HandoverEnv
from tests.networks import PARTNER, WEST, A, B, rule, station, table
from tests.rig.controller import said
from tests.rig.external import outside

EXAMPLES = Path(__file__).parents[2] / "examples"
LEARNT = EXAMPLES / "learnt_handover" / "learnt_handover.py"


@pytest.fixture
def training(monkeypatch):
    monkeypatch.syspath_prepend(LEARNT.parent)
    return runpy.run_path(str(LEARNT.with_name("train.py")))


def test_the_kpi_monitor_writes_a_file_that_pandas_reads(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Harness(load_file(EXAMPLES / "kpi_monitor.py")) as ran:
        ue = ran.connect(ran.add_cell())
        for mbps in (2, 4):
            ran.send(ue, pb.UeMetricsReport(ues=[{"ue_id": ue, "downlink_mbps": mbps}]))
            ran.advance(1000)
    kpis = pd.read_csv("kpis.csv", dtype={"ue": str})
    assert kpis.groupby("ue").downlink_mbps.mean().to_dict() == {ue: 3}
    assert kpis.time_ms.diff()[1] == 1000
    assert kpis.sinr_db.isna().all()


def test_fitting_pays_for_a_move_only_where_it_averts_a_later_loss(training):
    steps = [
        ("good", False, 1, "good"),
        ("good", True, 0, "good"),
        ("fading", False, 1, "failing"),
        ("fading", True, 0, "good"),
        ("failing", False, -20, "good"),
    ]
    lucky_once = ("failing", True, 1, "good")
    assert list(training["fit"]([*steps * 5, lucky_once])) == ["fading"]


def test_training_explores_moves_in_the_environment(training):
    with HandoverEnv(ues=20, duration_s=3) as env:
        steps = list(training["drive"](env, {}, 1))
    assert len(steps) == 20 * 4
    assert 0 < sum(moved for _, moved, _, _ in steps) < 20


@pytest.mark.parametrize(("allow", "outcome"), [(B, "completed"), (A, "refused")])
async def test_the_learnt_policy_runs_outside_and_the_plmn_tables_bind_it(
    start, field, allow, outcome
):
    stations = [station("west", {"id": WEST, "arfcn": 1}), station("partner", PARTNER)]
    controller = await start({"base_stations": stations, "plmn_tables": [table(rule(A, allow))]})
    await controller.api.switch("handover", enabled=False)
    async with outside(controller, load_file(LEARNT)):
        nodes = await field(controller)
        await nodes.report(await nodes.connect(WEST), -119, {PARTNER: -100})
    (decision,) = await controller.api.decisions()
    assert decision["outcome"] == outcome
    assert said(decision).startswith("moving was worth")
