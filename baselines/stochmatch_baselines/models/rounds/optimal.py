"""The optimal policy of the rounds model, and its value."""

import numpy as np

from stochmatch_env import BaseInstance, Model, Observation
from stochmatch_env.core import Array

from ...common.round_policy import RoundPolicy
from .solver import RoundsSolver


class RoundOptimal(RoundPolicy):
    def __init__(self, instance: BaseInstance) -> None:
        super().__init__(instance)
        self.solver = RoundsSolver(instance)

    def _known_value(self, instance: BaseInstance, model: Model) -> float | None:
        return (
            self.solver.value(model.rounds, model.round_size)
            if instance == self.solver.instance and model.name == "rounds"
            else None
        )

    def choose(self, observation: Observation) -> Array:
        live, patience = observation["live"][: self.instance.num_edges], observation["patience"]
        limits = int(observation["rounds_left"][0]), int(observation["round_size"][0])
        return np.array(self.solver.solve(live, patience, *limits)[1], np.intp)


def optimum(instance: BaseInstance, model: Model) -> float:
    return RoundsSolver(instance).value(model.rounds, model.round_size)
