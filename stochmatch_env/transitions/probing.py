"""What a probe does to its two vertices, and to the edges that may still be probed."""

import numpy as np

from ..arrays import Array, all_by_row
from ..compilation import jit_inline, jit_leaf, jit_with
from ..instances.base import BaseInstance
from ..instances.overlaps import clash

NO_CAPACITIES = np.zeros(0, np.int32)  # In place of an array of ones, which play then need not keep.
NOBODY = -2  # Neither a vertex nor padding.


def first_capacity(instance: BaseInstance) -> Array:
    """A fresh array for `apply_outcome`."""
    return instance.capacity.copy() if instance.has_capacities else NO_CAPACITIES


def within_patience(edges: Array, patience: Array) -> Array:
    """Which edges, of any size, have patience left at each of their vertices. Padding is -1."""
    return all_by_row(np.append(patience > 0, True)[edges])


@jit_leaf
def available(patience: Array, u: int, v: int) -> bool:
    return (patience[np.uint32(u)] > 0) & (patience[np.uint32(v)] > 0)  # Unsigned indices skip a wraparound check.


@jit_leaf
def apply_outcome(patience: Array, capacity: Array, u: int, v: int, success: bool) -> None:
    """A success costs each end one capacity, and a failure one patience. A vertex that is full has no patience."""
    if len(capacity) and success:
        use_capacity(patience, capacity, u)
        use_capacity(patience, capacity, v)
    else:
        patience[u] = 0 if success else patience[u] - 1
        patience[v] = 0 if success else patience[v] - 1


@jit_inline
def use_capacity(patience: Array, capacity: Array, v: int) -> None:
    if len(capacity):
        capacity[v] -= 1
    if len(capacity) == 0 or capacity[v] == 0:
        patience[v] = 0


@jit_leaf
def open_edges(edges: Array, patience: Array, live: Array) -> None:
    """Mark the edges whose ends both have patience. Padding is -1."""
    for e in range(len(edges)):
        live[e] = edges[e, 0] >= 0 and available(patience, edges[e, 0], edges[e, 1])


@jit_with(_nrt=False, forceinline=True)
def probe(edges: Array, patience: Array, capacity: Array, live: Array, edge: int, success: bool) -> bool:
    """Apply one probe to `patience`, `capacity` and `live`, and say whether any edge is left."""
    u, v = edges[edge, 0], edges[edge, 1]
    apply_outcome(patience, capacity, u, v, success)
    live[edge] = 0
    return close_spent(edges, patience, live, u, v)


@jit_with(_nrt=False, inline="always")
def close_spent(edges: Array, patience: Array, live: Array, u: int, v: int) -> bool:
    """Unmark the edges at whichever of two vertices has no patience, and say whether any edge is left.

    A vectorised scan beats adjacency lists, whose every use misses the cache.
    """
    gone_u = edges.dtype.type(u if patience[u] == 0 else NOBODY)
    gone_v = edges.dtype.type(v if patience[v] == 0 else NOBODY)
    ends, found = edges.flat, False  # `reshape` would cost a call into C.
    for e in range(len(edges)):
        a, b = ends[np.uint64(2 * e)], ends[np.uint64(2 * e + 1)]
        stays = (live[e] != 0) & (a != gone_u) & (a != gone_v) & (b != gone_u) & (b != gone_v)
        live[e] = stays
        found |= stays
    return found


@jit_leaf
def close_clashing(edges: Array, start: Array, end: Array, live: Array, edge: int) -> None:
    """Unmark the edges that clash with this one, and perhaps itself."""
    u, v = edges[edge, 0], edges[edge, 1]
    for e in range(len(edges)):
        a, b = edges[e, 0], edges[e, 1]
        touches = (a == u) | (a == v) | (b == u) | (b == v)
        if touches and clash(start, end, u, v, a, b):
            live[e] = 0


@jit_leaf
def any_left(live: Array, count: int) -> bool:
    """Reads every mark, which is vectorised, and quicker than stopping at the first."""
    found = False
    for e in range(count):
        found |= live[e] != 0
    return found
