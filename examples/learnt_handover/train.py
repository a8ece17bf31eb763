"""Learns policy.json by fitted Q-iteration: drive, fit a table to all that was seen, and repeat."""

import json
from collections.abc import Iterable, Iterator

import numpy as np
from learnt_handover import POLICY, candidate, state_of

from ranlearn import HandoverEnv

SEEDS = range(101, 111)  # evaluate.py uses others.
DISCOUNT = 0.9
EXPLORATION = 0.05
"""How often a UE does the opposite of what the policy says."""
LEAST_TRIES = 5
"""A move that was tried less often than this in a state is not trusted."""

Policy = dict[str, float]
"""The states in which to move, and how much better than staying that is."""
Transition = tuple[str, bool, float, str]
"""One UE's step: its state, whether it was told to move, its reward, and its next state."""


def look(env: HandoverEnv) -> tuple[list[str], list[int]]:
    """Each UE's state, and the action that would move it to its candidate."""
    states, actions = [], []
    for report in env.reports:
        target = report and candidate(report, env.context)
        states.append(state_of(report, target) if report else "no report")
        actions.append(report.neighbours.index(target) + 1 if report and target else 0)
    return states, actions


def drive(env: HandoverEnv, policy: Policy, seed: int) -> Iterator[Transition]:
    env.reset(seed=seed)
    (states, actions), over = look(env), False
    while not over:
        explores = env.np_random.random(len(states)) < EXPLORATION
        action = np.where(explores ^ [state in policy for state in states], actions, 0)
        _, _, _, over, info = env.step(action)
        before, (states, actions) = states, look(env)
        yield from zip(before, action > 0, info["rewards"], states, strict=True)


def fit(transitions: list[Transition]) -> Policy:
    before, moved, rewards, after = map(np.array, zip(*transitions, strict=True))
    states, numbers = np.unique([before, after], return_inverse=True)
    entry, size = 2 * numbers[0] + moved, 2 * len(states)  # Of a table of states by actions.
    tries = np.bincount(entry, minlength=size).reshape(-1, 2)
    q = np.zeros(tries.shape)
    for _ in range(60):
        returns = rewards + DISCOUNT * q.max(axis=1)[numbers[1]]
        q = np.bincount(entry, returns, size).reshape(-1, 2) / np.maximum(tries, 1)
        q[tries[:, 1] < LEAST_TRIES, 1] = -np.inf
    advantages = (q[:, 1] - q[:, 0]).round(2)
    return {str(s): float(more) for s, more in zip(states, advantages, strict=True) if more > 0}


def train(env: HandoverEnv, seeds: Iterable[int]) -> Policy:
    policy: Policy = {}
    transitions: list[Transition] = []
    for seed in seeds:
        transitions += (episode := list(drive(env, policy, seed)))
        policy = fit(transitions)
        print(f"seed {seed}: mean reward {np.mean([each[2] for each in episode]):.3f}", flush=True)
    return policy


if __name__ == "__main__":
    with HandoverEnv(ues=100, duration_s=60) as env:
        POLICY.write_text(json.dumps(train(env, SEEDS), indent=2) + "\n")
