"""The optimal policy of the online model, and its value."""

import numpy as np

from stochmatch_env import BaseInstance, Instance, Model, Observation
from stochmatch_env.arrays import Array

from ...graphs.stars import solve_star
from ...methods.solved import SolvedPolicy, regrets_of, useful_edges
from .best_list import BestList
from .solver import OnlineSolver


def _stock(observation: Observation) -> Array:
    return observation.get("capacity", observation["patience"])


class OnlineOptimal(BestList, SolvedPolicy):
    """The best list once each item is charged what it is worth to later buyers."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.solver = OnlineSolver(instance)

    def _known_value(self, instance: BaseInstance, model: Model) -> float | None:
        return self.solver.value() if instance == self.solver.instance and model.name == "online" else None

    def worth(self, batch: Observation) -> Array:
        return np.array(list(map(self.solver.worth, _stock(batch), batch["arrivals_left"][:, 0].tolist())))

    def regrets(self, observation: Observation, margin: float) -> tuple[float, Array]:
        edges = useful_edges(self.instance, observation)
        stock, arrivals_left = _stock(observation), int(observation["arrivals_left"][0])
        worth, later = self.solver.worth(stock, arrivals_left)[edges], self.solver.value_after(stock, arrivals_left)
        p, limit = self.instance.p[edges], int(observation["offers_left"][0])
        others = (solve_star(np.where(edges != e, worth, 0.0), p, limit - 1)[0] for e in edges)
        values = later + p * worth + (1 - p) * np.fromiter(others, float)
        return regrets_of(observation, edges, [*values, later])


def optimum(instance: BaseInstance, model: Model) -> float:
    return OnlineSolver(instance).value()
