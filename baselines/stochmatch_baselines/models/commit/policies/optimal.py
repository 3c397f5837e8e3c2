"""The optimal policy of the commit model, and its value."""

import numpy as np

from stochmatch_env import BaseInstance, Model, Observation
from stochmatch_env.arrays import Array

from ....methods.policy import capacity_left
from ....methods.solved import SolvedPolicy
from ..exact.solver import MAX_STATES, ExactSolver


class Optimal(SolvedPolicy):
    state_fields = "action_mask", "patience"

    def __init__(self, instance: BaseInstance, max_states: int = MAX_STATES) -> None:
        super().__init__()
        self.solver = ExactSolver(instance, max_states=max_states)
        self.solver.value()

    def _known_value(self, instance: BaseInstance, model: Model) -> float | None:
        return self.solver.value() if instance == self.solver.instance and model.name == "commit" else None

    def regrets(self, observation: Observation, margin: float) -> tuple[float, Array]:
        mask, count = observation["action_mask"], self.solver.instance.num_edges
        regret = np.full(len(mask), np.inf)
        value, regret[:count] = self.solver.regrets(
            mask[:count] != 0, observation["patience"], margin, capacity_left(observation)
        )
        regret[-1] = np.inf if value else 0.0
        return value, regret

    def best_action(self, observation: Observation) -> int:
        return self.solver.best_action(observation)


def optimum(instance: BaseInstance, model: Model) -> float:
    return ExactSolver(instance).value()
