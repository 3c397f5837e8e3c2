"""What each test of a round adds to the tests before it, and which exchange it is for.

A test adds p × (the best plan's value if it passes) + (1 − p) × (that if it fails) − (that without it). This is
averaged over the earlier tests' results, so a round's gains add up to what it adds. In a pool too large to plan so
often, the LP over the exchanges that come near to being used stands in for the plan.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from stochmatch_env import ScreeningPool
from stochmatch_env.arrays import Array
from stochmatch_env.models.screening import are_chains, by_arc, members_of, solver_for, values_of
from stochmatch_env.packing import FOR_NEW_GAINS, Highs, membership, solve_each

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
    swing: float = 0.0  # What a pass is worth above a failure, on average.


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


class _Columns(NamedTuple):
    """The LP's columns before any test, which every sample starts from."""

    exchanges: Array
    arcs: Array
    values: Array
    members: Any  # A sparse matrix.
    scale: float


def _likely_exchanges(pool: ScreeningPool, states: Array) -> _Columns:
    relaxation, found = solver_for(pool).relaxation(is_solved_often=True), []
    for p in states:
        relaxation.solve(p)
        near = relaxation.price(p, relaxation.prices, _LEAST_PROFIT, _PER_ROOT).exchanges
        found += [near, relaxation.columns[relaxation.x > _USED]]
    exchanges = np.unique(np.concatenate(found), axis=0)
    arcs, values = by_arc(pool, exchanges, pool.p).arcs, values_of(pool, exchanges, pool.p)
    members = membership(members_of(pool, exchanges), pool.num_vertices)
    return _Columns(exchanges, arcs, values, members, relaxation.scale)


class _Relaxed:
    def __init__(self, pool: ScreeningPool, columns: _Columns) -> None:
        self.pool, self.p, self.values = pool, pool.p, columns.values.copy()
        self.columns, self.arcs, self.scale = columns.exchanges, columns.arcs, columns.scale
        self.program = Highs(np.ones(pool.num_vertices), **FOR_NEW_GAINS)
        self.program.add_columns(self.values / self.scale, columns.members)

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
    if is_tiny:
        paths = [_follow(pool, _Exact(pool), tests, row) for row in rows]
    else:
        all_passed = np.where(np.isin(np.arange(pool.num_edges), tests), 1.0, pool.p)
        likely = _likely_exchanges(pool, np.vstack([pool.p, all_passed, rows[:_SOURCES]]))
        paths = solve_each(lambda row: _follow(pool, _Relaxed(pool, likely), tests, row), rows)
    return [_worth(steps, weights, 2 ** len(tests) > most) for steps in zip(*paths, strict=True)]


class _Step(NamedTuple):
    """One test in one sample."""

    gain: float
    swing: float
    shares: dict[tuple[int, ...], float]  # Of the exchanges that use the arc if it passes.


def _follow(pool: ScreeningPool, plans: _Plans, tests: list[int], results: Array) -> list[_Step]:
    p, before, steps = pool.p.copy(), plans.best(pool.p), []
    for arc in tests:
        chance, p[arc] = p[arc], 0
        failed = plans.best(p) if _holders(pool, before.exchanges, arc).any() else before
        p[arc] = 1
        passed = plans.best(p)
        gain = chance * passed.value + (1 - chance) * failed.value - before.value  # Only rounding makes it negative.
        holds = _holders(pool, passed.exchanges, arc)
        shares = dict(zip(map(tuple, passed.exchanges[holds].tolist()), passed.shares[holds], strict=True))
        steps.append(_Step(max(gain, 0), passed.value - failed.value, shares))
        p[arc], before = results[arc], passed if results[arc] else failed
    return steps


def _worth(steps: Sequence[_Step], weights: Array, is_sampled: bool) -> Worth:
    gains, uses = np.array([step.gain for step in steps]), Counter[tuple[int, ...]]()
    for step, weight in zip(steps, weights, strict=True):
        uses.update({exchange: weight * share for exchange, share in step.shares.items()})
    half_width = estimate(gains).half_width if is_sampled and np.ptp(gains) > _USED * gains.max() else 0.0
    exchange = np.array(uses.most_common(1)[0][0]) if uses else None
    return Worth(float(weights @ gains), half_width, exchange, float(weights @ [step.swing for step in steps]))


def _holders(pool: ScreeningPool, exchanges: Array, arc: int) -> Array:
    """Which exchanges may use an arc."""
    if not pool._has_recourse:
        return (exchanges == arc).any(1)
    has_ends = np.isin(members_of(pool, exchanges), pool.edges[arc]).sum(1) == 2
    return (exchanges == arc).any(1) | has_ends & ~are_chains(pool, exchanges)
