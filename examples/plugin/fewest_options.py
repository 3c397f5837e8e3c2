"""A policy from another package. After `pip install examples/plugin` it appears in `stochmatch evaluate`."""

import numpy as np

from stochmatch_baselines import Policy, PolicySpec
from stochmatch_env import Instance


class FewestOptions(Policy):
    """Probes the edge with the most p·w for each rival edge that a success would close."""

    deterministic = True

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def act(self, observation: dict[str, np.ndarray]) -> int:
        live = np.flatnonzero(observation["action_mask"][:-1])
        if len(live) == 0:
            return len(observation["action_mask"]) - 1
        ends = self.instance.edges[live]
        rivals = np.bincount(ends.ravel())[ends].sum(1)
        return int(live[np.argmax(self.instance.p[live] * self.instance.w[live] / rivals)])


SPEC = PolicySpec("fewest-options", FewestOptions, summary="p·w for each rival edge", default=True)
