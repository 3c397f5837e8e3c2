"""What each test of a round adds to the tests before it, and which exchange it is for.

A test adds p × (the best plan's value if it passes) + (1 − p) × (that if it fails) − (that without it). This is
averaged over the earlier tests' results, so a round's gains add up to what it adds. In a pool too large to plan so
often, the LP over the exchanges that come near to being used stands in for the plan.
"""

from collections import Counter
from typing import NamedTuple, Protocol

import numpy as np

from stochmatch_env import ScreeningPool
from stochmatch_env.arrays import Array
from stochmatch_env.models.screening import are_chains, by_arc, members_of, solver_for, values_of
from stochmatch_env.packing import Highs, membership

from ...estimation.statistics import estimate
from .information import outcomes_of

_TINY_SAMPLES, _SAMPLES = 1024, (4, 32)
_WORK = 6_000_000  # Samples × tests × arcs.
_SOURCES = 16  # The samples whose exchanges the LP gets:
_LEAST_PROFIT, _PER_ROOT = -0.05, 4  # those in use, and each root's next best.
_USED = 1e-9


class Worth(NamedTuple):
    mean: float
    half_width: float  # Of its 95% interval; 0 if every result of the earlier tests was gone through.
    exchange: Array | None  # The one that uses the arc most often if it passes.


class _Solution(NamedTuple):
    value: float
    exchanges: Array  # Those that are used,
    shares: Array  # and how much of each.


class _Plans(Protocol):
    def best(self, p: Array) -> _Solution: ...


class _Exact:
    def __init__(self, pool: ScreeningPool) -> None:
        self.solver = solver_for(pool)

    def best(self, p: Array) -> _Solution:
        plan = self.solver.plan(p)
        return _Solution(plan.value, plan.exchanges, np.ones(len(plan.exchanges)))


class _Relaxed:
    def __init__(self, pool: ScreeningPool, states: Array) -> None:
        relaxation, found = solver_for(pool).relaxation(), []
        for p in states:
            relaxation.solve(p)
            near = relaxation.price(p, relaxation.prices, _LEAST_PROFIT, _PER_ROOT).exchanges
            found += [near, relaxation.columns[relaxation.x > _USED]]
        self.pool, self.p, self.scale = pool, pool.p, relaxation.scale
        self.columns = np.unique(np.concatenate(found), axis=0)
        self.arcs = by_arc(pool, self.columns, pool.p).arcs
        self.values = values_of(pool, self.columns, pool.p)
        self.program = Highs(np.ones(pool.num_vertices), presolve="off", simplex_strategy=0)
        self.program.add_columns(
            self.values / self.scale, membership(members_of(pool, self.columns), pool.num_vertices)
        )

    def best(self, p: Array) -> _Solution:
        stale = np.flatnonzero(np.append(p != self.p, False)[self.arcs].any(1))
        self.p, self.values[stale] = p.copy(), values_of(self.pool, self.columns[stale], p)
        self.program.set_gains(self.values[stale] / self.scale, stale)
        x = self.program.solve(quickly=True)[0] if len(self.columns) else self.values
        return _Solution(float(self.values @ x), self.columns[x > _USED], x[x > _USED])


def gains_of_tests(pool: ScreeningPool, tests: list[int], rng: np.random.Generator) -> list[Worth]:
    is_tiny = solver_for(pool).listing is not None
    most = _TINY_SAMPLES if is_tiny else int(np.clip(_WORK // (len(tests) * pool.num_edges), *_SAMPLES))
    rows, weights = outcomes_of(pool.p, tests, most, rng)
    all_passed = np.where(np.isin(np.arange(pool.num_edges), tests), 1.0, pool.p)
    plans: _Plans = _Exact(pool) if is_tiny else _Relaxed(pool, np.vstack([pool.p, all_passed, rows[:_SOURCES]]))
    gains, uses = np.zeros((len(rows), len(tests))), [Counter[tuple[int, ...]]() for _ in tests]
    at_start = plans.best(pool.p)
    for sample, (row, weight) in enumerate(zip(rows, weights, strict=True)):
        p, before = pool.p.copy(), at_start
        for position, arc in enumerate(tests):
            chance, p[arc] = p[arc], 0
            is_missed = _holders(pool, before.exchanges, arc).any()
            failed = plans.best(p) if is_missed else before
            p[arc] = 1
            passed = plans.best(p)
            gain = chance * passed.value + (1 - chance) * failed.value - before.value
            gains[sample, position] = max(gain, 0)  # Only rounding makes it negative.
            p[arc], before = row[arc], passed if row[arc] else failed
            holds = _holders(pool, passed.exchanges, arc)
            for exchange, share in zip(passed.exchanges[holds].tolist(), passed.shares[holds], strict=True):
                uses[position][tuple(exchange)] += weight * share
    is_sampled = 2 ** len(tests) > most
    return [
        Worth(
            float(weights @ own),
            estimate(own).half_width if is_sampled and np.ptp(own) > _USED * own.max() else 0.0,
            np.array(used.most_common(1)[0][0]) if used else None,
        )
        for own, used in zip(gains.T, uses, strict=True)
    ]


def _holders(pool: ScreeningPool, exchanges: Array, arc: int) -> Array:
    """Which exchanges may use an arc."""
    if not pool._has_recourse:
        return (exchanges == arc).any(1)
    has_ends = np.isin(members_of(pool, exchanges), pool.edges[arc]).sum(1) == 2
    return (exchanges == arc).any(1) | has_ends & ~are_chains(pool, exchanges)
