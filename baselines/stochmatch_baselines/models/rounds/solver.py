"""The optimal policy of the rounds model, by trying every matching in every round."""

from functools import partial
from typing import Any, NamedTuple

import numba
import numpy as np

from stochmatch_env import BaseInstance, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit_leaf, jit_with
from stochmatch_env.transitions import within_patience

from ...graphs.structure import relabel
from ...search.bitsets import bits_at, bits_of, count_bits, lowest_bit
from ...search.memo import ALLOWANCE, ENTRY, MAX_STATES, USE_BOUNDS, Memo, find_slot, remember
from ...search.partial_round import NONE, NOT_BEGUN, ROUND_TYPE, PartialRound, closed
from ..commit.exact.states import (
    GRAPH,
    after_failure,
    after_success,
    cap_budget,
    describe,
    first_component,
    pack,
    probes_left,
    seats_left,
)

MAX_EDGES = 24
_ROUNDS_SHIFT, _SIZE_SHIFT = 32, 40  # In a state's key, above its live edges.


class _State(NamedTuple):
    live: int  # This and the next are packed as in the commit model's solver.
    budget: int
    rounds: int  # Those that are left, this one included.
    size: int  # The most edges in a round.


_STATE_TYPE = numba.typeof(_State(NONE, NONE, NONE, NONE))
_SIGNATURE = numba.float64(
    numba.from_dtype(GRAPH), _STATE_TYPE, ROUND_TYPE, numba.from_dtype(ALLOWANCE), numba.from_dtype(ENTRY)[::1]
)


class RoundsSolver:
    def __init__(self, instance: BaseInstance, max_states: int = MAX_STATES) -> None:
        if instance.num_edges > MAX_EDGES:
            raise TooLargeError(f"the rounds solver takes {MAX_EDGES} edges, not {instance.num_edges:,}: {USE_BOUNDS}")
        self.instance, self._useful = instance, instance.p * instance.w > 0
        self._vertices, ends = relabel(instance.edges)
        self._graph = np.zeros(1, GRAPH)[0]
        limits = instance.capped_patience[self._vertices], instance.capacity[self._vertices]
        describe(self._graph, ends, instance.p.copy(), instance.w.copy(), *limits)
        self._memo = Memo("the rounds solver", max_states)

    def value(self, rounds: int, size: int | None) -> float:
        patience = self.instance.capped_patience
        live, budget = self._pack(within_patience(self.instance.edges, patience), patience, self.instance.capacity)
        return self._run(_State(live, budget, int(rounds), int(size or MAX_EDGES)), NOT_BEGUN)

    def action_values(
        self, live: Array, patience: Array, capacity: Array, selected: Array, edges: Array, rounds: int, size: int
    ) -> list[float]:
        """The value of adding each of these legal edges to the round, and then that of ending it."""
        state, chosen = _State(*self._pack(live, patience, capacity), rounds, size), bits_of(selected)
        legal, room = bits_at(edges), size - chosen.bit_count()
        values = []
        for e in edges.tolist():
            addable = legal & ~_blocked(self._graph, state, chosen | 1 << e, e)
            values.append(self._run(state, PartialRound(chosen | 1 << e, addable, room - 1)))
        return [*values, self._run(state, PartialRound(chosen, addable=NONE, room=NONE))]

    def _run(self, state: _State, current: PartialRound) -> float:
        return self._memo.run(partial(_search, self._graph, state, current))

    def _pack(self, live: Array, patience: Array, capacity: Array) -> tuple[int, int]:
        useful = (live[: len(self._useful)] != 0) & self._useful
        return pack(self._graph, useful, patience[self._vertices], capacity[self._vertices])


@jit_leaf
def _blocked(graph: Any, state: _State, chosen: int, edge: int) -> int:
    """An edge that has just been chosen, and the edges at whichever of its ends the round has now filled."""
    if graph.seated == 0:
        return graph.near[edge]
    blocked = 1 << edge
    for v in (graph.u[edge], graph.v[edge]):
        room = min(seats_left(graph, state.budget, v), probes_left(graph, state.live, state.budget, v))
        if count_bits(chosen & graph.at[v]) >= room:
            blocked |= graph.at[v]
    return blocked


@jit_with(_SIGNATURE, _nrt=False)
def _search(graph: Any, state: _State, current: PartialRound, allowance: Any, table: Array) -> float:
    """The value of a state in the `current` round. Only states whose round has not begun are remembered."""
    live, budget, rounds, size = state
    chosen, addable, room = current
    allowance.steps -= 1
    if allowance.steps < 0 or allowance.room < 0 or live == 0 or rounds == 0:
        return 0.0
    if room > 0 and addable:  # Add the first edge to the round, or leave it out.
        e = lowest_bit(addable)
        longer = PartialRound(chosen | 1 << e, addable & ~_blocked(graph, state, chosen | 1 << e, e), room - 1)
        added, rest = _search(graph, state, longer, allowance, table), addable & ~(1 << e)
        if chosen | rest == 0:  # An empty round never helps.
            return added
        return max(added, _search(graph, state, PartialRound(chosen, rest, room), allowance, table))
    if room != NOT_BEGUN.room:  # Make the round's first probe, or go on to the next round.
        if chosen == 0:
            return _search(graph, _State(live, budget, rounds - 1, size), NOT_BEGUN, allowance, table)
        e, later = lowest_bit(chosen), closed(chosen & (chosen - 1))
        value = graph.p[e] * graph.w[e]
        rest, seats = after_success(graph, live, budget, e)
        matched = _search(graph, _State(rest, seats, rounds, size), later, allowance, table)
        if rounds == 1 or graph.p[e] == 1:
            return value + matched
        failed, spent = after_failure(graph, live, budget, e)
        unmatched = _search(graph, _State(failed, spent, rounds, size), later, allowance, table)
        return value + graph.p[e] * matched + (1 - graph.p[e]) * unmatched

    count = count_bits(live)
    rounds, size = min(rounds, count), min(size, count)
    budget = cap_budget(graph, live, budget) if rounds > 1 or graph.seated else 0
    key = live | rounds << _ROUNDS_SHIFT | size << _SIZE_SHIFT
    slot = find_slot(table, key, budget)
    if table[slot].live:
        return table[slot].value
    part = first_component(graph, live) if size == count else live  # Without a limit, components add up.
    if part != live:
        value = _search(graph, _State(part, budget, rounds, size), NOT_BEGUN, allowance, table)
        value += _search(graph, _State(live & ~part, budget, rounds, size), NOT_BEGUN, allowance, table)
    elif rounds == 1 and graph.seated == 0:  # A heaviest matching: take the first edge or leave it.
        e = lowest_bit(live)
        apart = live & ~graph.near[e] if size > 1 else NONE
        taken = graph.p[e] * graph.w[e]
        taken += _search(graph, _State(apart, NONE, rounds, size - 1), NOT_BEGUN, allowance, table)
        left_out = _search(graph, _State(live & (live - 1), NONE, rounds, size), NOT_BEGUN, allowance, table)
        value = max(taken, left_out)
    else:
        empty = PartialRound(chosen=NONE, addable=live, room=size)
        value = _search(graph, _State(live, budget, rounds, size), empty, allowance, table)
    return remember(allowance, table, key, budget, value)
