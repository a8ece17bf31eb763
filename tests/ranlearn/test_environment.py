import json

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from controller.model.errors import Invalid
from ranlearn import HandoverEnv
from tests.networks import PARTNER, WEST, A, B, rule, station, table


def play(env, seed, choice):
    """Takes one action for every UE to the end, and returns each step's reward and info."""
    env.reset(seed=seed)
    steps, over = [], False
    while not over:
        _, reward, _, over, info = env.step(np.full(env.action_space.shape, choice))
        steps.append((reward, info))
    return steps


def border(tmp_path, allowed=True):
    """Two operators' cells on one mast."""
    here = {"lat": 50, "lon": -20}
    cells = [{"id": WEST, "arfcn": 1}, {"id": PARTNER, "arfcn": 2}]
    network = {
        "base_stations": [station(cell["id"], cell | {"location": here}) for cell in cells],
        "plmn_tables": [table(rule(A, B if allowed else A), rule(B, A if allowed else B))],
    }
    (file := tmp_path / "border.json").write_text(json.dumps(network))
    return [file]


@pytest.mark.filterwarnings("error:.*WARN")
def test_it_passes_gymnasiums_checks(tmp_path):
    with gymnasium.make("ranctl/Handover-v0", files=border(tmp_path), ues=3) as env:
        check_env(env.unwrapped, skip_close_check=True)


def test_a_seed_repeats_an_episode_whose_rewards_count_what_the_simulator_does():
    with HandoverEnv(ues=10, duration_s=3) as env:
        first, again, other = (play(env, seed, 1) for seed in (1, 1, 2))
    rewards = [[reward for reward, _ in steps] for steps in (first, again, other)]
    assert rewards[0] == rewards[1] != rewards[2]
    figures = first[-1][1]["figures"]
    in_call, moves, drops = (
        sum(info[key].sum() for _, info in first) for key in ("in_call", "moves", "drops")
    )
    assert drops == figures["dropped_calls"] > 0
    assert moves >= figures["handovers"] > 0
    assert 10 * sum(rewards[0]) == pytest.approx(in_call - moves - 20 * drops)


@pytest.mark.parametrize("allowed", [True, False])
def test_the_plmn_tables_bind_the_agent(tmp_path, allowed):
    with HandoverEnv(border(tmp_path, allowed), ues=4, duration_s=2) as env:
        figures = play(env, 1, 1)[-1][1]["figures"]
        assert all(report.neighbours for report in env.reports)
    assert (figures["inter_plmn_handovers"] > 0) is allowed


async def test_it_runs_beside_a_notebooks_event_loop_and_names_mistakes(tmp_path):
    with HandoverEnv(border(tmp_path), ues=2) as env:
        with pytest.raises(gymnasium.error.ResetNeeded):
            env.step([0, 0])
        env.reset(seed=1)
        for action in ([0], [0, 7], [0, -1], [0.5, 0]):
            with pytest.raises(ValueError, match="2 whole numbers from 0 to 6"):
                env.step(action)
        assert env.step([0, 0])[1] == 1
    with pytest.raises(ValueError, match="ues must be"):
        HandoverEnv(ues=0)
    with pytest.raises(Invalid, match="no xApp hand_over is installed"):
        HandoverEnv(without=["hand_over"]).reset()
