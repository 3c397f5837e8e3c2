"""The online LP indexed by time, solved through its dual: a bound, and a price for each item at each moment.

At each step a type's offers are a mixture of her lists, and y[t, e] ≤ her chance × (stock − the item's earlier sales).
Charge each such constraint p·ν[t, e]. An item's *price* is then all that it will yet collect, Σ chance·p·ν over the
later steps, and each arrival picks her best list under w − price − ν. For any ν ≥ 0 the stock's price at the start and
the lists' values add up to an upper bound, so descent may stop at any time.

A long horizon is cut into blocks that share ν. Within one a price falls linearly and a list's value is convex in
it, so the mean of the values at the block's two ends still bounds from above.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stochmatch_env import BaseInstance, Model
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit
from stochmatch_env.models.online import market_of

from .buyers import Buyers, best_lists, buyers_of

_WORK = 40_000_000  # Edges × blocks × descent steps.
_BLOCKS, _FEWEST_STEPS, _MOST_STEPS = (4, 48), 30, 3000
_FEWEST_STEPS_FOR_MORE_BLOCKS = 300
_FIRST_STEP, _LAST_STEP = 0.3, 0.0005  # In units of the edge's weight.
_MOMENTUM = 0.7


class Prices(NamedTuple):
    """`table[k]` has each item's price with `marks[k]` arrivals still to come."""

    bound: float
    marks: Array
    table: Array

    def at(self, arrivals_left: int) -> Array:
        return interpolate(self.marks, self.table, arrivals_left)

    def at_each(self, arrivals_left: Array) -> Array:
        distinct, which = np.unique(arrivals_left, return_inverse=True)
        return np.array([self.at(left) for left in distinct.tolist()])[which]


@jit
def interpolate(marks: Array, table: Array, left: int) -> Array:
    block = min(int(np.searchsorted(marks, left, side="right")), len(marks) - 1)
    if block == 0:
        return table[0].copy()
    part = (left - marks[block - 1]) / (marks[block] - marks[block - 1])
    return table[block - 1] + part * (table[block] - table[block - 1])


@lru_cache(maxsize=2)
def prices_of(instance: BaseInstance) -> Prices:
    """Cached, since the bound, the policy and every score of a table ask for the same."""
    return solve_prices(instance, _MOST_STEPS)


def solve_prices(instance: BaseInstance, most_steps: int) -> Prices:
    buyers, horizon, edges = buyers_of(instance), market_of(instance).arrivals.horizon, instance.num_edges + 1
    most = int(np.clip(_WORK // (edges * _FEWEST_STEPS_FOR_MORE_BLOCKS), *_BLOCKS))
    # Prices change fastest when few arrivals are left, so the blocks are shortest there.
    marks = (
        np.arange(horizon + 1) if horizon <= most else np.unique(np.ceil(horizon * np.linspace(0, 1, most + 1) ** 2))
    )
    marks = marks.astype(np.int64)
    lengths = np.diff(marks)
    demand = np.repeat(buyers.chance, np.diff(buyers.start)) * buyers.p
    load = np.bincount(buyers.item, demand, instance.num_vertices)[buyers.item]
    # With many buyers still to come for an item, a small ν makes up its whole price.
    unit = buyers.w / (1 + load * marks[1:, None])
    charge, slope, velocity = 0.5 * unit, np.zeros(unit.shape), np.zeros(unit.shape)
    stock = instance.capacity.astype(float)
    table = np.zeros((len(marks), instance.num_vertices))
    best = Prices(np.inf, marks, table)
    count = int(np.clip(_WORK // (edges * len(marks)), _FEWEST_STEPS, most_steps))
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, count):
        value = _evaluate(buyers, stock, demand, lengths, charge, table, slope)
        if value < best.bound:
            best = Prices(value, marks, table.copy())
        velocity += (1 - _MOMENTUM) * (slope - velocity)
        charge = (charge - step * unit * velocity).clip(0)
    return best


@jit
def _evaluate(
    buyers: Buyers, stock: Array, demand: Array, lengths: Array, charge: Array, table: Array, slope: Array
) -> float:
    """The bound under ν = `charge`. Writes the prices, and how far each edge's offers fall short of their limit."""
    item, edges = buyers.item, len(buyers.item)
    for block in range(len(lengths)):
        for v in range(table.shape[1]):
            table[block + 1, v] = table[block, v]
        for e in range(edges):
            table[block + 1, item[e]] += lengths[block] * demand[e] * charge[block, e]
    total, unsold = (table[-1] * stock).sum(), stock.copy()
    worth, reach, values = np.empty(edges), np.empty((2, edges)), np.empty(len(buyers.chance))
    for block in range(len(lengths) - 1, -1, -1):  # Forwards in time.
        length = lengths[block]
        ends = min(length, 2)  # The block's first step, and its last.
        for end in range(ends):
            still_to_come = (length - 1) / length if end == 0 else 0.0
            for e in range(edges):
                price = table[block, item[e]] + still_to_come * (table[block + 1, item[e]] - table[block, item[e]])
                worth[e] = buyers.w[e] - price - charge[block, e]
            best_lists(buyers, worth, values, reach[end])
            total += length / ends * (values * buyers.chance).sum()
        early = np.zeros(len(unsold))  # What the block sells before its average step.
        for e in range(edges):
            early[item[e]] += (length - 1) / 2 * demand[e] * reach[0, e]
        for e in range(edges):
            left = min(max(unsold[item[e]] - early[item[e]], -1.0), 2.0)  # Cut, so that no step is large.
            slope[block, e] = left - (reach[0, e] + reach[ends - 1, e]) / 2
        for e in range(edges):
            unsold[item[e]] -= length * demand[e] * (reach[0, e] + reach[ends - 1, e]) / 2
    return total


def best_bound(instance: BaseInstance, model: Model) -> float:
    from ...relaxations.linear import at_most_lp
    from .lp import lp_bound

    return at_most_lp(prices_of(instance).bound, lp_bound, instance, model)
