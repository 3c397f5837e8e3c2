"""What an episode counts. `steady` is its expected reward, less the luck that can be explained."""

import pkgutil

import numpy as np

from stochmatch_env import BaseInstance, Model
from stochmatch_env.core import REWARDS, Array, unknown

from ..methods.luck import Luck
from ..methods.policy import BatchPolicy, Policy
from ..models import LUCK
from ..statistics import without_controls
from .simulator import Tally

SCORED_REWARDS = ("steady", *REWARDS)


def check_reward(reward: str) -> None:
    if reward not in SCORED_REWARDS:
        raise unknown("reward", reward, SCORED_REWARDS)


def models_luck(instance: BaseInstance, model: Model) -> list[Luck]:
    factory = LUCK.get(model.name)
    return [pkgutil.resolve_name(factory)(instance, model)] if factory else []


class Counter:
    """Turns a policy's episodes into returns that all have the mean of the realized reward."""

    def __init__(self, instance: BaseInstance, policy: Policy, model: Model, reward: str) -> None:
        self.reward, self._instance, self._model = reward, instance, model
        self.lucks: list[Luck] = []
        if reward == "steady":
            self.lucks = models_luck(instance, model) + (policy.luck() if isinstance(policy, BatchPolicy) else [])

    @property
    def own_weight(self) -> bool:
        """Whether an edge's own weight hangs on its coin. It does in rounds too, where a test itself pays nothing."""
        return self.reward == "realized" or self._model.has_rounds

    @property
    def work(self) -> float:
        """What an episode costs beyond its decisions. That includes the model's solvers, whatever is counted."""
        return sum(luck.work for luck in self.lucks or models_luck(self._instance, self._model))

    def returns(self, tally: Tally) -> Array:
        realized, expected = tally.returns.T
        if self.reward != "steady":
            return (realized if self.reward == "realized" else expected).copy()
        # Until the sample says otherwise, the last V is trusted: the policy's own, if it has one.
        prior = [0.0] + [float(luck is self.lucks[-1]) for luck in self.lucks for _ in range(luck.terms)]
        return without_controls(expected, np.column_stack([realized - expected, tally.luck]), np.array(prior))
