"""Optimal policies, which can also say what any other action would lose."""

from abc import abstractmethod

import numpy as np

from stochmatch_env import BaseInstance, Observation
from stochmatch_env.arrays import Array

from .policy import Policy

_TIE = 1e-12  # Of the state's value.
_OPTIONAL_FIELDS = "capacity", "presence"
_MAX_REMEMBERED_BYTES = 50_000_000


class SolvedPolicy(Policy):
    """Of actions that tie it plays the first, and so an edge sooner than the last action."""

    deterministic = True
    state_fields: tuple[str, ...]  # Those of the observation that change.

    def __init__(self) -> None:
        self._actions: dict[bytes, int] = {}

    @abstractmethod
    def regrets(self, observation: Observation, margin: float) -> tuple[float, Array]:
        """The state's value, and what each action loses: exactly if at most `margin`; inf if masked or useless."""

    def best_action(self, observation: Observation) -> int:
        value, regret = self.regrets(observation, 0.0)
        return int(np.argmax(regret <= regret.min() + _TIE * value))

    def act(self, observation: Observation) -> int:
        key = b"".join(
            [observation[name].tobytes() for name in (*self.state_fields, *_OPTIONAL_FIELDS) if name in observation]
        )
        if key not in self._actions:
            if len(self._actions) * len(key) > _MAX_REMEMBERED_BYTES:
                self._actions.clear()
            self._actions[key] = self.best_action(observation)
        return self._actions[key]


def regrets_of(observation: Observation, edges: Array, values: list[float]) -> tuple[float, Array]:
    """`SolvedPolicy.regrets`, from the values of playing each of these edges and then of the last action."""
    regret = np.full(len(observation["action_mask"]), np.inf)
    regret[np.append(edges, -1)] = max(values) - np.array(values)
    return max(values), regret


def useful_edges(instance: BaseInstance, observation: Observation) -> Array:
    """The legal edges that can earn anything."""
    return np.flatnonzero(observation["action_mask"][: instance.num_edges] * instance.p * instance.w)
