"""Connected components of a set of edges."""

import numpy as np

from stochmatch_env.arrays import Array, group
from stochmatch_env.jit import jit, jit_leaf


@jit_leaf
def _root(parent: Array, v: int) -> int:
    while parent[v] != v:
        parent[v] = parent[parent[v]]
        v = parent[v]
    return v


@jit
def _roots(ends: Array) -> Array:
    parent = np.arange(ends.max() + 1)
    for e in range(len(ends)):
        for v in ends[e, 1:]:
            parent[_root(parent, v)] = _root(parent, ends[e, 0])
    return np.array([_root(parent, v) for v in ends[:, 0]])


def components(edges: Array, chosen: Array) -> list[Array]:
    """The edge indices in `chosen`, split by connected component."""
    if len(chosen) == 0:
        return []
    names, labels = np.unique(_roots(edges[chosen]), return_inverse=True)
    start, order = group(labels, len(names))
    return np.split(chosen[order], start[1:-1])


def relabel(ends: Array) -> tuple[Array, Array]:
    """The vertices that these edges touch, and the edges in terms of positions among them."""
    vertices, local = np.unique(ends, return_inverse=True)
    return vertices, local.reshape(ends.shape)
