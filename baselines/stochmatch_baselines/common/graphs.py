"""The structure of a set of edges: which can be probed, and their connected components."""

import numpy as np

from stochmatch_env import BaseInstance
from stochmatch_env.core import Array, group, jit, jit_leaf, within_patience


def probeable(instance: BaseInstance) -> Array:
    """Which edges could ever be probed: those with no vertex of patience 0."""
    return within_patience(instance.edges, instance.patience)


def gains(instance: BaseInstance) -> Array:
    """What a probe of each edge earns on average: p·w, or 0 if it can never be probed."""
    return instance.p * instance.w * probeable(instance)


def sides(instance: BaseInstance) -> Array | None:
    """0 or 1 for each vertex, so that every edge that can be probed joins both sides; None if there is an odd cycle."""
    import networkx

    graph = networkx.Graph(instance.edges[probeable(instance)].tolist())
    try:
        colours = networkx.bipartite.color(graph)
    except networkx.NetworkXError:
        return None
    side = np.zeros(instance.num_vertices, np.int64)
    side[list(colours)] = list(colours.values())
    return side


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
            if v >= 0:
                parent[_root(parent, v)] = _root(parent, ends[e, 0])
    return np.array([_root(parent, v) for v in ends[:, 0]])


def components(edges: Array, chosen: Array) -> list[Array]:
    """The edge indices in `chosen`, split by connected component. Edges may be sets, padded with -1."""
    if len(chosen) == 0:
        return []
    names, labels = np.unique(_roots(edges[chosen]), return_inverse=True)
    start, order = group(labels, len(names))
    return np.split(chosen[order], start[1:-1])


def relabel(ends: Array) -> tuple[Array, Array]:
    """The vertices that these edges touch, and the edges in terms of positions among them."""
    vertices, local = np.unique(ends, return_inverse=True)
    return vertices, local.reshape(ends.shape)


def other_slots(edge: Array) -> Array:
    """Given the edge in each slot, where every edge has two: the other slot of the same edge."""
    pairs = np.argsort(edge, kind="stable").reshape(-1, 2)
    other = np.empty(len(edge), np.int64)
    other[pairs] = pairs[:, ::-1]
    return other
