"""A batch of padded observations as one sparse graph, with features at each end of each remaining edge."""

import math
from typing import NamedTuple

import numpy as np

from stochmatch_env import Observation
from stochmatch_env.core import Array, jit_leaf

from .sights import sight_of

BASE_FEATURES = 17
_MAX_RELATIVE_WEIGHT, _MAX_DEGREE = 20.0, 64.0
_FLOOR, _TINY = 0.01, 1e-30  # Under a logarithm, and under a divisor.
_DEGREE, _CHANCES, _HEAVIEST, _RICHEST = range(4)


class Graph(NamedTuple):
    row: Array  # (edges,): the observation that each edge came from,
    slot: Array  # and its action there.
    vertex: Array  # (ends, edges), numbered from 1 across the batch. Vertex 0 takes the padding of smaller sets.
    vertices: int
    features: Array  # (features, ends, edges)
    expected: Array  # (edges,): p·w
    context: Array  # (batch, context features + 1)


def build_graph(batch: Observation, model: str, hints: bool) -> Graph:
    view, patience = sight_of(batch, model, hints)
    count, padded_vertices = patience.shape
    weights = batch["w"].astype(np.float32, copy=False)
    kept = np.flatnonzero(view.present & (view.p * weights > 0))
    row, slot = np.divmod(kept, max(weights.shape[1], 1))
    ends = batch["edges"].reshape(-1, batch["edges"].shape[2]).take(kept, 0).T.astype(np.int64, order="C")
    position = ends.clip(0) + row * padded_vertices
    used = np.zeros(patience.size, bool)
    used[position[ends >= 0]] = True
    vertex = np.where(ends >= 0, used.cumsum()[position], 0)
    vertices = int(np.count_nonzero(used)) + 1

    p, weight = view.p.take(kept).astype(float), weights.take(kept).astype(float)
    mean = np.bincount(row, weight, count) / np.bincount(row, minlength=count).clip(1)
    extras = [extra.take(kept) for extra in view.edge_extras] + [extra.take(position) for extra in view.vertex_extras]
    extras += [extra.take(row) for extra in view.context]
    features = np.empty((BASE_FEATURES + len(extras), *vertex.shape), np.float32)
    # Only ratios of weights reach the network.
    _describe(vertex, p, weight / mean[row], patience.take(position), np.zeros((vertices, 4)), features)
    for number, extra in enumerate(extras, BASE_FEATURES):
        features[number] = extra
    context = np.hstack([*view.context, np.ones((count, 1))]).astype(np.float32)
    return Graph(row, slot, vertex, vertices, features, (p * weight).astype(np.float32), context)


@jit_leaf
def _describe(vertex: Array, p: Array, w: Array, patience: Array, at: Array, features: Array) -> None:
    """Write the base features. `at` is zeroed memory for what each vertex's edges come to."""
    ends, edges = vertex.shape
    for end in range(ends):
        for e in range(edges):
            own = at[vertex[end, e]]
            own[_DEGREE] += 1
            own[_CHANCES] += p[e]
            own[_HEAVIEST], own[_RICHEST] = max(own[_HEAVIEST], w[e], _TINY), max(own[_RICHEST], p[e] * w[e], _TINY)
    for e in range(edges):
        capped, failure = min(w[e], _MAX_RELATIVE_WEIGHT), max(1 - p[e], 0.0)
        logarithms = math.log(p[e] + _FLOOR) / 2, math.log(failure + _FLOOR) / 2, math.log(w[e] + _FLOOR) / 2
        for end in range(ends):
            own, out = at[vertex[end, e]], features[:, end, e]
            degree = own[_DEGREE]
            left = min(patience[end, e], degree)
            out[0], out[1], out[2] = 2 * p[e] - 1, logarithms[0], logarithms[1]
            out[3], out[4], out[5] = capped - 1, 2 * p[e] * capped - 1, logarithms[2]
            out[6], out[7] = w[e] / own[_HEAVIEST], p[e] * w[e] / own[_RICHEST]
            out[8], out[9], out[10], out[11], out[12] = (
                left == 1,
                left == 2,
                left == 3,
                left == degree,
                1 / max(left, 1),
            )
            out[13], out[14] = 1 / degree, math.log(min(degree, _MAX_DEGREE)) / 2
            out[15], out[16] = math.exp(-own[_CHANCES] * left / degree), failure ** int(left)
