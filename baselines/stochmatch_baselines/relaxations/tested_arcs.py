"""A bound for kidney pools that counts the tests, by column generation.

A column is an exchange, with each of its arcs used either untested, at its chance p, or as tested and passed. Its x is
the chance that the final plan holds it so. An arc passes only p of its tests, so a tested use takes 1/p tests on
average. An arc is either tested or not, so those tests and its untested uses add up to at most 1. The tests also keep
to their budgets, and a vertex is in one exchange. Every policy gives a solution.

The duals are a price for each vertex and a *toll* for each *use*: number a is arc a untested, and number a + the count
of arcs is the same arc tested. Any duals give a bound, once the profits that they leave to exchanges are added.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from stochmatch_env.arrays import Array
from stochmatch_env.packing import Highs, membership

LEAST_PROFIT = 1e-7  # As a share of the heaviest weight.
_MOST_PASSES, _GAP = 300, 1e-5


class Columns(NamedTuple):
    members: Array  # This and `uses` are padded with -1.
    uses: Array
    values: Array


Pricing: TypeAlias = Callable[[Array, Array], tuple[list[Columns], float]]
"""From the prices and tolls: some profitable columns, and the most that disjoint exchanges could profit together."""


class Budgets(NamedTuple):
    counted: Any  # A sparse matrix: which arcs' tests count against each.
    limits: Array


class Solution(NamedTuple):
    bound: float
    tolls: Array
    allowance: float  # What a policy pays in tolls at most, on average.
    tests: Array  # Each arc's chance of being tested.
    columns: list[Columns]


def only_new(columns: Columns, known: set[bytes]) -> Columns:
    """Adds them to `known`."""
    keys = [
        members[members >= 0].tobytes() + b"|" + uses[uses >= 0].tobytes()
        for members, uses, _ in zip(*columns, strict=True)
    ]
    is_new = np.array([key not in known for key in keys], bool)
    known.update(keys)
    return Columns(*(array[is_new] for array in columns))


def solve_with_tests(vertices: int, p: Array, budgets: Budgets, pricing: Pricing, scale: float) -> Solution:
    """`scale` is the heaviest weight."""
    arcs, tests = len(p), sparse.diags_array(np.divide(1, p, out=np.zeros(len(p)), where=p > 0))
    by_use = sparse.block_array([[sparse.eye_array(arcs), tests], [None, budgets.counted @ tests]], format="csr")
    limits = np.concatenate([np.ones(vertices + arcs), budgets.limits])
    program, known, added = Highs(limits, presolve="off", simplex_strategy=4), set[bytes](), list[Columns]()
    x, duals, value, best = np.zeros(0), np.zeros(len(limits)), 0.0, (np.inf, np.zeros(len(limits)))
    for _ in range(_MOST_PASSES):
        found, surplus = pricing(duals[:vertices], duals[vertices:] @ by_use)
        best = min(best, (float(duals @ limits) + surplus, duals), key=lambda each: each[0])
        new = [columns for each in found if len((columns := only_new(each, known)).values)]
        if not new or best[0] <= value * (1 + _GAP):
            break
        for members, uses, values in new:
            rows = sparse.vstack([membership(members, vertices), by_use @ membership(uses, 2 * arcs)])
            program.add_columns(values / scale, rows)
        added += new
        x, duals = program.solve()
        duals, value = duals * scale, float(x @ np.concatenate([each.values for each in added]))
    bound, duals = best
    used = sparse.hstack([membership(each.uses, 2 * arcs) for each in added]) @ x if added else np.zeros(2 * arcs)
    allowance = float(duals[vertices:] @ limits[vertices:])
    return Solution(bound, duals[vertices:] @ by_use, allowance, tests @ used[arcs:], added)


def best_by_root(root: Array, profit: Array, most: int) -> tuple[Array, float]:
    """Of exchanges that each have one vertex as their root: each root's most profitable, and the sum of the best."""
    order = np.lexsort((-profit, root))
    rank = np.arange(len(order)) - root[order].searchsorted(root[order])
    return order[rank < most], float(profit[order[rank == 0]].sum())
