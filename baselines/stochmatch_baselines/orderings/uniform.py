"""Uniformly random play."""

import numpy as np

from stochmatch_env import BaseInstance, Model, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit
from stochmatch_env.randomness import shuffle

from ..methods.policy import OrderPolicy, Policy, stop_action


def random_policy(instance: BaseInstance, model: Model) -> Policy:
    return RandomOrder(instance) if model.spec.play_orders else RandomLegal(instance)


class RandomOrder(OrderPolicy):
    """In the commit model, the same as picking uniformly among the legal probes at each step."""

    def __init__(self, instance: BaseInstance) -> None:
        self.edges = instance.num_edges

    def orders(self, keys: Array) -> Array:
        return permutations(keys, self.edges)


class RandomLegal(Policy):
    """Picks uniformly among the legal edges, and plays the last action only when there is none."""

    def __init__(self, instance: BaseInstance) -> None:
        self.rng = np.random.default_rng(0)

    def reset(self, rng: np.random.Generator) -> None:
        self.rng = rng

    def act(self, observation: Observation) -> int:
        legal = np.flatnonzero(observation["action_mask"][:-1])
        return int(legal[self.rng.integers(len(legal))]) if len(legal) else stop_action(observation)


@jit
def permutations(keys: Array, count: int) -> Array:
    rows = np.empty((len(keys), count), np.int32)
    for i in range(len(keys)):
        for e in range(count):
            rows[i, e] = e
        shuffle(keys[i], rows[i])
    return rows
