"""The optimal policy of the query model, by trying every set of tests in every round.

Edges must exist independently, so exchanges that share arcs are outside it.
"""

from functools import partial
from typing import Any, NamedTuple

import numba
import numpy as np

from stochmatch_env import BaseInstance, Exchanges, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit_inner, jit_leaf, jit_with

from ...methods.policy import OutsideModelError
from ...search.bitsets import bits_at, bits_of, count_bits, lowest_bit
from ...search.memo import ALLOWANCE, ENTRY, MAX_STATES, USE_BOUNDS, Memo, find_slot, remember
from ...search.partial_round import NONE, NOT_BEGUN, ROUND_TYPE, PartialRound, closed

MAX_EDGES, MAX_LIMITED = 16, 15
_BITS, _FIELD = 4, 15  # A vertex with fewer tests than edges has at most 15.
_NO_LIMITS = 2 ** (_BITS * MAX_LIMITED) - 1
_UNKNOWN_SHIFT, _ROUNDS_SHIFT, _SIZE_SHIFT = 16, 32, 40  # In a state's key, above its confirmed edges.

_SETS = np.dtype(
    [
        ("untested", "i8"),  # Whether the packing may use unknown edges.
        ("limited", "i8"),  # How many vertices have a field.
        *[(name, "f8", MAX_EDGES) for name in ("p", "w")],
        ("near", "i8", MAX_EDGES),  # Each edge and those that touch it.
        ("cost", "i8", MAX_EDGES),  # What a test of it takes from `budget`.
        ("at", "i8", MAX_LIMITED),  # The edges of each vertex that has a field.
    ],
    align=True,
)


class _State(NamedTuple):
    confirmed: int  # This and the next are sets of edges, as bits.
    unknown: int  # Those that are untested and still matter.
    budget: int  # A field of bits for each vertex that has fewer tests than edges: the tests that it has left.
    rounds: int  # Those that are left, this one included.
    size: int  # The most tests in a round.


_STATE_TYPE = numba.typeof(_State(NONE, NONE, NONE, NONE, NONE))
_SIGNATURE = numba.float64(
    numba.from_dtype(_SETS), _STATE_TYPE, ROUND_TYPE, numba.from_dtype(ALLOWANCE), numba.from_dtype(ENTRY)[::1]
)


class QuerySolver:
    def __init__(self, instance: BaseInstance, untested: bool, max_states: int = MAX_STATES) -> None:
        if isinstance(instance, Exchanges):
            raise OutsideModelError(f"the query solver takes no longer cycles or chains: {USE_BOUNDS}")
        count, self._limited = instance.num_edges, np.flatnonzero(instance.patience < instance.degree)
        if count > MAX_EDGES or len(self._limited) > MAX_LIMITED:
            limits = f"{MAX_EDGES} edges and {MAX_LIMITED} vertices with fewer tests than edges"
            raise TooLargeError(
                f"the query solver takes {limits}, not {count:,} and {len(self._limited):,}: {USE_BOUNDS}"
            )
        self.instance, self._useful = instance, bits_of(instance.p * instance.w)
        members = [set(row) - {-1} for row in instance.edges.tolist()]
        holds = np.array([[v in own for v in self._limited] for own in members]).reshape(count, len(self._limited))
        self._units = 1 << _BITS * np.arange(len(self._limited))
        self._sets = sets = np.zeros(1, _SETS)[0]
        sets["untested"], sets["limited"] = untested, len(self._limited)
        sets["p"][:count], sets["w"][:count], sets["cost"][:count] = instance.p, instance.w, holds @ self._units
        sets["near"][:count] = [bits_of(np.array([bool(own & other) for other in members])) for own in members]
        sets["at"][: len(self._limited)] = list(map(bits_of, holds.T))
        self._memo = Memo("the query solver", max_states)

    def value(self, rounds: int, size: int | None) -> float:
        budget = self._budget(self.instance.patience)
        return self._run(_State(NONE, self._useful, budget, int(rounds), int(size or MAX_EDGES)), NOT_BEGUN)

    def action_values(
        self, revealed: Array, patience: Array, selected: Array, edges: Array, rounds: int, size: int
    ) -> list[float]:
        """The value of adding each of these legal edges to the round, and then that of ending it."""
        confirmed, unknown = bits_of(revealed > 0) & self._useful, bits_of(revealed == 0) & self._useful
        state = _State(confirmed, unknown, self._budget(patience), rounds, size)
        chosen, room = bits_of(selected) & self._useful, size - int(selected.sum())
        values = []
        for e in edges.tolist():
            paid = state._replace(budget=state.budget - int(self._sets["cost"][e]))
            addable = _affordable(self._sets, bits_at(edges) & ~(1 << e), paid.budget)
            values.append(self._run(paid, PartialRound(chosen | 1 << e, addable, room - 1)))
        return [*values, self._run(state, PartialRound(chosen, addable=NONE, room=NONE))]

    def _run(self, state: _State, current: PartialRound) -> float:
        return self._memo.run(partial(_search, self._sets, state, current))

    def _budget(self, patience: Array) -> int:
        return int(patience[self._limited] @ self._units)


@jit_leaf
def _affordable(sets: Any, edges: int, budget: int) -> int:
    for v in range(sets.limited):
        if budget >> (_BITS * v) & _FIELD == 0:
            edges &= ~sets.at[v]
    return edges


@jit_inner
def _capped(sets: Any, edges: int, budget: int) -> int:
    """No vertex needs more tests than it has edges, and so equal states get equal keys."""
    capped = 0
    for v in range(sets.limited):
        capped |= min(budget >> (_BITS * v) & _FIELD, count_bits(edges & sets.at[v])) << (_BITS * v)
    return capped


@jit_inner
def _untestable(confirmed: int, unknown: int) -> _State:
    """A state in which only the packing is left to choose."""
    return _State(confirmed, unknown, budget=NONE, rounds=NONE, size=NONE)


@jit_with(_SIGNATURE, _nrt=False)
def _search(sets: Any, state: _State, current: PartialRound, allowance: Any, table: Array) -> float:
    """The value of a state whose `budget` has paid for the tests that the `current` round has chosen.

    Only states whose round has not begun are remembered.
    """
    confirmed, unknown, budget, rounds, size = state
    chosen, addable, room = current
    allowance.steps -= 1
    if allowance.steps < 0 or allowance.room < 0:
        return 0.0
    if room > 0 and addable:  # Add the first edge to the round, or leave it out.
        e, rest = lowest_bit(addable), addable & (addable - 1)
        paid = _State(confirmed, unknown, budget - sets.cost[e], rounds, size)
        longer = PartialRound(chosen | 1 << e, _affordable(sets, rest, paid.budget), room - 1)
        added = _search(sets, paid, longer, allowance, table)
        return max(added, _search(sets, state, PartialRound(chosen, rest, room), allowance, table))
    if room > 0 and (chosen == 0 or (rounds == 1 and _affordable(sets, unknown & ~chosen, budget))):
        return 0.0  # An empty round never helps, nor does a last one that leaves a test unused.
    if room != NOT_BEGUN.room:  # Make the round's first test, or go on to the next round.
        if chosen == 0:
            return _search(sets, _State(confirmed, unknown, budget, rounds - 1, size), NOT_BEGUN, allowance, table)
        e, later = lowest_bit(chosen), closed(chosen & (chosen - 1))
        unknown &= ~(1 << e)
        passed = _search(sets, _State(confirmed | 1 << e, unknown, budget, rounds, size), later, allowance, table)
        failed = _search(sets, _State(confirmed, unknown, budget, rounds, size), later, allowance, table)
        return sets.p[e] * passed + (1 - sets.p[e]) * failed

    testable = _affordable(sets, unknown, budget) if rounds > 0 else 0
    unknown, count = unknown if sets.untested else testable, count_bits(testable)
    if confirmed | unknown == 0:
        return 0.0
    rounds, size, budget = min(max(rounds, 0), count), min(size, count), _capped(sets, testable, budget)
    if size == count and budget == _capped(sets, testable, _NO_LIMITS):  # Everything can be tested at once.
        rounds = min(rounds, 1)
    key = confirmed | unknown << _UNKNOWN_SHIFT | rounds << _ROUNDS_SHIFT | size << _SIZE_SHIFT
    slot = find_slot(table, key, budget)
    if table[slot].live:
        return table[slot].value
    if testable:
        empty = PartialRound(chosen=NONE, addable=testable, room=size)
        value = _search(sets, _State(confirmed, unknown, budget, rounds, size), empty, allowance, table)
    else:  # The best packing: take the first edge or leave it.
        e = lowest_bit(confirmed | unknown)
        apart, others = ~sets.near[e], ~(1 << e)
        taken = sets.w[e] if confirmed >> e & 1 else sets.p[e] * sets.w[e]
        taken += _search(sets, _untestable(confirmed & apart, unknown & apart), NOT_BEGUN, allowance, table)
        left_out = _search(sets, _untestable(confirmed & others, unknown & others), NOT_BEGUN, allowance, table)
        value = max(taken, left_out)
    return remember(allowance, table, key, budget, value)
