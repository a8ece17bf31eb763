import json
import signal

import pytest
import yaml

from controller.cli.demo import DEMO_NETWORK
from controller.model.errors import Invalid
from controller.settings import Settings
from tests.networks import PARTNER, WEST, A, B, rule, table, town
from tests.rig import ranctl


async def test_an_operator_applies_checks_and_exports(start, tmp_path):
    controller = await start(town())
    env, file = {"RANCTL_URL": controller.url}, tmp_path / "roaming.yaml"
    file.write_text(json.dumps({"plmn_tables": [table(rule(A, B))]}))
    assert (await ranctl("check", WEST, PARTNER, env=env)).status == 3
    assert "1 added" in (await ranctl("apply", file, env=env)).out
    assert f"Allowed: handover into {B}" in (await ranctl("check", WEST, PARTNER, env=env)).out
    assert yaml.safe_load((await ranctl("export", env=env)).out) == await controller.api.get(
        "/network"
    )


async def test_a_mistake_is_shown_with_its_file_and_field(start, tmp_path):
    file = tmp_path / "bad.yaml"
    file.write_text("plmn_tables: [{name: x, rules: [{match: {plmn: 001-01}, allow: [27201]}]}]")
    finished = await ranctl("apply", file, "--url", (await start()).url)
    assert finished.status == 1
    assert f"{file}: plmn_tables[0].rules[0].allow[0]: 27201 is a number" in finished.err


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
async def test_serve_stops_cleanly_with_an_agent_connected(serve, field, stop):
    process = await serve()
    await process.api.ok("PUT", "/network", town())
    await field(process)
    status, log = await process.stop(stop)
    assert status == 0
    assert all(" INFO " in line for line in log.splitlines()), log


@pytest.mark.parametrize("flag", ["--http", "--grpc"])
async def test_serve_names_a_port_that_is_taken(start, flag):
    controller = await start()
    taken = {"--http": controller.url.removeprefix("http://"), "--grpc": controller.grpc}[flag]
    free = ["--db", "sqlite://", "--http", "127.0.0.1:0", "--grpc", "127.0.0.1:0"]
    finished = await ranctl("serve", *free, flag, taken)
    assert finished.status == 1
    assert f"choose another with {flag}" in finished.err


async def test_sim_finds_the_southbound_of_its_url_and_runs_on_the_real_clock(start):
    controller = await start(yaml.safe_load(DEMO_NETWORK.read_text()), clock="real")
    finished = await ranctl("sim", "--url", controller.url, "--duration", 3, "--json")
    figures = json.loads(finished.out)
    assert figures["reports"] > 0
    assert figures["protocol_errors"] == 0


@pytest.mark.parametrize(
    ("settings", "nodes", "cause"),
    [
        ({}, ["west"], "token sim does not name this node"),
        ({"max_nodes_per_agent": 1}, ["*"], "(max_nodes_per_agent)"),
        ({"max_ues_per_agent": 1}, ["*"], "(max_ues_per_agent)"),
    ],
)
async def test_sim_stops_with_the_cause_if_it_is_turned_away(start, settings, nodes, cause):
    controller = await start(town(), **settings)
    env = {
        "RANCTL_TOKEN": await controller.token("reader", "viewer"),
        "RANCTL_AGENT_TOKEN": await controller.token("sim", "agent", nodes=nodes),
    }
    where = ["--url", controller.url, "--grpc", controller.grpc]
    finished = await ranctl("sim", *where, "--duration", 5, env=env)
    (line,) = finished.err.splitlines()
    assert (finished.status, finished.out) == (1, "")
    assert line.startswith("error: ")
    assert line.endswith(cause)


def test_flags_beat_the_environment_which_beats_the_file(monkeypatch):
    monkeypatch.setenv("RANCTL_HTTP", "127.0.0.1:2")
    monkeypatch.setenv("RANCTL_GRPC", "[::1]:2")
    file = {"http": "127.0.0.1:1", "grpc": "127.0.0.1:1", "step_deadline_ms": 1}
    settings = Settings.load(file, {"http": "127.0.0.1:3", "grpc": None})
    assert (settings.http.port, str(settings.grpc), settings.step_deadline_ms) == (3, "[::1]:2", 1)


def test_the_defaults_listen_on_loopback_and_a_misspelt_setting_is_refused():
    assert Settings.of().http.host == Settings.of().grpc.host == "127.0.0.1"
    with pytest.raises(Invalid, match="setting clok: there is no such field"):
        Settings.load({"clok": "real"}, {})
