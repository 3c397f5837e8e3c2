"""A finite automaton for each vertex: what it remembers of its failures. The penalties c depend on its state.

A *slot* is one end of an edge. A *move* probes a slot in a state, and names the state that its failure leads to. A
success, or a failure that uses up the patience, leads to the state GONE.

Take a vertex with the edges a, b and c, and a patience of 3. If it remembered every failed edge, it would need the
7 states {}, {a}, {b}, {c}, {a, b}, {a, c} and {b, c}, and a vertex of 30 edges would need far too many. So it
remembers how many probes have failed, and only which of its most important edges, the *key* edges, are among them.
With a as the only key edge, the automaton is:

| State | Failures | a has failed | A failure of a leads to | A failure of b or c leads to |
|---|---|---|---|---|
| 0 | 0 | no | 1 | 2 |
| 1 | 1 | yes | | 3 |
| 2 | 1 | no | 3 | 4 |
| 3 | 2 | yes | | GONE |
| 4 | 2 | no | GONE | |

State 2 does not know whether b or c failed, so a path may probe b twice, which no real policy can. That only raises
the best value in hindsight, so the bound stays valid; and `relaxed` charges a toll for it. A vertex gets as many key
edges as its share of the moves allows, at best all. Where even counting its failures is too costly, or tells nothing,
it is *free*: it has one state, and ignores its patience.

With several seats a vertex also counts its successes, and remembers which key edges it has probed. A success then
leads to a state of its own, unless it takes the last seat.

Moves are sorted by vertex and then by state, and lead only to later states.
"""

import math
from functools import cache

import numpy as np

from stochmatch_env.arrays import Array

from ....graphs.structure import other_slots
from ..bounds.star import Stars
from .relaxed import GONE, Automata

_MOST_MOVES = 6_000_000
_VERTEX_MOVES = 1100
_MOST_KEYS = 60  # They are bits of an integer.


def _count_moves(degree: int, limit: int, seats: int, keys: int) -> int:
    """A state with n probed keys may have any number of probes that the other edges can make up."""
    splits = np.convolve(np.ones(limit, int), np.ones(seats, int))  # Of each number of probes, into the two outcomes.
    sizes = range(min(keys + 1, len(splits)))
    return sum(math.comb(keys, n) * int(splits[n : n + degree - keys + 1].sum()) * (degree - n) for n in sizes)


@cache
def _affordable_keys(degree: int, limit: int, seats: int, room: int) -> int | None:
    """None for a free vertex."""
    if limit * seats <= 1:
        return 0
    if degree * limit * seats > max(room, _VERTEX_MOVES * 3):
        return None
    fitting = [keys for keys in range(min(degree, _MOST_KEYS) + 1) if _count_moves(degree, limit, seats, keys) <= room]
    return None if limit == degree and degree not in fitting else max(fitting, default=0)


@cache
def _automaton(degree: int, limit: int, seats: int, keys: int) -> tuple[Array, Array]:
    """Each state's probed keys, and the moves. GONE is -1.

    A move is its source, its rank, its targets on failure and on success, and the failures and successes before it.
    """
    states, moves = [(0, 0, 0)], []
    number = {states[0]: 0}

    def numbered(failures: int, successes: int, probed: int) -> int:
        if failures == limit or successes == seats or failures + successes == degree:
            return -1
        if (failures, successes, probed) not in number:
            number[failures, successes, probed] = len(states)
            states.append((failures, successes, probed))
        return number[failures, successes, probed]

    for source, (failures, successes, probed) in enumerate(states if limit else ()):  # It grows as states are found.
        others_left = degree - keys > failures + successes - probed.bit_count()
        for rank in range(degree if others_left else keys):
            if rank < keys and probed >> rank & 1:
                continue
            after = probed | (1 << rank if rank < keys else 0)
            targets = numbered(failures + 1, successes, after), numbered(failures, successes + 1, after)
            moves.append((source, rank, *targets, failures, successes))
    return np.array([probed for *_, probed in states]), np.array(moves, np.int64).reshape(-1, 6)


def build_automata(stars: Stars, limit: Array, importance: Array) -> Automata:
    """`limit` is each vertex's patience, capped at its degree. The slots of greatest `importance` are the keys."""
    degree, slots = np.diff(stars.start), len(stars.slots)
    ranked = np.lexsort((-importance, np.repeat(np.arange(len(degree)), degree)))
    rank = np.argsort(ranked) - stars.start[:-1].repeat(degree)
    blocks, probed_keys = [np.zeros((0, 6), np.int64)], [np.zeros(1, np.int64)]
    first_state, free, keys_of = [GONE + 1], np.zeros(len(degree), bool), degree.copy()
    for v, (d, t, c) in enumerate(zip(degree.tolist(), limit.tolist(), stars.seats.tolist(), strict=True)):
        keys = _affordable_keys(d, t, c, min(_VERTEX_MOVES, _MOST_MOVES * d // max(slots, 1)))
        free[v] = keys is None
        if keys is not None and t * c > 1:
            keys_of[v] = keys
        probed, local = _automaton(d, 1, 1, 0) if keys is None else _automaton(d, t, c, keys)
        moves = local + np.array([first_state[-1], stars.start[v], first_state[-1], first_state[-1], 0, 0])
        moves[:, 1] = ranked[moves[:, 1]]
        moves[local < 0] = GONE
        blocks.append(moves)
        probed_keys.append(probed)
        first_state.append(first_state[-1] + len(probed))
    source, slot, on_failure, on_success, failures, successes = np.concatenate(blocks).T.astype(np.int32, order="C")
    return Automata(
        np.cumsum([len(block) for block in blocks]),
        np.array(first_state),
        free,
        stars.seats,
        np.concatenate(probed_keys),
        source,
        slot,
        on_failure,
        on_success,
        failures,
        successes,
        stars.slots,
        other_slots(stars.slots),
        rank,
        rank >= keys_of.repeat(degree),
    )
