"""The optimal policy for a tiny pool, by trying every set of tests in every round.

A result never lowers the best plan's expected value, so a round is always filled.
"""

import math
from itertools import combinations, product

import numpy as np

from stochmatch_env import BaseInstance, Model, Observation, ScreeningPool, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.models.screening import chances_given, solver_for, under

from ...methods.solved import regrets_of
from .rounds import ScreeningPolicy, worth_testing

_QUICK_STEPS, _MAX_STEPS = 200_000, 20_000_000  # About a second, and a minute or two.
_MAX_ARCS = 200
State = tuple[int, int]  # The arcs that have passed and those that have failed, as bits.


def _steps(pool: ScreeningPool, p: Array, rounds: int, size: int | None) -> float:
    """The outcomes of tests that the search follows, at most."""
    if pool.num_edges > _MAX_ARCS or solver_for(pool).listing is None:
        return math.inf
    count, tested, steps = len(worth_testing(pool, p)), 0, 0
    for _ in range(min(rounds, count)):
        now = min(size or count, count - tested)
        steps += math.comb(count, tested) * math.comb(count - tested, now) * 2 ** (tested + now)
        tested += now
    return steps


def solving_cost(instance: BaseInstance, model: Model, p: Array | None = None) -> float:
    pool = under(instance, model)
    return _steps(pool, pool.p if p is None else p, model.rounds, model.round_size) / _QUICK_STEPS


class Search:
    """Values from one state of knowledge on, in which each arc works with chance p."""

    def __init__(self, pool: ScreeningPool, p: Array, rounds: int, size: int | None) -> None:
        if _steps(pool, p, rounds, size) > _MAX_STEPS:
            limits = f"14 vertices in exchanges and {_MAX_STEPS:,} outcomes of tests"
            raise TooLargeError(f"the screening solver takes {limits}: use planner, and the bound omniscient")
        self.pool, self.p, self.open = pool, p, worth_testing(pool, p).tolist()
        self.size = size or len(self.open)
        self._known: dict[tuple[State, int], tuple[float, tuple[int, ...]]] = {}

    def best(self, state: State, rounds: int) -> tuple[float, tuple[int, ...]]:
        """The state's value, and the arcs to test now."""
        left = self._untested(state)
        rounds = min(rounds, len(left))
        if (state, rounds) not in self._known:
            choices = combinations(left, min(self.size, len(left))) if rounds else ()
            options = [(self._after(state, tests, rounds - 1), tests) for tests in choices]
            self._known[state, rounds] = (
                max(options, key=lambda option: option[0]) if rounds else (self._plan(state), ())
            )
        return self._known[state, rounds]

    def after_starting_with(self, state: State, rounds: int, tests: list[int], room: int) -> float:
        """The state's value if this round holds these arcs, and `room` more of the best choice."""
        left = self._untested(state)
        useful = [arc for arc in left if arc in tests]
        others = [arc for arc in left if arc not in tests]
        choices = combinations(others, min(room, len(others)))
        return max(self._after(state, (*useful, *more), max(rounds - 1, 0)) for more in choices)

    def _untested(self, state: State) -> list[int]:
        return [arc for arc in self.open if not (state[0] | state[1]) >> arc & 1]

    def _after(self, state: State, tests: tuple[int, ...], rounds: int) -> float:
        value, chances = 0.0, self.p[list(tests)].tolist()
        for results in product((False, True), repeat=len(tests)):
            (passed, failed), chance = state, 1.0
            for arc, p, result in zip(tests, chances, results, strict=True):
                passed, failed = passed | result << arc, failed | (not result) << arc
                chance *= p if result else 1 - p
            value += chance * (self._known.get(((passed, failed), rounds)) or self.best((passed, failed), rounds))[0]
        return value

    def _plan(self, state: State) -> float:
        p = self.p.copy()
        for arc in self.open:
            if (state[0] | state[1]) >> arc & 1:
                p[arc] = state[0] >> arc & 1
        return solver_for(self.pool).plan(p).value


class ScreeningOptimal(ScreeningPolicy):
    def __init__(self, instance: BaseInstance, model: Model) -> None:
        super().__init__(instance, model)
        self.model, self.search = model, Search(self.pool, self.pool.p, model.rounds, model.round_size)

    def _known_value(self, instance: BaseInstance, model: Model) -> float | None:
        is_own = model == self.model and under(instance, model) == self.pool
        return self.search.best((0, 0), model.rounds)[0] if is_own else None

    def rank(self, p: Array, room: int, rounds: int) -> Array:
        return np.array(self.search.best(self._results(p), rounds)[1])

    def regrets(self, observation: Observation, margin: float) -> tuple[float, Array]:
        """As `SolvedPolicy.regrets`."""
        state = self._results(chances_given(self.pool, observation["revealed"]))
        rounds, selected = int(observation["rounds_left"][0]), np.flatnonzero(observation["selected"]).tolist()
        legal = np.flatnonzero(observation["action_mask"][:-1])
        room = int(observation["round_size"][0]) - len(selected)
        values = [self.search.after_starting_with(state, rounds, [*selected, arc], room - 1) for arc in legal.tolist()]
        return regrets_of(observation, legal, [*values, self.search.after_starting_with(state, rounds, selected, 0)])

    def _results(self, p: Array) -> State:
        passed, failed = (sum(1 << arc for arc in self.search.open if p[arc] == result) for result in (1, 0))
        return passed, failed


def optimum(instance: BaseInstance, model: Model) -> float:
    pool = under(instance, model)
    if model.rounds == 0:
        return solver_for(pool).plan(pool.p).bound
    return Search(pool, pool.p, model.rounds, model.round_size).best((0, 0), model.rounds)[0]
