"""The LP-rounding algorithms of Adamczyk et al. §2 and §3, and the practical `lp-order`."""

import numpy as np

from stochmatch_env import Instance
from stochmatch_env.arrays import Array, incidence
from stochmatch_env.jit import jit
from stochmatch_env.randomness import subkey, uniform

from ..bounds.blossom import solve_general
from ..bounds.linear import bipartite_program
from ..graphs import relabel
from .base import FixedOrder, OrderPolicy, OutsideModelError
from .greedy import descending, matching
from .guarantees import GENERAL_DELTA, HYBRID_DELTA, general_ratios, hybrid_ratios, large_share, safety
from .rounding import clock, round_dependently


class RoundedOrder(OrderPolicy):
    """Rounds x with GKPS, and orders the chosen edges by random clocks of the given rates (0 is a uniform order).

    With `split`, only the edges that cross a random bipartition take part.
    """

    def __init__(self, edges: Array, x: Array, rates: Array, *, split: bool = False) -> None:
        self.support = np.flatnonzero(x > 0)
        vertices, self.ends = relabel(edges[self.support])
        self.start, self.incident = incidence(self.ends, len(vertices))
        self.x, self.rates, self.split = x[self.support], rates[self.support], split

    def orders(self, keys: Array) -> Array:
        return _draw(keys, self.support, self.ends, self.start, self.incident, self.x, self.rates, self.split)


@jit
def _draw(
    keys: Array, support: Array, ends: Array, start: Array, incident: Array, x: Array, rates: Array, split: bool
) -> Array:
    rows = np.full((len(keys), len(x)), -1, np.int32)
    work, rounded = np.empty((3, len(start)), np.int64), np.empty(len(x))
    times, chosen = np.empty(len(x)), np.empty(len(x), np.int64)
    for i in range(len(keys)):
        side_key, clock_key = subkey(keys[i], 0), subkey(keys[i], 1)
        for e in range(len(x)):
            same_side = split and (uniform(side_key, ends[e, 0]) < 0.5) == (uniform(side_key, ends[e, 1]) < 0.5)
            rounded[e] = 0.0 if same_side else x[e]
        round_dependently(subkey(keys[i], 2), ends, start, incident, rounded, work)
        count = 0
        for e in range(len(x)):
            if rounded[e] > 0.5:
                times[count], chosen[count] = clock(rates[e], uniform(clock_key, e)), support[e]
                count += 1
        for position, j in enumerate(np.argsort(times[:count])):
            rows[i, position] = chosen[j]
    return rows


def _bipartite_solution(instance: Instance) -> Array:
    if not instance.is_bipartite:
        raise OutsideModelError("this algorithm is for bipartite graphs and this graph has an odd cycle: use lp-main")
    return bipartite_program(instance).solve().x


def _clocks(instance: Instance, x: Array) -> OrderPolicy:
    return RoundedOrder(instance.edges, x, instance.p)


def _patch(instance: Instance, x: Array) -> OrderPolicy:
    return RoundedOrder(instance.edges, instance.p * x, np.zeros(len(x)))


def lp_uniform(instance: Instance) -> OrderPolicy:
    return RoundedOrder(instance.edges, _bipartite_solution(instance), np.zeros(instance.num_edges))


def lp_clocks(instance: Instance) -> OrderPolicy:
    return _clocks(instance, _bipartite_solution(instance))


def lp_patch(instance: Instance) -> OrderPolicy:
    return _patch(instance, _bipartite_solution(instance))


def lp_hybrid(instance: Instance) -> OrderPolicy:
    x = _bipartite_solution(instance)
    by_matching, by_clocks = hybrid_ratios(large_share(instance, x, HYBRID_DELTA))
    return matching(instance) if by_matching >= by_clocks else _clocks(instance, x)


def lp_main(instance: Instance) -> OrderPolicy:
    if instance.is_bipartite:
        x = _bipartite_solution(instance)
        earned = instance.w * instance.p * x
        return _clocks(instance, x) if earned @ safety(instance.p, 2) >= earned @ instance.p else _patch(instance, x)
    x = solve_general(instance)[0].x
    by_matching, by_clocks = general_ratios(large_share(instance, x, GENERAL_DELTA))
    return matching(instance) if by_matching >= by_clocks else RoundedOrder(instance.edges, x, instance.p, split=True)


def lp_order(instance: Instance) -> FixedOrder:
    x = bipartite_program(instance).solve().x.round(7)
    return FixedOrder(descending(x * instance.w, instance.p * instance.w))
