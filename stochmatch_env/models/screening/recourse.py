"""What a cycle earns with internal recourse: once the failures are known, the best cycles among its pairs go ahead.

That depends only on its set of pairs. A *way* to go ahead is a permutation of them, with an arc for each that moves.
Each arc and each pair is a coin. Going through the ways from the heaviest down, the search tosses the coins of the
first way that may still work, until one surely does. Its leaves are disjoint events, so their values add up.
"""

from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...compilation import jit, jit_inner, jit_leaf, run_compiled
from ...errors import TooLargeError, option
from ...instances.screening import ScreeningPool
from ...instances.vertex_attributes import DROPOUT

MAX_PAIRS, MAX_ARCS_AMONG = 4, 28  # In one cycle's set.
_MAX_WAYS = 4096  # More than so many arcs can give.
_STEPS_PER_CYCLE = 1000


class Links(NamedTuple):
    """The arcs that leave v are arc[start[v]:start[v + 1]], sorted by `head`."""

    start: Array
    head: Array
    arc: Array
    w: Array  # By arc.
    stays: Array  # By vertex.
    lasts: float  # The chance that an arc does not fail late.
    permutations: Array  # Of `MAX_PAIRS` places. The first k! of them move only the first k.


class Among(NamedTuple):
    """Working memory for one set of pairs. Its arcs are the first coins, and its pairs follow from `MAX_ARCS_AMONG`."""

    arcs: Array
    first: Array  # The arcs from the i-th pair to the j-th are arcs[first[k]:first[k + 1]], where k = i × size + j.
    chance: Array  # This and `used` are by coin.
    used: Array  # The chance of being part of the way that is taken.
    needs: Array  # This and `worth` are by way: its coins as bits, and its weight.
    worth: Array
    counts: Array  # Of the arcs, and of the ways.
    known: Array  # The search's stack: the next way, the coins that are up, and those that are down,
    reach: Array  # and the chance of that.


@lru_cache(maxsize=4)
def links_of(pool: ScreeningPool) -> Links:
    if pool.max_cycle > MAX_PAIRS:
        raise TooLargeError(f"recourse takes cycles of up to {MAX_PAIRS} pairs: lower {option('max_cycle')}")
    arc = np.lexsort(pool.edges.T[::-1])
    tail, head = pool.edges[arc].T.astype(np.int64, order="C")
    orders = sorted(permutations(range(MAX_PAIRS)), key=lambda order: [-place for place in reversed(order)])
    stays = 1 - pool.vertex_attribute(DROPOUT.name)
    start = tail.searchsorted(np.arange(pool.num_vertices + 1))
    return Links(start, head, arc, pool.w.copy(), stays, 1 - pool._late_failure, np.array(orders))


def new_among() -> Among:
    coins = MAX_ARCS_AMONG + MAX_PAIRS
    arcs, first, needs, counts = (np.zeros(size, np.int64) for size in (MAX_ARCS_AMONG, MAX_PAIRS**2 + 1, _MAX_WAYS, 2))
    chance, used, worth, reach = map(np.zeros, (coins, coins, _MAX_WAYS, coins + 1))
    return Among(arcs, first, chance, used, needs, worth, counts, np.zeros((coins + 1, 3), np.int64), reach)


class Recourse(NamedTuple):
    """Each array has a row for each set of pairs, and but for `value`, a column for each of its arcs."""

    value: Array
    arcs: Array  # Padded with -1.
    used: Array  # The chance that the arc is a transplant.
    if_passed: Array  # The value, if the arc had passed its test.


def recourse_of(links: Links, members: Array, p: Array, *, by_arc: bool = False) -> Recourse:
    """`members` is padded with -1. Without `by_arc`, only `value` is found."""
    shape = len(members), MAX_ARCS_AMONG * by_arc
    found = Recourse(np.zeros(len(members)), np.full(shape, -1), np.zeros(shape), np.zeros(shape))
    arguments = links, np.array(members, np.int32, order="C"), np.array(p, float), new_among(), found
    if not run_compiled(_value_each, *arguments, steps=_STEPS_PER_CYCLE * len(members)):
        raise TooLargeError(f"recourse takes {MAX_ARCS_AMONG} arcs among a cycle's pairs: lower {option('max_cycle')}")
    width = int(np.count_nonzero(found.arcs >= 0, axis=1).max(initial=0))
    return Recourse(found.value, *(array[:, :width] for array in found[1:]))


@jit
def _value_each(links: Links, members: Array, p: Array, among: Among, found: Recourse, cancelled: Array) -> bool:
    for row in range(len(members)):
        if cancelled[0] or not gather(links, members[row], p, among):
            return False
        found.value[row] = expected_best(among)
        arcs = among.counts[0] if found.arcs.shape[1] else 0
        for coin in range(arcs):
            found.arcs[row, coin], found.used[row, coin] = among.arcs[coin], among.used[coin]
        for coin in range(arcs):
            before, among.chance[coin] = among.chance[coin], links.lasts
            found.if_passed[row, coin], among.chance[coin] = expected_best(among), before
    return True


@jit_leaf
def gather(links: Links, members: Array, p: Array, among: Among) -> bool:
    """Find a set's coins and ways. False if it has too many arcs. A pair whose arcs have all failed leaves no way."""
    size, count, linked = 0, 0, 0
    while size < len(members) and members[size] >= 0:
        among.chance[MAX_ARCS_AMONG + size], size = links.stays[members[size]], size + 1
    for i in range(size):
        for j in range(size):
            among.first[i * size + j], low, high = count, links.start[members[i]], links.start[members[i] + 1]
            end = high
            while low < high and i != j:
                middle = (low + high) // 2
                low, high = (middle + 1, high) if links.head[middle] < members[j] else (low, middle)
            while low < end and links.head[low] == members[j]:
                if count == MAX_ARCS_AMONG:
                    return False
                arc, low = links.arc[low], low + 1
                if p[arc] > 0:
                    among.arcs[count], among.chance[count], count = arc, p[arc] * links.lasts, count + 1
                    linked |= 1 << i | 1 << j
    among.first[size * size], among.counts[0], among.counts[1] = count, count, 0
    orders = 1
    for factor in range(2, size + 1):
        orders *= factor
    for order in range(1, orders if linked == (1 << size) - 1 else 0):
        _add_ways(links, links.permutations[order], size, among)
    return True


@jit_inner
def _add_ways(links: Links, order: Array, size: int, among: Among) -> None:
    """One for each choice of donors. The ways stay sorted by weight, and of equal ones the larger comes first."""
    choices = 1
    for i in range(size):
        if order[i] != i:
            choices *= among.first[i * size + order[i] + 1] - among.first[i * size + order[i]]
    for choice in range(choices):
        needs, worth, rest = 0, 0.0, choice
        for i in range(size):
            if order[i] != i:
                first, last = among.first[i * size + order[i]], among.first[i * size + order[i] + 1]
                coin, rest = first + rest % (last - first), rest // (last - first)
                needs, worth = needs | 1 << coin | 1 << (MAX_ARCS_AMONG + i), worth + links.w[among.arcs[coin]]
        at = among.counts[1]
        while at and (among.worth[at - 1], among.needs[at - 1]) < (worth, needs):
            among.needs[at], among.worth[at], at = among.needs[at - 1], among.worth[at - 1], at - 1
        among.needs[at], among.worth[at] = needs, worth
        among.counts[1] += 1


@jit_leaf
def expected_best(among: Among) -> float:
    """The mean weight of the heaviest way that works. Writes `used`."""
    known, value, depth = among.known, 0.0, 0
    known[0, 0], known[0, 1], known[0, 2], among.reach[0] = 0, 0, 0, 1.0
    for coin in range(among.counts[0]):
        among.used[coin] = 0.0
    while depth >= 0:
        way, up, down, reach = known[depth, 0], known[depth, 1], known[depth, 2], among.reach[depth]
        depth -= 1
        while way < among.counts[1] and among.needs[way] & down:
            way += 1
        if way == among.counts[1]:
            continue
        for coin in range(len(among.chance)):
            if (among.needs[way] & ~up) >> coin & 1:
                if among.chance[coin] < 1 and reach > 0:
                    depth += 1
                    known[depth, 0], known[depth, 1], known[depth, 2] = way + 1, up, down | 1 << coin
                    among.reach[depth] = reach * (1 - among.chance[coin])
                up, reach = up | 1 << coin, reach * among.chance[coin]
        value += reach * among.worth[way]
        for coin in range(among.counts[0]):
            among.used[coin] += reach * (among.needs[way] >> coin & 1)
    return value
