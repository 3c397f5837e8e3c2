"""The optimal policy of the online model, and its value."""

from stochmatch_env import BaseInstance, Instance, Model, Observation
from stochmatch_env.core import Array

from .best_list import BestList
from .solver import OnlineSolver


class OnlineOptimal(BestList):
    """The best list once each item is charged what it is worth to later buyers."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.solver = OnlineSolver(instance)

    def _known_value(self, instance: BaseInstance, model: Model) -> float | None:
        return self.solver.value() if instance == self.solver.instance and model.name == "online" else None

    def worth(self, observation: Observation) -> Array:
        return self.solver.worth(observation["patience"], int(observation["arrivals_left"][0]))


def optimum(instance: BaseInstance, model: Model) -> float:
    return OnlineSolver(instance).value()
