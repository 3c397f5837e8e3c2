"""The structure of a set of edges: which can be probed, and their connected components."""

import math

import numpy as np

from stochmatch_env import BaseInstance
from stochmatch_env.arrays import Array, group
from stochmatch_env.compilation import jit_inner, jit_leaf
from stochmatch_env.transitions import within_patience


def probeable(instance: BaseInstance) -> Array:
    """Which edges could ever be probed: those with no vertex of patience or capacity 0."""
    return within_patience(instance.edges, instance.capped_patience)


def probes_at_once(instance: BaseInstance) -> Array:
    """How many of its edges each vertex is sure to stay for, whatever their outcomes."""
    return np.minimum(instance.capacity, instance.capped_patience)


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


@jit_inner
def _root(parent: Array, v: int) -> int:
    while parent[v] != v:
        parent[v] = parent[parent[v]]
        v = parent[v]
    return v


@jit_leaf
def _find_roots(ends: Array, parent: Array, roots: Array) -> None:
    for e in range(len(ends)):
        for end in range(1, ends.shape[1]):
            if ends[e, end] >= 0:
                parent[_root(parent, ends[e, end])] = _root(parent, ends[e, 0])
    for e in range(len(ends)):
        roots[e] = _root(parent, ends[e, 0])


def components(edges: Array, chosen: Array) -> list[Array]:
    """The edge indices in `chosen`, split by connected component. Edges may be sets, padded with -1."""
    if len(chosen) == 0:
        return []
    ends, roots = edges[chosen].astype(np.int64), np.empty(len(chosen), np.int64)
    _find_roots(ends, np.arange(ends.max() + 1), roots)
    names, labels = np.unique(roots, return_inverse=True)
    start, order = group(labels, len(names))
    return np.split(chosen[order], start[1:-1])


def alternating_paths(instance: BaseInstance, current: Array, target: Array) -> list[tuple[Array, float]]:
    """The connected parts in which two packings differ, each with the weight gained by taking `target`'s edges."""
    change = -instance.w
    change[target] *= -1
    return [(path, math.fsum(change[path])) for path in components(instance.edges, np.setxor1d(current, target))]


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
