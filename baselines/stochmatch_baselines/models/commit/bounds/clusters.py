"""Small subgraphs as pieces of a splitting bound, each solved exactly.

A cluster is solved hundreds of times under changing weights, so its states are laid out once as a list of
*moves*, each (state, edge, state on success, state on failure). The list keeps three invariants:

- States are numbered within their cluster. _EMPTY has no edges and is worth 0; _ROOT is the start.
- A state's moves are adjacent, and come after the moves of every state that they lead to.
- Row 0 is a placeholder, which stands for "stop".

So one pass forwards gives every value, and one pass backwards how often the best policy probes each edge.
"""

import heapq
from typing import Any

import numpy as np

from stochmatch_env import BaseInstance
from stochmatch_env.arrays import Array, incidence
from stochmatch_env.compilation import jit_inner, jit_leaf
from stochmatch_env.transitions import within_patience

from ....graphs.structure import relabel
from ....search.bitsets import count_bits, lowest_bit
from ....search.memo import ENTRY, find_slot
from ..exact import states
from ..exact.states import after_failure, after_success, cap_budget, first_component

_SPLIT = -1  # In place of an edge: the state is the sum of its two successors.
_EMPTY, _ROOT = 0, 1
_STOP = 0  # The placeholder's row.

# Any choice of clusters gives a bound. These settings only make it tight.
_MIN_SEED_USAGE = 0.05  # An edge that is probed less often starts no cluster.
_USAGE_FLOOR = 0.02  # Lets an edge that is never probed join one.
_FADING = 0.5  # Of an edge's pull, with each step away from the seed.


def choose_clusters(instance: BaseInstance, usage: Array, size: int, most: int) -> list[Array]:
    """Around each much-probed edge, the `size` nearby edges that are probed most."""
    start, incident = incidence(instance.edges, instance.num_vertices)
    priority = ((usage + _USAGE_FLOOR) * np.sqrt(instance.p)).tolist()
    around = [
        heapq.nlargest(size, incident[start[v] : start[v + 1]].tolist(), key=priority.__getitem__)
        for v in range(instance.num_vertices)
    ]
    ends, clusters = instance.edges.tolist(), dict[tuple[int, ...], None]()
    for seed in np.argsort(-usage * instance.p * instance.w, kind="stable")[:most].tolist():
        if usage[seed] >= _MIN_SEED_USAGE:
            clusters[_grow(seed, size, ends, around, priority)] = None
    return [np.array(cluster) for cluster in clusters]


def _grow(
    seed: int, size: int, ends: list[list[int]], around: list[list[int]], priority: list[float]
) -> tuple[int, ...]:
    """`pull` scores each edge that touches the cluster but is not in it. The strongest joins next."""
    pull, chosen, reached = {seed: 1.0}, list[int](), set[int]()
    while pull and len(chosen) < size:
        edge = max(pull, key=pull.__getitem__)
        nearness = 1.0 if edge == seed else _FADING * min(pull[edge], 1.0)
        chosen.append(edge)
        del pull[edge]
        for v in (v for v in ends[edge] if v not in reached):
            reached.add(v)
            for other in around[v]:
                if other not in chosen:
                    pull[other] = pull.get(other, 0.0) + nearness * priority[other]
    return tuple(sorted(chosen))


class Clusters:
    def __init__(self, instance: BaseInstance, clusters: list[Array]) -> None:
        self.slots = np.concatenate(clusters)
        self.p = instance.p[self.slots]
        layouts = []
        for edges in clusters:
            vertices, ends = relabel(instance.edges[edges])
            graph, patience = np.zeros(1, states.GRAPH)[0], instance.capped_patience[vertices]
            capacity = instance.capacity[vertices]
            states.describe(graph, ends, instance.p[edges], instance.w[edges], patience, capacity)
            root = states.pack(graph, within_patience(ends, patience), patience, capacity)
            layouts.append(_lay_out(graph, root, len(edges)))
        self.moves = np.concatenate(layouts)
        self.first_move = np.cumsum([0, *map(len, layouts)])
        self.first_slot = np.cumsum([0, *map(len, clusters)])
        most = max(map(len, layouts)) + 1
        self._memory = np.zeros(most), np.zeros(most), np.zeros(most, np.int64)

    def solve(self, shares: Array, reach: Array) -> float:
        return _solve(self.moves, self.first_move, self.first_slot, self.p, shares, reach, *self._memory)


def _lay_out(graph: Any, root: tuple[int, int], edges: int) -> Array:
    """The moves, in the order of their states' sizes."""
    count, size = 0, 4 << edges
    while count == 0:
        found, moves = np.zeros((size // 2, 2), np.int64), np.empty((size // 2 * max(edges, 1), 5), np.int32)
        count, size = _find_moves(graph, *root, np.zeros(size, ENTRY), found, moves), 4 * size
    return moves[np.argsort(moves[:count, 0], kind="stable"), 1:]


@jit_inner
def _number(graph: Any, live: int, budget: int, table: Array, found: Array) -> int:
    """The state's row in `found`, where it is added if new. Row 0, of the empty state, counts the others."""
    if live == 0:
        return _EMPTY
    budget = cap_budget(graph, live, budget)
    slot = find_slot(table, live, budget)
    if table[slot].live == 0:
        found[0, 0] += 1
        table[slot].live, table[slot].budget, table[slot].value = live, budget, found[0, 0]
        found[found[0, 0], 0], found[found[0, 0], 1] = live, budget
    return int(table[slot].value)


@jit_leaf
def _find_moves(graph: Any, live: int, budget: int, table: Array, found: Array, moves: Array) -> int:
    """Write each move after its state's size. Returns their number, or 0 if the states do not fit in `found`."""
    for column, value in enumerate((0, _EMPTY, _SPLIT, _EMPTY, _EMPTY)):
        moves[0, column] = value
    _number(graph, live, budget, table, found)
    state, count = _ROOT, 1
    while state <= found[0, 0]:
        live, budget = found[state, 0], found[state, 1]
        part, size, todo = first_component(graph, live), count_bits(live), live
        if found[0, 0] + 2 * size >= len(found):
            return 0
        while todo:
            if part == live:
                e, todo = lowest_bit(todo), todo & (todo - 1)
                first, second = after_success(graph, live, budget, e), after_failure(graph, live, budget, e)
            else:
                e, todo, first, second = _SPLIT, 0, (part, budget), (live & ~part, budget)
            one = _number(graph, first[0], first[1], table, found)
            other = _number(graph, second[0], second[1], table, found)
            for column, value in enumerate((size, state, e, one, other)):
                moves[count, column] = value
            count += 1
        state += 1
    return count


@jit_leaf
def _solve(
    moves: Array,
    first_move: Array,
    first_slot: Array,
    p: Array,
    shares: Array,
    reach: Array,
    value: Array,
    visits: Array,
    best: Array,
) -> float:
    total = 0.0
    reach[:] = 0.0
    for c in range(len(first_move) - 1):
        own, s = moves[first_move[c] : first_move[c + 1]], first_slot[c]
        total += _solve_one(own, p[s:], shares[s:], reach[s:], value, visits, best)
    return total


@jit_inner
def _solve_one(moves: Array, p: Array, shares: Array, reach: Array, value: Array, visits: Array, best: Array) -> float:
    """The cluster's optimum. `best` holds each state's best move, in the order in which the states come."""
    if len(moves) == 1:
        return 0.0
    count = 0
    for i in range(1, len(moves)):
        state, e, one, other = moves[i, 0], moves[i, 1], moves[i, 2], moves[i, 3]
        if state != moves[i - 1, 0]:
            count += 1
            value[state], visits[state], best[count] = 0.0, 0.0, _STOP
        worth = (
            value[one] + value[other] if e == _SPLIT else p[e] * (shares[e] + value[one]) + (1 - p[e]) * value[other]
        )
        if worth > value[state]:
            value[state], best[count] = worth, i
    visits[_ROOT] = 1.0
    for position in range(count, 0, -1):
        i = best[position]
        state, e, one, other = moves[i, 0], moves[i, 1], moves[i, 2], moves[i, 3]
        if i != _STOP and visits[state] > 0:
            visits[one] += visits[state] * (1.0 if e == _SPLIT else p[e])
            visits[other] += visits[state] * (1.0 if e == _SPLIT else 1 - p[e])
            if e != _SPLIT:
                reach[e] += visits[state]
    return value[_ROOT]
