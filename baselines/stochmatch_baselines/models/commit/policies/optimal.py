"""The optimal policy of the commit model, and its value."""

from stochmatch_env import BaseInstance, Model, Observation

from ....methods.policy import Policy
from ..exact.solver import MAX_STATES, ExactSolver

_MAX_REMEMBERED_BYTES = 50_000_000


class Optimal(Policy):
    deterministic = True

    def __init__(self, instance: BaseInstance, max_states: int = MAX_STATES) -> None:
        self.solver = ExactSolver(instance, max_states=max_states)
        self.solver.value()
        self._actions: dict[bytes, int] = {}

    def _known_value(self, instance: BaseInstance, model: Model) -> float | None:
        return self.solver.value() if instance == self.solver.instance and model.name == "commit" else None

    def act(self, observation: Observation) -> int:
        key = observation["action_mask"].tobytes() + observation["patience"].tobytes()
        if key not in self._actions:
            if len(self._actions) * len(key) > _MAX_REMEMBERED_BYTES:
                self._actions.clear()
            self._actions[key] = self.solver.best_action(observation)
        return self._actions[key]


def optimum(instance: BaseInstance, model: Model) -> float:
    return ExactSolver(instance).value()
