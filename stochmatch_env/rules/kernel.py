"""The query-commit rule. The single environments, the batched one and the simulator all call it."""

import numpy as np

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
def open_edges(edges: Array, patience: Array, live: Array) -> int:
    """Mark the edges that may be probed at the start, and count them. Padding is -1."""
    left = 0
    for e in range(len(edges)):
        live[e] = edges[e, 0] >= 0 and available(patience, edges[e, 0], edges[e, 1])
        left += live[e]
    return left


@jit_leaf
def index_edges(edges: Array, index: Array) -> None:
    """List the edges at each vertex v in index[index[v]:index[v + 1]]. `index` has `index_size` entries."""
    vertices = len(index) - 2 * len(edges) - 1
    for v in range(vertices + 1):
        index[v] = 0
    for e in range(len(edges)):
        if edges[e, 0] >= 0:
            index[edges[e, 0]] += 1
            index[edges[e, 1]] += 1
    end = vertices + 1
    for v in range(vertices + 1):
        end += index[v]
        index[v] = end
    for e in range(len(edges)):
        if edges[e, 0] >= 0:
            for v in (edges[e, 0], edges[e, 1]):
                index[v] -= 1
                index[index[v]] = e


@jit
def index_size(vertices: int, edges: int) -> int:
    return vertices + 2 * edges + 1


@jit
def new_index(edges: Array, vertices: int) -> Array:
    index = np.empty(index_size(vertices, len(edges)), np.int32)
    index_edges(edges, index)
    return index


@jit_leaf
def probe(edges: Array, index: Array, patience: Array, live: Array, edge: int, success: bool) -> int:
    """Apply one probe to `patience` and `live`, and return how many edges it closed."""
    settle(patience, edges[edge, 0], edges[edge, 1], success)
    closed = int(live[edge])
    live[edge] = 0
    for v in (edges[edge, 0], edges[edge, 1]):
        if patience[v] == 0:
            for slot in range(index[v], index[v + 1]):
                closed += live[index[slot]]
                live[index[slot]] = 0
    return closed
