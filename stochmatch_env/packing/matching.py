"""Maximum-weight matching."""

import numpy as np
import rustworkx

from ..arrays import Array

_SCALE = 2.0**52  # rustworkx wants integers, and holds them in 128 bits.


def max_weight_matching(edges: Array, weights: Array, at_most: int | None = None) -> Array:
    """Indices of a heaviest matching of at most `at_most` edges. Edges of weight 0 are left out."""
    useful = np.flatnonzero(weights > 0)
    if len(useful) == 0 or at_most == 0:
        return useful[:0]
    ends = np.unique(edges[useful], return_inverse=True)[1].reshape(-1, 2)
    scaled = np.rint(weights[useful] / weights[useful].max() * _SCALE).astype(np.int64).clip(1)
    chosen = _solve(ends, scaled)
    if at_most is not None and len(chosen) > at_most:
        chosen = _limit_size(ends, scaled, chosen, at_most)
    return useful[np.sort(chosen)]


def _solve(ends: Array, weights: Array) -> Array:
    graph = rustworkx.PyGraph()
    values = weights.tolist()
    graph.extend_from_weighted_edge_list([(u, v, e) for e, (u, v) in enumerate(ends.tolist()) if values[e] > 0])
    pairs = rustworkx.max_weight_matching(graph, weight_fn=values.__getitem__)
    return np.array([graph.get_edge_data(u, v) for u, v in pairs], np.int64)


def _limit_size(ends: Array, weights: Array, large: Array, size: int) -> Array:
    """The best weight is concave in the size, so some price per edge makes `size` optimal: find it."""
    small = large[:0]
    while True:
        large_total, small_total = sum(weights[large].tolist()), sum(weights[small].tolist())
        price = (large_total - small_total) // (len(large) - len(small))
        middle = _solve(ends, weights - price)
        if len(middle) == size:
            return middle
        if not len(small) < len(middle) < len(large):
            return _interpolate(ends, small, large, size)
        small, large = (middle, large) if len(middle) < size else (small, middle)


def _interpolate(ends: Array, small: Array, large: Array, size: int) -> Array:
    """Both matchings are optimal at one price, so applying any of their augmenting paths keeps optimality."""
    chosen = set(small.tolist())
    for path in augmenting_paths(ends, small, large)[: size - len(small)]:
        chosen ^= set(path)
    return np.array(list(chosen), np.int64)


def alternating_components(edges: Array, first: Array, second: Array) -> list[list[int]]:
    """The paths and cycles of two matchings' symmetric difference, as lists of edges."""
    graph = rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list([(*edges[e].tolist(), e) for e in np.setxor1d(first, second).tolist()])
    groups = (vertices for vertices in rustworkx.connected_components(graph) if len(vertices) > 1)
    return sorted(sorted({e for v in vertices for e in graph.adj(v).values()}) for vertices in groups)


def augmenting_paths(edges: Array, current: Array, target: Array) -> list[list[int]]:
    """The components of the symmetric difference in which `target` has one edge more than `current`."""
    wanted = set(target.tolist())
    parts = alternating_components(edges, current, target)
    return [part for part in parts if 2 * len(wanted.intersection(part)) > len(part)]
