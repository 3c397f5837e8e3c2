"""The commit model's control variate: V is the sum of each vertex's best list, at its shares of the weights."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stochmatch_env import UNLIMITED, BaseInstance, Model
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit_inner, jit_leaf
from stochmatch_env.games import FLIP, Trace
from stochmatch_env.transitions import apply_outcome, first_capacity

from ...estimation.control_variates import ControlVariate
from ...graphs.stars import guess_sorted
from ...graphs.structure import other_slots
from ...relaxations.steps import geometric_steps
from .bounds.splitting import descend, tightest
from .bounds.star import Stars

# These bound the cost of a probe, whatever the degrees.
_LONGEST_LIST = 32
_LONGEST_SCAN = 512  # The slots of a vertex among which its list is looked for.
_HUB_DEGREE = 160  # Past this, the stars of a vertex's neighbours are left as they are.
_DESCENT_WORK, _DESCENT_STEPS = 10_000_000, (10, 200)  # Edges × steps, and the range of the steps.
_EDGE_WORK, _STAR_WORK = 100.0, 60.0


class _Graph(NamedTuple):
    """Vertex v's slots are start[v]:start[v + 1], by falling share."""

    ends: Array
    p: Array
    start: Array
    edge: Array
    share: Array
    neighbour: Array
    mate: Array  # The same edge's slot at the neighbour.


class _State(NamedTuple):
    patience: Array
    capacity: Array  # Empty without capacities.
    probed: Array
    listed: Array  # For each slot, whether it was in its vertex's best list when that was last solved.
    # Working memory.
    slots: Array
    worth: Array
    chance: Array
    reach: Array
    table: Array
    affected: Array
    marked: Array


@lru_cache(maxsize=2)
def _graph(instance: BaseInstance) -> _Graph:
    """Cached, since every policy of a table asks for the same."""
    stars = Stars(instance, limit_failures=False)
    count = int(np.clip(_DESCENT_WORK // (instance.num_edges + 1), *_DESCENT_STEPS))
    shares = tightest(descend([stars], instance.w, stars.even_shares(), geometric_steps(0.5, 0.005, count))).shares
    owner = np.repeat(np.arange(instance.num_vertices), instance.degree)
    order = np.lexsort((-shares, owner))
    edge = stars.slots[order]
    mate = other_slots(edge)
    return _Graph(instance.edges, instance.p, stars.start, edge, shares[order], owner[mate], mate)


class StarControlVariate(ControlVariate):
    """A probe changes only the stars at its ends, and those of the neighbours that were counting on them.

    With rounds, a list is no longer than the rounds that remain.
    """

    def __init__(self, instance: BaseInstance, model: Model) -> None:
        self._instance, self._graph = instance, _graph(instance)
        self._rounds = model.rounds if model.has_rounds else UNLIMITED
        expected_matches = np.bincount(instance.edges.ravel(), instance.p.repeat(2), instance.num_vertices)
        seats = instance.capacity.clip(1)
        probes = (
            np.minimum(instance.capped_patience + seats - 1, instance.degree / (expected_matches / seats).clip(1)).sum()
            / 2
        )
        listed = instance.capped_patience.clip(0, _LONGEST_LIST) @ (instance.degree / (2 * instance.num_edges + 1))
        self.work = _EDGE_WORK * instance.num_edges + _STAR_WORK * probes * (1 + listed) * (1 + listed / 4)

    def of(self, trace: Trace) -> Array:
        n, m, room = self._instance.num_vertices, self._instance.num_edges, _LONGEST_LIST + 1
        lists = np.empty(room, np.int64), np.empty(room), np.empty(room), np.empty(room), np.empty(room * room)
        capacity = first_capacity(self._instance)
        flags = np.zeros(m, bool), np.zeros(2 * m, bool)
        state = _State(np.zeros(n, np.int32), capacity.copy(), *flags, *lists, np.empty(n, np.int64), np.zeros(n, bool))
        terms, listed_at_first = np.zeros(trace.episodes), np.zeros(2 * m, bool)
        _replay(
            self._graph, state, self._instance.capped_patience, capacity, self._rounds, *trace, listed_at_first, terms
        )
        return terms[:, None]


@jit_leaf
def _replay(
    graph: _Graph,
    state: _State,
    patience: Array,
    capacity: Array,
    rounds: int,
    start: Array,
    events: Array,
    listed_at_first: Array,
    terms: Array,
) -> None:
    longest = 0
    for v in range(len(patience)):
        state.patience[v], longest = patience[v], max(longest, min(patience[v], _LONGEST_LIST))
    _solve_all(graph, state, rounds - 1)
    for slot in range(len(listed_at_first)):
        listed_at_first[slot] = state.listed[slot]
    for episode in range(len(terms)):
        for v in range(len(patience)):
            state.patience[v] = patience[v]
        for v in range(len(capacity)):
            state.capacity[v] = capacity[v]
        for slot in range(len(listed_at_first)):
            state.listed[slot], state.probed[slot // 2] = listed_at_first[slot], False
        later_rounds = rounds - 1
        for event in range(start[episode], start[episode + 1]):
            kind, index, result = events[event, 0], events[event, 1], events[event, 2]
            if kind == FLIP:
                terms[episode] += (result - graph.p[index]) * _probe(graph, state, later_rounds, index, result != 0)
            elif index == len(graph.p):
                later_rounds -= 1
                if 0 < later_rounds < longest:
                    _solve_all(graph, state, later_rounds)


@jit_inner
def _solve_all(graph: _Graph, state: _State, rounds: int) -> None:
    for v in range(len(state.patience)):
        _solve(graph, state, v, rounds)


@jit_inner
def _solve(graph: _Graph, state: _State, v: int, rounds: int) -> float:
    """The value of v's best list. Notes which slots are in it."""
    seats = state.capacity[v] if len(state.capacity) else 1
    limit, count = min(state.patience[v], rounds * seats), 0
    if limit <= 0:
        return 0.0
    for slot in range(graph.start[v], min(graph.start[v + 1], graph.start[v] + _LONGEST_SCAN)):
        if count == _LONGEST_LIST or graph.share[slot] <= 0:
            break
        if state.patience[graph.neighbour[slot]] > 0 and not state.probed[graph.edge[slot]]:
            state.slots[count], state.worth[count] = slot, graph.share[slot]
            state.chance[count] = graph.p[graph.edge[slot]]
            count += 1
    value = guess_sorted(state.worth, state.chance, count, limit, seats, state.table, state.reach)
    for position in range(count):
        state.listed[state.slots[position]] = state.reach[position] > 0
    return value


@jit_inner
def _probe(graph: _Graph, state: _State, rounds: int, edge: int, success: bool) -> float:
    """Apply a probe, and return V after its success less V after its failure."""
    u, v = graph.ends[edge, 0], graph.ends[edge, 1]
    state.affected[0], state.affected[1], count = u, v, 2
    state.marked[u] = state.marked[v] = True
    for end in (u, v):
        if graph.start[end + 1] - graph.start[end] > _HUB_DEGREE:
            continue
        for slot in range(graph.start[end], graph.start[end + 1]):
            other = graph.neighbour[slot]
            if state.listed[graph.mate[slot]] and state.patience[other] > 0 and not state.marked[other]:
                state.affected[count], state.marked[other] = other, True
                count += 1
    state.probed[edge] = True
    before_u, before_v, difference = state.patience[u], state.patience[v], 0.0
    seats_u, seats_v = (state.capacity[u], state.capacity[v]) if len(state.capacity) else (np.int32(1), np.int32(1))
    for outcome in (not success, success):  # The real outcome goes last, and so stays.
        state.patience[u], state.patience[v] = before_u, before_v
        if len(state.capacity):
            state.capacity[u], state.capacity[v] = seats_u, seats_v
        apply_outcome(state.patience, state.capacity, u, v, outcome)
        for vertex in state.affected[:count]:
            difference += _solve(graph, state, vertex, rounds) * (1 if outcome else -1)
            state.marked[vertex] = False
    return difference
