"""Monte Carlo tree search on forks of the environment, scored on a suite beside the greedy rule that it starts from.

Each simulation plays on a fork of its own, so the search never learns an outcome that is hidden from a policy.
"""

import argparse
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import gymnasium
import numpy as np
from scipy import stats

from stochmatch_env import Observation, Suite, suite

WIDTH = 4  # The edges that a node considers.
EXPLORATION = 0.3  # As a share of a node's mean return.


def candidates(observation: Observation) -> list[int]:
    """The legal edges of greatest p·w, best first; or else the last action."""
    gain = observation["p"] * observation["w"] * observation["action_mask"][:-1]
    best = np.argsort(-gain)[:WIDTH]
    return best[gain[best] > 0].tolist() or [len(gain)]


@dataclass
class Node:
    visits: dict[int, int] = field(default_factory=lambda: defaultdict(int))
    totals: dict[int, float] = field(default_factory=lambda: defaultdict(float))

    def mean(self, action: int) -> float:
        return self.totals[action] / self.visits[action]

    def choose(self, actions: list[int]) -> int:
        """Each action once, and then the one whose upper confidence limit is highest (UCB1)."""
        visits = sum(self.visits.values())
        if visits < len(actions):
            return actions[visits]
        scale = EXPLORATION * sum(self.totals.values()) / visits
        return max(actions, key=lambda a: self.mean(a) + scale * math.sqrt(math.log(visits) / self.visits[a]))


def simulate(fork: Any, observation: Observation, tree: dict[bytes, Node]) -> float:
    """Play to the end: by the tree down to its first new node, and greedily from there. Returns the reward."""
    state = b"".join(array.tobytes() for array in observation.values())
    is_new, node = state not in tree, tree.setdefault(state, Node())
    action = node.choose(candidates(observation))
    observation, total, over, _, _ = fork.step(action)
    if not (over or is_new):
        total += simulate(fork, observation, tree)
    while is_new and not over:
        observation, reward, over, _, _ = fork.step(candidates(observation)[0])
        total += reward
    node.visits[action] += 1
    node.totals[action] += total
    return total


def search(env: Any, observation: Observation, simulations: int, rng: np.random.Generator) -> int:
    actions, tree = candidates(observation), dict[bytes, Node]()
    if len(actions) == 1:
        return actions[0]
    for seed in rng.integers(2**63, size=simulations):
        simulate(env.unwrapped.fork(seed), observation, tree)
    root = next(iter(tree.values()))
    return max(root.visits, key=root.visits.__getitem__)


def shares(played: Suite, episodes: int, act: Callable[[Any, Observation], int]) -> np.ndarray:
    """Each instance's mean return over its yardstick. Every policy meets the same outcomes."""
    settings, totals = {name: getattr(played.model, name) for name in played.model.spec.options}, np.zeros(len(played))
    for position, instance in enumerate(played):
        env = gymnasium.make(played.model.spec.env_id, instance=instance, reward="expected", **settings)
        for episode in range(episodes):
            observation, over = env.reset(seed=position * episodes + episode)[0], False
            while not over:
                observation, reward, over, _, _ = env.step(act(env, observation))
                totals[position] += float(reward)
    return totals / episodes / [yardstick.value for yardstick in played.yardsticks]


def show(label: str, values: np.ndarray) -> None:
    margin = stats.sem(values) * stats.t.ppf(0.975, len(values) - 1)
    print(f"{label} {values.mean():.3f} ± {margin:.3f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", default="commit-tiny-v1")
    parser.add_argument("--episodes", type=int, default=4, help="on each instance")
    parser.add_argument("--simulations", type=int, default=200, help="for each decision")
    args, rng = parser.parse_args(), np.random.default_rng(0)
    played = suite(args.suite)
    greedy = shares(played, args.episodes, lambda env, observation: candidates(observation)[0])
    searched = shares(played, args.episodes, lambda env, observation: search(env, observation, args.simulations, rng))
    print("Shares of the yardstick, with 95% margins over the instances:")
    show("greedy", greedy)
    show("search", searched)
    show("gain", searched - greedy)
