"""What each action is worth if optimal play follows it."""

from functools import partial
from typing import Any

import numpy as np

from stochmatch_env import BaseInstance, InputError, Model, Observation, Padding, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.errors import option
from stochmatch_env.games import new_game

from ..catalogue import make_policy
from ..evaluation.enumeration import outcomes, replay


class ActionValues:
    """The solver gives the values of the useful actions. Any other legal one is played, with each of its outcomes."""

    def __init__(self, instance: BaseInstance, model: Model, padding: Padding) -> None:
        try:
            self.optimal: Any = make_policy("optimal", instance, model=model)
        except TooLargeError:
            needs = f"{option('optimal_values')} needs the exact solver"
            raise TooLargeError(f"{needs}, and {instance.num_edges:,} edges are too many for it here") from None
        if not hasattr(self.optimal, "regrets"):
            raise InputError(f"the {model.name} model's solver does not give the values of actions")
        self._game = new_game(instance, model, padding)

    def of(self, observation: Observation, over: bool) -> Array:
        """The expected reward from here on, the action's own included. It is -inf for a masked action."""
        legal = observation["action_mask"] != 0
        if over:
            return np.where(legal, 0.0, -np.inf)
        value, regrets = self.optimal.regrets(observation, np.inf)
        values = np.where(legal, value - regrets, -np.inf)
        for action in np.flatnonzero(legal & np.isinf(regrets)).tolist():
            values[action] = self._by_playing(observation, action)
        return values

    def _by_playing(self, observation: Observation, action: int) -> float:
        game, total = self._game, 0.0
        snapshot = observation, np.zeros_like(game.outcome), False, 0
        for probability, payoff in outcomes(partial(replay, game, snapshot, action)):
            later = 0.0 if game.over else self.optimal.regrets(game.observe(), 0.0)[0]
            total += probability * (payoff.expected + later)
        return total
