"""Serving each buyer as if she were the last."""

import numpy as np

from stochmatch_env import Instance, Observation
from stochmatch_env.core import Array

from ...common.lists import solve_star
from ...methods.policy import Policy, stop_action


class BestList(Policy):
    """The best list of offers for the present buyer alone."""

    deterministic = True

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def worth(self, observation: Observation) -> Array:
        return self.instance.w

    def act(self, observation: Observation) -> int:
        edges = np.flatnonzero(observation["action_mask"][:-1])
        limit = int(observation["offers_left"][0])
        worth = self.worth(observation)[edges]
        value, reach = solve_star(worth, self.instance.p[edges], limit)
        if value == 0:
            return stop_action(observation)
        return int(edges[np.where(reach > 0, worth, 0).argmax()])  # A list goes by falling worth.
