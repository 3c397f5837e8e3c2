"""The query-commit rule. The single environments, the batched one and the simulator all call it."""

from ..arrays import Array
from ..jit import jit, jit_leaf
from ..randomness import uniform


@jit
def exists(key: int, coin: int, p: float) -> bool:
    """The hidden coin of an edge in the episode `key`."""
    return uniform(key, coin) < p


@jit_leaf
def available(patience: Array, u: int, v: int) -> bool:
    return patience[u] > 0 and patience[v] > 0


@jit_leaf
def settle(patience: Array, u: int, v: int, success: bool) -> None:
    """A success takes both ends out of the market; a failure costs each one patience."""
    patience[u] = 0 if success else patience[u] - 1
    patience[v] = 0 if success else patience[v] - 1


@jit_leaf
def open_edges(edges: Array, patience: Array, live: Array) -> bool:
    """Mark the edges that may be probed at the start, and say whether there are any. Padding is -1."""
    left = False
    for e in range(len(edges)):
        live[e] = edges[e, 0] >= 0 and available(patience, edges[e, 0], edges[e, 1])
        left |= live[e] != 0
    return left


@jit_leaf
def probe(edges: Array, patience: Array, live: Array, edge: int, success: bool) -> bool:
    """Apply one probe to `patience` and `live`, and say whether any edge is left."""
    u, v = edges[edge, 0], edges[edge, 1]
    settle(patience, u, v, success)
    live[edge] = 0
    # Comparing with the departed vertices, rather than looking patience up, lets the loop vectorise.
    gone_u = u if patience[u] == 0 else ~u - 1
    gone_v = v if patience[v] == 0 else ~v - 1
    left = 0
    for e in range(len(edges)):
        a, b = edges[e, 0], edges[e, 1]
        live[e] &= (a != gone_u) & (a != gone_v) & (b != gone_u) & (b != gone_v)
        left |= live[e]
    return left != 0
