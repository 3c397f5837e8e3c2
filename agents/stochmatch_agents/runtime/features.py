"""A batch of padded observations as one sparse graph, with features at each end of each remaining edge."""

import math
from typing import NamedTuple

import numpy as np

from stochmatch_env import Observation
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit_leaf

from .inputs import Inputs, input_size, network_input
from .models import Prior

SHARPNESS = 4.0  # The factor from a score to a logit, for a network without a `Prior`.
_MAX_RELATIVE_WEIGHT, _MAX_DEGREE, _MAX_SEATS = 20.0, 64.0, 16.0
_FLOOR, _TINY = 0.01, 1e-30  # Under a logarithm, and under a divisor.
_DEGREE, _CHANCES, _HEAVIEST, _RICHEST = range(4)


class BaseFeatures(NamedTuple):
    """What every network sees of one end of an edge, in the order of its weights.

    w is relative to the mean of the state's edges. The degree counts the edges that are left, and caps the patience.
    """

    p: float  # This and `w` and `expected` are shifted, to lie around 0.
    log_p: float
    log_failure: float
    w: float
    expected: float  # p·w
    log_w: float
    share_of_heaviest: float  # w, over the greatest at the vertex.
    share_of_richest: float  # The same for p·w.
    has_patience_1: float
    has_patience_2: float
    has_patience_3: float
    can_probe_all: float
    inverse_patience: float
    inverse_degree: float
    log_degree: float
    chance_of_no_match: float  # Roughly, if the vertex spent its patience on its average edges.
    chance_of_only_failures: float  # If it spent its patience on edges like this one.


class SeatFeatures(NamedTuple):
    """What a network for markets also sees, after all else. A vertex's seats are its capacity, capped by its degree.

    All of these are 0 at a vertex with one seat.
    """

    has_2_seats: float
    further_seats: float  # As a share of all.
    log_seats: float
    has_seats_for_all: float
    demand: float  # The matches that its edges would give on average, against its seats.
    endurance: float  # The probes that its patience lasts for, against those that would fill it.


BASE_FEATURES, SEAT_FEATURES = len(BaseFeatures.__annotations__), len(SeatFeatures.__annotations__)


def feature_count(inputs: Inputs) -> int:
    return BASE_FEATURES + input_size(inputs)[0] + (SEAT_FEATURES if inputs.markets else 0)


class Graph(NamedTuple):
    row: Array  # (edges,): the observation that each edge came from,
    slot: Array  # and its action there.
    vertex: Array  # (ends, edges), numbered from 1 across the batch. Vertex 0 takes the padding of smaller sets.
    vertices: int
    features: Array  # (features, ends, edges)
    expected: Array  # (edges,): p·w
    context: Array  # (batch, context features + 1)
    offset: Array  # (edges,): this and the next two are as in `Prior`.
    slope: Array
    value: Array  # (batch,)


def build_graph(batch: Observation, inputs: Inputs) -> Graph:
    view, patience, prior = network_input(batch, inputs)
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
    features = np.zeros((feature_count(inputs), *vertex.shape), np.float32)
    # Only ratios of weights reach the network.
    at, left = np.zeros((vertices, 4)), patience.take(position)
    _describe(vertex, p, weight / mean[row], left, at, features)
    if inputs.markets and "capacity" in batch:
        _describe_seats(vertex, left, batch["capacity"].take(position).astype(float), at, features[-SEAT_FEATURES:])
    for number, extra in enumerate(extras, BASE_FEATURES):
        features[number] = extra
    context = np.hstack([*view.context, np.ones((count, 1))]).astype(np.float32)
    if prior is None:
        offset, value = np.zeros(len(kept), np.float32), np.zeros(count, np.float32)
        prior = Prior(offset, offset + SHARPNESS, value)
    else:
        prior = Prior(
            prior.offset.take(kept).astype(np.float32), prior.slope.take(kept).astype(np.float32), prior.value
        )
    return Graph(row, slot, vertex, vertices, features, (p * weight).astype(np.float32), context, *prior)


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
        log_p, log_failure, log_w = math.log(p[e] + _FLOOR), math.log(failure + _FLOOR), math.log(w[e] + _FLOOR)
        for end in range(ends):
            own = at[vertex[end, e]]
            degree = own[_DEGREE]
            left = min(patience[end, e], degree)
            described = BaseFeatures(
                p=2 * p[e] - 1,
                log_p=log_p / 2,
                log_failure=log_failure / 2,
                w=capped - 1,
                expected=2 * p[e] * capped - 1,
                log_w=log_w / 2,
                share_of_heaviest=w[e] / own[_HEAVIEST],
                share_of_richest=p[e] * w[e] / own[_RICHEST],
                has_patience_1=np.float64(left == 1),
                has_patience_2=np.float64(left == 2),
                has_patience_3=np.float64(left == 3),
                can_probe_all=np.float64(left == degree),
                inverse_patience=1 / max(left, 1),
                inverse_degree=1 / degree,
                log_degree=math.log(min(degree, _MAX_DEGREE)) / 2,
                chance_of_no_match=math.exp(-own[_CHANCES] * left / degree),
                chance_of_only_failures=failure ** int(left),
            )
            for number, value in enumerate(described):
                features[number, end, e] = value


@jit_leaf
def _describe_seats(vertex: Array, patience: Array, capacity: Array, at: Array, features: Array) -> None:
    """Write the seat features, where they are not 0. `at` is as `_describe` left it."""
    ends, edges = vertex.shape
    for end in range(ends):
        for e in range(edges):
            degree, matches = at[vertex[end, e], _DEGREE], at[vertex[end, e], _CHANCES]
            seats = min(capacity[end, e], degree)
            if seats <= 1:
                continue
            left, failures = min(patience[end, e], degree), degree - matches
            described = SeatFeatures(
                has_2_seats=np.float64(seats == 2),
                further_seats=1 - 1 / seats,
                log_seats=math.log(min(seats, _MAX_SEATS)) / 2,
                has_seats_for_all=np.float64(seats == degree),
                demand=(matches - seats) / (matches + seats),
                endurance=(left * matches - seats * failures) / (left * matches + seats * failures + _TINY),
            )
            for number, value in enumerate(described):
                features[number, end, e] = value
