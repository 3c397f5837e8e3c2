"""The query model's control variate.

V is the sum over the vertices of the best even share that each may end up with.
"""

from typing import NamedTuple

import numpy as np

from stochmatch_env import BaseInstance, Model
from stochmatch_env.arrays import Array, incidence
from stochmatch_env.compilation import jit, jit_leaf, run_compiled
from stochmatch_env.games import FLIP, MOVE, Trace
from stochmatch_env.instances import parts_of

from ...estimation.control_variates import ControlVariate

_LONGEST_SCAN = 512  # Of a vertex's edges, which bounds the cost of a coin.
_MATCHING_WORK, _PACKING_WORK, _SOLVER_WORK = 3000.0, 150_000.0, 200_000.0  # For an edge, or for a call.


class _Edges(NamedTuple):
    members: Array
    coin: Array
    gain: Array
    p: Array  # Of each coin.
    w: Array
    share: Array
    start: Array  # Vertex v's edges are ranked[start[v]:start[v + 1]], by falling share.
    ranked: Array
    coin_start: Array  # The same for the edges that hold each coin.
    holders: Array


class QueryControlVariate(ControlVariate):
    """A policy's later tests are unknown. So one term counts on no edge beyond those already chosen, and one on all."""

    terms = 2

    def __init__(self, instance: BaseInstance, model: Model) -> None:
        parts, size = parts_of(instance), (instance.edges >= 0).sum(1)
        share = instance.w / size.clip(1)
        order = np.argsort(-share, kind="stable")
        start, ranked = incidence(instance.edges[order], instance.num_vertices)
        holders = incidence(parts.coin, len(parts.p))
        self._edges = _Edges(instance.edges, *parts, instance.w, share, start, order[ranked], *holders)
        per_edge = _MATCHING_WORK if instance.edges.shape[1] == 2 else _PACKING_WORK
        self.work = (1 + model.rounds / 2) * (_SOLVER_WORK + per_edge * instance.num_edges)

    def of(self, trace: Trace) -> Array:
        steps = len(trace.events) * len(self._edges.ranked)
        return run_compiled(_replay, self._edges, *trace, steps=steps) / self.terms


@jit_leaf
def _stars(edges: _Edges, vertices: Array, chance: Array) -> float:
    """Each vertex keeps the first of its edges that exists, as if they did so independently."""
    total = 0.0
    for v in vertices:
        none_yet = 1.0
        for e in edges.ranked[edges.start[v] : edges.start[v + 1]][:_LONGEST_SCAN]:
            reached, earned = 1.0, 0.0
            for part in range(edges.coin.shape[1]):
                if edges.coin[e, part] >= 0:
                    reached *= chance[edges.coin[e, part]]
                    earned += reached * edges.gain[e, part]
            if earned > 0:
                total += none_yet * edges.share[e] * earned / edges.w[e]
                none_yet *= 1 - earned / edges.w[e]
    return total


@jit
def _replay(edges: _Edges, start: Array, events: Array, cancelled: Array) -> Array:
    terms = np.zeros((len(start) - 1, 2))
    for episode in range(len(terms)):
        chosen, chances = np.zeros(len(edges.p), np.bool_), (np.zeros(len(edges.p)), edges.p.copy())
        for kind, index, result in events[start[episode] : start[episode + 1]]:
            if cancelled[0]:
                return terms
            if kind == MOVE and index < len(edges.coin):
                for coin in edges.coin[index]:
                    if coin >= 0 and not chosen[coin]:
                        chosen[coin], chances[0][coin] = True, edges.p[coin]
            elif kind == FLIP and chosen[index]:  # The others belong to the final packing, which pays its mean.
                members = np.unique(edges.members[edges.holders[edges.coin_start[index] : edges.coin_start[index + 1]]])
                for term, chance in enumerate(chances):
                    for outcome in (0, 1):
                        chance[index] = outcome
                        value = _stars(edges, members[members >= 0], chance)
                        terms[episode, term] += (result - edges.p[index]) * value * (1 if outcome else -1)
                    chance[index] = result
    return terms
