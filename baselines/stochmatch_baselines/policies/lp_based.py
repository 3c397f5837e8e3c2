"""The LP-rounding algorithms of Adamczyk et al. §2 and §3, and the practical `lp-order`."""

from typing import Any

import numpy as np

from stochmatch_env import Instance
from stochmatch_env.arrays import Array, incidence
from stochmatch_env.jit import jit
from stochmatch_env.randomness import subkey, uniform

from ..bounds.blossom import solve_general
from ..bounds.linear import bipartite_program
from ..graphs import relabel, sides
from .base import FixedOrder, OrderPolicy, OutsideModelError
from .greedy import descending, matching
from .guarantees import GENERAL_DELTA, HYBRID_DELTA, general_ratios, hybrid_ratios, large_share, safety
from .rounding import clock, round_dependently, sort_by_clock


class RoundedOrder(OrderPolicy):
    """Rounds x with GKPS, and orders the chosen edges by random clocks of the given rates.

    Rates of 0 give a uniform order, and None leaves the edges unordered. With `split`, only the edges that
    cross a random bipartition take part.
    """

    def __init__(self, edges: Array, x: Array, rates: Array | None, *, split: bool = False) -> None:
        floating, certain = np.flatnonzero((x > 0) & (x < 1)), np.flatnonzero(x >= 1)
        support = np.append(floating, certain)
        vertices, ends = relabel(edges[support])
        start, incident = incidence(ends[: len(floating)], len(vertices))
        graph = (array.astype(np.uint32) for array in (ends, start, incident))
        self._arguments: tuple[Any, ...] = (
            support,
            *graph,
            x[support],
            np.zeros(0) if rates is None else rates[support],
            split,
        )

    def orders(self, keys: Array) -> Array:
        return _draw(keys, *self._arguments)


@jit
def _draw(
    keys: Array, support: Array, ends: Array, start: Array, incident: Array, x: Array, rates: Array, split: bool
) -> Array:
    rows = np.full((len(keys), len(x)), -1, np.int32)
    work, rounded = np.empty((3, len(start)), np.uint32), np.empty(len(x))
    chosen, buckets = np.empty(len(x), np.int64), np.empty(len(x) + 1, np.int64)
    times, sorted_times = np.empty(len(x)), np.empty(len(x))
    for i in range(len(keys)):
        side_key, clock_key, count = subkey(keys[i], 0), subkey(keys[i], 1), 0
        for e in range(len(x)):
            same_side = split and (uniform(side_key, ends[e, 0]) < 0.5) == (uniform(side_key, ends[e, 1]) < 0.5)
            rounded[e] = 0.0 if same_side else x[e]
        round_dependently(subkey(keys[i], 2), ends, start, incident, rounded[: len(incident) // 2], work)
        for e in range(len(x)):
            chosen[count] = e
            count += rounded[e] > 0.5
        for j in range(count):
            if len(rates):
                times[j] = clock(rates[chosen[j]], uniform(clock_key, chosen[j]))
            rows[i, j] = chosen[j] = support[chosen[j]]
        if len(rates):
            sort_by_clock(times[:count], chosen, buckets, sorted_times, rows[i])
    return rows


def _bipartite_solution(instance: Instance) -> Array:
    if sides(instance) is None:
        raise OutsideModelError("this algorithm is for bipartite graphs and this graph has an odd cycle: use lp-main")
    return bipartite_program(instance).solve().x


def _clocks(instance: Instance, x: Array) -> OrderPolicy:
    return RoundedOrder(instance.edges, x, instance.p)


def _patch(instance: Instance, x: Array) -> OrderPolicy:
    return RoundedOrder(instance.edges, instance.p * x, None)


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
    if sides(instance) is not None:
        x = bipartite_program(instance).solve().x
        earned = instance.w * instance.p * x
        return _clocks(instance, x) if earned @ safety(instance.p, 2) >= earned @ instance.p else _patch(instance, x)
    x = solve_general(instance)[0].x
    by_matching, by_clocks = general_ratios(large_share(instance, x, GENERAL_DELTA))
    return matching(instance) if by_matching >= by_clocks else RoundedOrder(instance.edges, x, instance.p, split=True)


def lp_order(instance: Instance) -> FixedOrder:
    x = bipartite_program(instance).solve().x.round(7)
    return FixedOrder(descending(x * instance.w, instance.p * instance.w))
