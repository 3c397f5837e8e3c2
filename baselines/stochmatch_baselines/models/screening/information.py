"""Greedy value of information (McElfresh, Curry, Sandholm and Dickerson, 2020), with a whole plan for every outcome."""

from itertools import product

import numpy as np

from stochmatch_env import BaseInstance, Model, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.errors import check_int
from stochmatch_env.models.screening import Arcs, by_arc, solver_for, usable_arcs

from ...estimation.statistics import stratified_coins
from .rounds import ScreeningPolicy, plan_work, planning_rng, worth_testing
from .simple import QUICK

MAX_ARCS = 400  # That could be used.
_TIE = 1e-12  # Of the best value.


def outcomes_of(p: Array, arcs: list[int], most: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Rows of p after the results of these arcs, and their weights: every outcome if there are few, else a sample."""
    if 2 ** len(arcs) <= most:
        results = np.array(list(product((False, True), repeat=len(arcs))), bool)
        weights = np.where(results, p[arcs], 1 - p[arcs]).prod(1)
    else:
        results, weights = stratified_coins(p[arcs], most, rng), np.full(most, 1 / most)
    rows = np.tile(p, (len(results), 1))
    rows[:, arcs] = results
    return rows, weights


class Information(ScreeningPolicy):
    """Adds to the round, one at a time, the test that most raises the expected value of the best plan after it."""

    def __init__(self, instance: BaseInstance, model: Model, samples: int = 16) -> None:
        super().__init__(instance, model)
        self.samples = check_int("samples", samples, 1, 100_000)
        if (count := int(usable_arcs(Arcs.of(self.pool), self.pool.p).sum())) > MAX_ARCS:
            raise TooLargeError(f"information takes {MAX_ARCS} usable arcs, not {count:,}: use planner")

    def rank(self, p: Array, room: int, rounds: int) -> Array:
        candidates = worth_testing(self.pool, p).tolist()
        chosen, rng = list[int](), planning_rng()
        while len(chosen) < room:
            rows, weights = outcomes_of(p, chosen, self.samples, rng)
            values = weights @ np.array([self._after_each(row, candidates) for row in rows])
            chosen.append(candidates.pop(int(np.argmax(values >= values.max() * (1 - _TIE)))))
        return np.array(chosen)

    def _after_each(self, p: Array, arcs: list[int]) -> list[float]:
        """The best plan's expected value once each of these is tested. Only a planned arc's failure matters."""
        solver = solver_for(self.pool)
        self._work += len(arcs) * plan_work(self.pool)

        def value_if(arc: int, result: float) -> float:
            changed = p.copy()
            changed[arc] = result
            return solver.plan(changed, QUICK).value

        plan = solver.plan(p, QUICK)
        planned = by_arc(self.pool, plan.exchanges, p).arcs if self.pool._has_recourse else plan.exchanges
        return [p[a] * value_if(a, 1) + (1 - p[a]) * (value_if(a, 0) if a in planned else plan.value) for a in arcs]
