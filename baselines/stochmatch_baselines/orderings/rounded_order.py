"""Orders of edges drawn by rounding an LP's solution."""

from typing import Any

import numpy as np

from stochmatch_env.arrays import Array, incidence
from stochmatch_env.compilation import jit
from stochmatch_env.randomness import subkey, uniform

from ..graphs.structure import relabel
from ..methods.policy import OrderPolicy
from .rounding import clock, round_dependently, sort_by_clock

_SIDE_STREAM, _CLOCK_STREAM, _ROUNDING_STREAM = range(3)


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
        side_key, clock_key, count = subkey(keys[i], _SIDE_STREAM), subkey(keys[i], _CLOCK_STREAM), 0
        for e in range(len(x)):
            same_side = split and (uniform(side_key, ends[e, 0]) < 0.5) == (uniform(side_key, ends[e, 1]) < 0.5)
            rounded[e] = 0.0 if same_side else x[e]
        round_dependently(subkey(keys[i], _ROUNDING_STREAM), ends, start, incident, rounded[: len(incident) // 2], work)
        for e in range(len(x)):
            chosen[count] = e
            count += rounded[e] > 0.5
        is_timed = len(rates) > 0 and count > 1
        for j in range(count):
            if is_timed:
                times[j] = clock(rates[chosen[j]], uniform(clock_key, chosen[j]))
            rows[i, j] = chosen[j] = support[chosen[j]]
        if is_timed:
            sort_by_clock(times[:count], chosen, buckets, sorted_times, rows[i])
    return rows
