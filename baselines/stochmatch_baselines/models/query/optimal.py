"""The optimal policy of the query model, and its value."""

from stochmatch_env import BaseInstance, Model, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.models.query import uses_untested

from ...methods.solved import SolvedPolicy, regrets_of, useful_edges
from ...search.memo import MAX_STATES
from .solver import QuerySolver


class QueryOptimal(SolvedPolicy):
    state_fields = "revealed", "patience", "selected", "rounds_left", "round_size"

    def __init__(self, instance: BaseInstance, model: Model, max_states: int = MAX_STATES) -> None:
        super().__init__()
        self.instance, self.model = instance, model
        self.solver = QuerySolver(instance, uses_untested(instance, model), max_states)

    def _known_value(self, instance: BaseInstance, model: Model) -> float | None:
        is_ours = (instance, model) == (self.instance, self.model)
        return self.solver.value(model.rounds, model.round_size) if is_ours else None

    def regrets(self, observation: Observation, margin: float) -> tuple[float, Array]:
        edges, count = useful_edges(self.instance, observation), self.instance.num_edges
        state = observation["revealed"][:count, 0], observation["patience"], observation["selected"]
        rounds, size = int(observation["rounds_left"][0]), int(observation["round_size"][0])
        return regrets_of(observation, edges, self.solver.action_values(*state, edges, rounds, size))


def optimum(instance: BaseInstance, model: Model) -> float:
    return QuerySolver(instance, uses_untested(instance, model)).value(model.rounds, model.round_size)
