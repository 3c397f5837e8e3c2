"""The splitting bound of the query model, with one piece for each vertex and its budget of tests.

A test commits nothing, so a list by falling share is not the best that a vertex can do. It may test a light edge first,
and then risk a long shot if that edge exists, or a safe one if it does not. Small stars are therefore searched in full.
A large one has its budget relaxed to a toll on each test, which makes it Weitzman's problem of Pandora's boxes.
"""

import numba
import numpy as np

from stochmatch_env import BaseInstance
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit, jit_with

from ...graphs.stars import falling_order, solve_star
from ...relaxations.steps import geometric_steps
from ..commit.bounds.splitting import descend, tightest
from ..commit.bounds.star import Stars, descend_stars

_SEARCH_WORK = 3e9  # Sequences of tests that a whole descent may search, shared evenly among the vertices.
_BISECTIONS = 12
_WORK, _STEPS = 3_000_000, (40, 300)  # Edges × descent steps, and the range of the steps.

_VECTOR, _FLAG, _INT = numba.float64[::1], numba.boolean, numba.int64
_SIGNATURE = numba.float64(_VECTOR, _VECTOR, _FLAG, _FLAG[::1], _INT, _INT, numba.float64, _VECTOR)


def star_bound(instance: BaseInstance, rounds: int, untested: bool) -> float:
    """Packing an untested edge earns no more than testing it would, so it counts as a last test."""
    tests = np.where(rounds > 0, instance.capped_patience, 0) + untested
    relaxed = instance._with(patience=tests.astype(np.int32))
    lists = descend_stars(relaxed, Stars(relaxed))
    if rounds + untested <= 1:  # All is chosen before any result, and the best such choice is a list.
        return lists.value
    steps = geometric_steps(0.1, 0.001, int(np.clip(_WORK // (instance.num_edges + 1), *_STEPS)))
    stars = AdaptiveStars(relaxed, untested, _SEARCH_WORK / (len(steps) * max(instance.num_vertices, 1)))
    return tightest(descend([stars], instance.w, lists.shares, steps)).value


class AdaptiveStars(Stars):
    """A star is searched in full if it has at most `most_sequences` sequences of tests."""

    def __init__(self, instance: BaseInstance, untested: bool, most_sequences: float) -> None:
        super().__init__(instance)
        self.untested, self.most_sequences = untested, most_sequences

    def solve(self, shares: Array, reach: Array) -> float:
        """`reach` receives the chance that a slot's edge is kept, if it exists."""
        return _solve_stars(self.start, self.limit, self.p, self.untested, self.most_sequences, shares, reach)


@jit_with(_SIGNATURE, _nrt=False)
def _search(
    worth: Array, p: Array, untested: bool, failed: Array, held: int, tests: int, chance: float, kept: Array
) -> float:
    """The value of a vertex that has `tests` left, and whose best confirmed edge is `held`.

    Edges are sorted by falling worth, so only those before `held` are worth a test. The last entry stands for holding
    nothing. With `untested`, the last test is really the use of an untested edge, and so gives up `held`.
    If this state is reached with a positive `chance`, the chance of ending with each edge is added to `kept`.
    """
    fallback = len(worth) - 1 if untested and tests == 1 else held
    best, choice = worth[held], -1
    for e in range(held if tests else 0):
        if failed[e]:
            continue
        on_success, on_failure = worth[e], worth[fallback]
        if tests > 1:
            failed[e] = True
            on_success = _search(worth, p, untested, failed, e, tests - 1, 0.0, kept)
            on_failure = _search(worth, p, untested, failed, held, tests - 1, 0.0, kept)
            failed[e] = False
        value = p[e] * on_success + (1 - p[e]) * on_failure
        if value > best:
            best, choice = value, e
    if chance > 0 and choice < 0:
        kept[held] += chance
    elif chance > 0:
        failed[choice] = True
        _search(worth, p, untested, failed, choice, tests - 1, chance * p[choice], kept)
        _search(worth, p, untested, failed, fallback, tests - 1, chance * (1 - p[choice]), kept)
        failed[choice] = False
    return best


@jit
def _with_toll(worth: Array, p: Array, tests: int) -> tuple[float, Array]:
    """If each test costs a toll, the best policy is the list by falling worth − toll / p, which earns just that.

    Paying the toll back for `tests` tests gives an upper bound at any toll. Bisection looks for the least.
    """
    low, high = 0.0, (worth * p).max()
    least, best_reach = solve_star(worth, p, len(p))
    for _ in range(_BISECTIONS):
        toll = (low + high) / 2
        value, reach = solve_star(worth - toll / p, p, len(p))
        if value + toll * tests < least:
            least, best_reach = value + toll * tests, reach
        if reach.sum() > tests:
            low = toll
        else:
            high = toll
    return least, best_reach


@jit
def _solve_stars(
    start: Array, limit: Array, p: Array, untested: bool, most_sequences: float, shares: Array, reach: Array
) -> float:
    total = 0.0
    reach.fill(0.0)
    for v in range(len(limit)):
        order, count = start[v] + falling_order(shares[start[v] : start[v + 1]]), 0
        worth, chance = np.zeros(len(order) + 1), np.ones(len(order) + 1)
        for slot in order:
            if shares[slot] > 0 and p[slot] > 0:
                order[count], worth[count], chance[count] = slot, shares[slot], p[slot]
                count += 1
        if limit[v] <= 1 or limit[v] >= count:  # No result can change which tests are made.
            value, found = solve_star(worth[:count], chance[:count], limit[v])
        elif float(count) ** limit[v] <= most_sequences:
            kept = np.zeros(len(worth))
            value = _search(worth, chance, untested, np.zeros(count, np.bool_), count, limit[v], 1.0, kept)
            found = kept / chance
        else:
            value, found = _with_toll(worth[:count], chance[:count], limit[v])
        total += value
        for position in range(count):
            reach[order[position]] = found[position]
    return total
