"""The screening model's control variate: a result is worth about what the arc's pass would add before any test."""

import numpy as np

from stochmatch_env import BaseInstance, Model
from stochmatch_env.arrays import Array
from stochmatch_env.games import FLIP, MOVE, Trace
from stochmatch_env.models.screening import solver_for, under

from ...estimation.control_variates import ControlVariate
from .gains import Gains
from .rounds import plan_work

_PLANS_PER_EPISODE = 3  # What the game's own integer program costs.
_SWING_PER_WEIGHT = 0.1


class ScreeningControlVariate(ControlVariate):
    """A second term counts every result alike, for the arcs that come to matter only later."""

    terms = 2

    def __init__(self, instance: BaseInstance, model: Model) -> None:
        self.pool = under(instance, model)
        self.work = _PLANS_PER_EPISODE * plan_work(self.pool)
        relaxation = solver_for(self.pool).relaxation()
        relaxation.solve(self.pool.p)
        self.swings = np.column_stack([Gains(relaxation).on_pass, _SWING_PER_WEIGHT * self.pool.w])

    def of(self, trace: Trace) -> Array:
        terms = np.zeros((trace.episodes, self.terms))
        for episode, events in enumerate(np.split(trace.events, trace.start[1:-1])):
            flips, moves = events[events[:, 0] == FLIP], events[events[:, 0] == MOVE, 1]
            tested = moves[moves < self.pool.num_edges]
            _, arcs, results = flips[np.isin(flips[:, 1], tested)].T  # The plan's other coins pay their mean.
            terms[episode] = (results - self.pool.p[arcs]) @ self.swings[arcs]
        return terms
