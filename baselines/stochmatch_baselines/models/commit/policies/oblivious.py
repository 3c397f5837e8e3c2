"""Random orders that ignore p and w (Costello et al. §1.2)."""

import numpy as np

from stochmatch_env import Instance
from stochmatch_env.arrays import Array, incidence
from stochmatch_env.compilation import jit, jit_leaf
from stochmatch_env.randomness import shuffle, subkey

from ....graphs.structure import sides
from ....methods.policy import OrderPolicy
from ....orderings.uniform import permutations


class RandomVertex(OrderPolicy):
    """Vertices take turns in random order, each trying its neighbours in a random order of its own."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def orders(self, keys: Array) -> Array:
        return _random_vertex(keys, self.instance.edges, self.instance.num_vertices)


class Ranking(OrderPolicy):
    """Vertices take turns in random order, each trying its neighbours in one shared random ranking.

    On a bipartite graph one side takes the turns and the other is ranked. Elsewhere one order serves as both.
    """

    def __init__(self, instance: Instance) -> None:
        side = sides(instance)
        self.edges, self.ranked = instance.edges, np.zeros(instance.num_vertices, np.int64) if side is None else side
        self.start, self.incident = incidence(instance.edges, instance.num_vertices)

    def orders(self, keys: Array) -> Array:
        return _ranking(keys, self.edges, self.ranked, self.start, self.incident)


@jit_leaf
def _group_by_turn(order: Array, edges: Array, turn: Array, counts: Array, out: Array) -> None:
    """Stably sort `order` by the turn of each edge's earlier end."""
    counts[:] = 0
    for e in order:
        counts[min(turn[edges[e, 0]], turn[edges[e, 1]]) + 1] += 1
    for position in range(1, len(counts)):
        counts[position] += counts[position - 1]
    for e in order:
        first = min(turn[edges[e, 0]], turn[edges[e, 1]])
        out[counts[first]] = e
        counts[first] += 1


@jit
def _random_vertex(keys: Array, edges: Array, vertices: int) -> Array:
    rows, counts = permutations(keys, len(edges)), np.empty(vertices + 1, np.int64)
    for i in range(len(keys)):
        turn = np.arange(vertices)
        shuffle(subkey(keys[i], -1), turn)
        _group_by_turn(rows[i].copy(), edges, turn, counts, rows[i])
    return rows


@jit
def _ranking(keys: Array, edges: Array, ranked: Array, start: Array, incident: Array) -> Array:
    n = len(ranked)
    rows, by_rank = np.empty((len(keys), len(edges)), np.int32), np.empty(len(edges) + 1, np.int32)
    turn, counts = np.empty(n, np.int64), np.empty(2 * n + 1, np.int64)
    for i in range(len(keys)):
        sequence, filled = np.arange(n), 0
        shuffle(keys[i], sequence)
        for position in range(n):
            turn[sequence[position]] = position + n * ranked[sequence[position]]
        for v in sequence:
            for slot in range(start[v], start[v + 1]):
                e = by_rank[filled] = incident[slot]
                filled += turn[edges[e, 0] + edges[e, 1] - v] < turn[v]
        _group_by_turn(by_rank[:-1], edges, turn, counts, rows[i])
    return rows
