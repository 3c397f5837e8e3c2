"""The agent with more time to think."""

import numpy as np

from stochmatch_baselines import ExactSolver
from stochmatch_baselines.common import components
from stochmatch_env import BaseInstance, Observation, TooLargeError
from stochmatch_env.core import Array, whole

from .agent import Agent
from .scorer import Scorer, outcome_values

_MAX_STATES = 300_000
_PRIOR = 0.06  # What one logit is worth against the look-ahead, in units of the mean p·w.


class SearchAgent(Agent):
    """Plays any component of at most `exact` edges optimally. Elsewhere it looks one probe ahead among the
    network's `top` choices, valuing both outcomes with the value head."""

    def __init__(self, instance: BaseInstance, scorer: Scorer, exact: int, top: int) -> None:
        super().__init__(instance, scorer)
        self.exact, self.top = whole("exact", exact, 0, 62), whole("top", top, 1)
        self.solver, self.gain = ExactSolver(instance, max_states=_MAX_STATES), instance.p * instance.w

    def _plan_distinct(self, batch: Observation) -> list[list[int]]:
        plans = [self._solve_small(*state) for state in zip(batch["action_mask"], batch["patience"], strict=True)]
        if rows := [row for row, plan in enumerate(plans) if not plan]:
            for row, plan in zip(rows, self._look_ahead({k: array[rows] for k, array in batch.items()}), strict=True):
                plans[row] = plan
        return plans

    def _solve_small(self, mask: Array, patience: Array) -> list[int]:
        live = np.flatnonzero(mask[: len(self.gain)] * self.gain)
        smallest = min(components(self.instance.edges, live), key=len, default=live)
        if len(smallest) > self.exact:
            return []
        alone = np.zeros_like(mask)
        alone[smallest] = 1
        try:
            return [self.solver.best_action({"action_mask": alone, "patience": patience})]
        except TooLargeError:
            return []

    def _look_ahead(self, batch: Observation) -> list[list[int]]:
        logits = self.score(batch)[0]
        plans = [self._spread(scores, mask) for scores, mask in zip(logits, batch["action_mask"], strict=True)]
        # Where a pass serves several probes, there are so many good ones that choosing among them gains nothing.
        rows = np.flatnonzero([len(plan) == 1 for plan in plans])
        if len(rows):
            choices = np.argsort(-logits[rows, :-1], axis=1, kind="stable")[:, : self.top]
            choices = np.where(logits[rows[:, None], choices] > logits[rows, -1:], choices, choices[:, :1])
            repeated = {name: array[rows].repeat(choices.shape[1], 0) for name, array in batch.items()}
            success, failure = (v.reshape(choices.shape) for v in outcome_values(self, repeated, choices.ravel()))
            live = batch["action_mask"][rows, : len(self.gain)]
            unit, p = (live @ self.gain / live.sum(1))[:, None], self.instance.p[choices]
            worth = (
                self.gain[choices] + p * success + (1 - p) * failure + _PRIOR * unit * logits[rows[:, None], choices]
            )
            for row, options, best in zip(rows, choices, worth.argmax(1), strict=True):
                plans[row] = [int(options[best])]
        return plans
