"""Monte Carlo tree search as an ordinary policy. To score it beside the greedy rule that it starts from:

    stochmatch benchmark --suite commit-tiny-v1 --policy greedy-expected --policy examples/tree_search.py:TreeSearch

It has an environment of its own. Each simulation starts that from the observation, with fresh hidden outcomes.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import gymnasium
import numpy as np

from stochmatch_baselines import Policy
from stochmatch_env import BaseInstance, Model, Observation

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


def simulate(env: gymnasium.Env, observation: Observation, tree: dict[bytes, Node]) -> float:
    """Play to the end: by the tree down to its first new node, and greedily from there. Returns the reward."""
    state = b"".join(array.tobytes() for array in observation.values())
    is_new, node = state not in tree, tree.setdefault(state, Node())
    action = node.choose(candidates(observation))
    observation, reward, over, _, _ = env.step(action)
    total = float(reward)
    if not (over or is_new):
        total += simulate(env, observation, tree)
    while is_new and not over:
        observation, reward, over, _, _ = env.step(candidates(observation)[0])
        total += float(reward)
    node.visits[action] += 1
    node.totals[action] += total
    return total


class TreeSearch(Policy):
    """`simulations` are for each decision."""

    def __init__(self, instance: BaseInstance, model: Model, simulations: int = 200) -> None:
        settings = {name: getattr(model, name) for name in model.spec.options}
        self.env = gymnasium.make(model.spec.env_id, instance=instance, reward="expected", **settings).unwrapped
        self.simulations = simulations

    def reset(self, rng: np.random.Generator) -> None:
        self.env.np_random = rng

    def act(self, observation: Observation) -> int:
        actions, tree = candidates(observation), dict[bytes, Node]()
        if len(actions) == 1:
            return actions[0]
        for _ in range(self.simulations):
            self.env.reset(options={"observation": observation})
            simulate(self.env, observation, tree)
        root = next(iter(tree.values()))
        return max(root.visits, key=root.visits.__getitem__)
