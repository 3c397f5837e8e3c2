"""The optimal policy of the rounds model, and its value."""

from stochmatch_env import BaseInstance, Model, Observation
from stochmatch_env.arrays import Array

from ...methods.policy import capacity_left
from ...methods.solved import SolvedPolicy, regrets_of, useful_edges
from ...search.memo import MAX_STATES
from .solver import RoundsSolver


class RoundOptimal(SolvedPolicy):
    state_fields = "live", "patience", "selected", "rounds_left", "round_size"

    def __init__(self, instance: BaseInstance, max_states: int = MAX_STATES) -> None:
        super().__init__()
        self.instance, self.solver = instance, RoundsSolver(instance, max_states)

    def _known_value(self, instance: BaseInstance, model: Model) -> float | None:
        is_ours = instance == self.instance and model.name == "rounds"
        return self.solver.value(model.rounds, model.round_size) if is_ours else None

    def regrets(self, observation: Observation, margin: float) -> tuple[float, Array]:
        edges = useful_edges(self.instance, observation)
        live, patience, selected = (observation[name] for name in ("live", "patience", "selected"))
        rounds, size = int(observation["rounds_left"][0]), int(observation["round_size"][0])
        values = self.solver.action_values(live, patience, capacity_left(observation), selected, edges, rounds, size)
        return regrets_of(observation, edges, values)


def optimum(instance: BaseInstance, model: Model) -> float:
    return RoundsSolver(instance).value(model.rounds, model.round_size)
