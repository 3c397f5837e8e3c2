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


def _count_moves(degree: int, limit: int, keys: int) -> int:
    """A state with `size` failed keys may have any number of failures that the other edges can make up."""
    sizes = range(min(keys + 1, limit))
    return sum(math.comb(keys, size) * min(limit - size, degree - keys + 1) * (degree - size) for size in sizes)


@cache
def _affordable_keys(degree: int, limit: int, room: int) -> int | None:
    """None for a free vertex."""
    if limit <= 1:
        return 0
    if degree * limit > max(room, _VERTEX_MOVES * 3):
        return None
    fitting = [keys for keys in range(min(degree, _MOST_KEYS) + 1) if _count_moves(degree, limit, keys) <= room]
    return None if limit == degree and degree not in fitting else max(fitting, default=0)


@cache
def _automaton(degree: int, limit: int, keys: int) -> tuple[Array, Array]:
    """Each state's failed keys; and each move's source, rank, target and failures so far. GONE is -1."""
    states, moves = [(0, 0)], []
    number = {states[0]: 0}
    for source, (failures, failed) in enumerate(states if limit else ()):  # It grows as states are found.
        others_left = degree - keys > failures - failed.bit_count()
        for rank in range(degree if others_left else keys):
            if rank < keys and failed >> rank & 1:
                continue
            target = failures + 1, failed | (1 << rank if rank < keys else 0)
            if failures + 1 < limit and target not in number:
                number[target] = len(states)
                states.append(target)
            moves.append((source, rank, number.get(target, -1), failures))
    return np.array([failed for _, failed in states]), np.array(moves, np.int64).reshape(-1, 4)


def build_automata(stars: Stars, limit: Array, importance: Array) -> Automata:
    """`limit` is each vertex's patience, capped at its degree. The slots of greatest `importance` are the keys."""
    degree, slots = np.diff(stars.start), len(stars.slots)
    ranked = np.lexsort((-importance, np.repeat(np.arange(len(degree)), degree)))
    rank = np.argsort(ranked) - stars.start[:-1].repeat(degree)
    blocks, failed_keys = [np.zeros((0, 4), np.int64)], [np.zeros(1, np.int64)]
    first_state, free, keys_of = [GONE + 1], np.zeros(len(degree), bool), degree.copy()
    for v, (d, t) in enumerate(zip(degree.tolist(), limit.tolist(), strict=True)):
        keys = _affordable_keys(d, t, min(_VERTEX_MOVES, _MOST_MOVES * d // max(slots, 1)))
        free[v] = keys is None
        if keys is not None and t > 1:
            keys_of[v] = keys
        failed, local = _automaton(d, 1, 0) if keys is None else _automaton(d, t, keys)
        moves = local + np.array([first_state[-1], stars.start[v], first_state[-1], 0])
        moves[:, 1] = ranked[moves[:, 1]]
        moves[local[:, 2] < 0, 2] = GONE
        blocks.append(moves)
        failed_keys.append(failed)
        first_state.append(first_state[-1] + len(failed))
    source, slot, target, failures = np.concatenate(blocks).T.astype(np.int32, order="C")
    return Automata(
        np.cumsum([len(block) for block in blocks]),
        np.array(first_state),
        free,
        np.concatenate(failed_keys),
        source,
        slot,
        target,
        failures,
        stars.slots,
        other_slots(stars.slots),
        rank,
        rank >= keys_of.repeat(degree),
    )
