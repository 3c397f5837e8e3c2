"""Which arcs could be part of any exchange."""

import numpy as np

from ...arrays import Array, BoolArray
from ...compilation import jit, jit_inner, run_compiled
from .pricing import Arcs


def usable_arcs(arcs: Arcs, p: Array) -> BoolArray:
    """The arcs that may work, and lie on a short enough cycle of such arcs or near enough to an altruist."""
    return run_compiled(_usable, arcs._replace(listed=None), p * arcs.survival > 0, steps=len(p) * len(arcs.altruist))


@jit_inner
def _spread(arcs: Arcs, works: Array, limit: int, distance: Array, queue: Array, count: int) -> int:
    """Breadth first from the first `count` of `queue`, up to `limit` arcs away. Returns how many were reached."""
    done = 0
    while done < count and distance[queue[done]] < limit:
        u, done = queue[done], done + 1
        for arc in arcs.leaving[arcs.out_start[u] : arcs.out_start[u + 1]]:
            if works[arc] and distance[arcs.head[arc]] < 0:
                distance[arcs.head[arc]], queue[count], count = distance[u] + 1, arcs.head[arc], count + 1
    return count


@jit
def _usable(arcs: Arcs, works: Array, stop: Array) -> Array:
    vertices = len(arcs.altruist)
    usable, distance, queue, count = (
        np.zeros(len(works), np.bool_),
        np.full(vertices, -1),
        np.empty(vertices, np.int64),
        0,
    )
    for v in range(vertices if arcs.max_chain else 0):
        if arcs.altruist[v]:
            distance[v], queue[count], count = 0, v, count + 1
    count = _spread(arcs, works, arcs.max_chain - 1, distance, queue, count)
    for arc in range(len(works)):
        usable[arc] = works[arc] and distance[arcs.tail[arc]] >= 0
    for v in range(vertices):
        if stop[0]:
            break
        for reached in queue[:count]:
            distance[reached] = -1
        distance[v], queue[0] = 0, v
        count = _spread(arcs, works, arcs.max_cycle - 1, distance, queue, 1)
        for arc in arcs.entering[arcs.in_start[v] : arcs.in_start[v + 1]]:
            usable[arc] |= works[arc] and distance[arcs.tail[arc]] >= 0
    return usable
