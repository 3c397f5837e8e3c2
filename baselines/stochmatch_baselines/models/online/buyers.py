"""A market's edges grouped by buyer type, and each type's best list of offers."""

from typing import NamedTuple

import numpy as np

from stochmatch_env import BaseInstance
from stochmatch_env.arrays import Array, group
from stochmatch_env.compilation import jit
from stochmatch_env.models.online import market_of

from ...graphs.stars import solve_sorted, solve_star

_SHORT_LIST = 32  # Up to here a list is solved without allocating.


class Buyers(NamedTuple):
    """Type b's edges are start[b]:start[b + 1] of the arrays here. `edge` gives their indices in the instance."""

    start: Array
    chance: Array  # Of each type, at one step of her window.
    limit: Array
    edge: Array
    item: Array
    p: Array
    w: Array


def buyers_of(instance: BaseInstance) -> Buyers:
    market = market_of(instance)
    start, edge = group(market.buyer, instance.num_vertices)
    chance, limit = market.arrivals.chances, instance.capped_patience.astype(np.int64)
    return Buyers(start, chance, limit, edge, market.item[edge], instance.p[edge], instance.w[edge])


@jit
def best_lists(buyers: Buyers, begin: int, end: int, worth: Array, values: Array, reach: Array) -> None:
    """The best list of each type from `begin` to before `end`, when a sale along her edges pays `worth`."""
    longest = _SHORT_LIST
    order, sorted_worth, p, found = np.empty(longest, np.int64), np.empty(longest), np.empty(longest), np.empty(longest)
    table = np.empty((longest + 1) * (longest + 1))
    for b in range(begin, end):
        first, last, count = buyers.start[b], buyers.start[b + 1], 0
        if last - first > _SHORT_LIST:
            values[b], reach[first:last] = solve_star(worth[first:last], buyers.p[first:last], buyers.limit[b])
            continue
        for e in range(first, last):  # Insertion sort.
            reach[e] = 0.0
            if worth[e] > 0:
                position = count
                while position > 0 and worth[order[position - 1]] < worth[e]:
                    order[position] = order[position - 1]
                    position -= 1
                order[position] = e
                count += 1
        for position in range(count):
            sorted_worth[position], p[position] = worth[order[position]], buyers.p[order[position]]
        values[b] = solve_sorted(sorted_worth, p, count, buyers.limit[b], table, found)
        for position in range(count):
            reach[order[position]] = found[position]
