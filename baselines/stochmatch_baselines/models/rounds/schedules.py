"""A splitting bound with shares for each edge and round: both ends must agree on when an edge is probed.

Each vertex picks a *schedule*: at most one edge a round, none twice, until a success. A probe of an edge in round t
pays its two ends parts of p·w − toll[t], and each round's toll is paid back for `round_size` probes. The best
schedules and those payments add up to an upper bound, for any parts that add up and any tolls ≥ 0.
"""

import math

import numba
import numpy as np
from scipy.special import comb

from stochmatch_env import BaseInstance, Model
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit, jit_with

from ...graphs.structure import gains, other_slots
from ...relaxations.steps import geometric_steps
from ..commit.bounds.star import Stars, descend_stars

_MAX_ROUNDS = 12
_WORK, _STEPS = 1_500_000_000, (60, 600)  # Schedules that the search may meet in all, and the range of descent steps.
_FIRST_STEP, _LAST_STEP, _MOMENTUM = 0.3, 0.001, 0.7

_MATRIX, _VECTOR, _INDICES = numba.float64[:, ::1], numba.float64[::1], numba.int64[::1]
_SIGNATURE = numba.void(
    _MATRIX, _VECTOR, _MATRIX, _INDICES, _INDICES, _VECTOR, numba.int64, numba.int64, numba.float64, numba.float64
)


def schedule_bound(instance: BaseInstance, model: Model) -> float:
    """Infinite where there are too many schedules to search, or where a success need not end one."""
    rounds = model.rounds
    if not 0 < rounds <= _MAX_ROUNDS or instance.num_edges == 0 or instance.has_capacities:
        return math.inf
    stars = Stars(instance)
    limit = np.minimum(instance.capped_patience, rounds).astype(np.int64)
    schedules = (comb(rounds, limit) * instance.degree.astype(float) ** limit + rounds * instance.degree).sum()
    count = int(min(_WORK / schedules, _STEPS[1]))
    if count < _STEPS[0]:
        return math.inf
    gain, mate = gains(instance)[stars.slots, None], other_slots(stars.slots)
    # The parts start from the star bound's, which do not depend on the round.
    parts = np.where(gain > 0, np.tile((stars.p * descend_stars(instance, stars).shares)[:, None], rounds), 0.0)
    room = min(model.round_size or math.inf, instance.num_vertices // 2)
    reach, velocity, toll, least = np.zeros(parts.shape), np.zeros(parts.shape), np.zeros(rounds), math.inf
    for step in geometric_steps(_FIRST_STEP, _LAST_STEP, count):
        least = min(least, _solve_all(stars.start, limit, stars.p, parts - toll / 2, reach) + room * toll.sum())
        velocity += (1 - _MOMENTUM) * (reach - reach[mate] - velocity)
        parts -= step * gain * velocity
        excess = (reach.sum(0) / 2 / room - 1).clip(max=1)
        toll = (toll + step * gain.max() * excess).clip(0)
    return float(least)


@jit_with(_SIGNATURE, _nrt=False)
def _search(
    pay: Array,
    p: Array,
    ceiling: Array,
    trying: Array,
    chosen: Array,
    best: Array,
    t: int,
    left: int,
    earned: float,
    free: float,
) -> None:
    """Extend the schedule `trying[:t]`, which earns `earned` and leaves the vertex unmatched with chance `free`.

    `ceiling[t, left]` bounds what the rest can earn. `chosen` and `best[0]` keep the best schedule so far.
    """
    if earned > best[0]:
        best[0] = earned
        for each in range(len(chosen)):
            chosen[each] = trying[each] if each < t else -1
    if t == len(trying) or earned + free * ceiling[t, left] <= best[0]:
        return
    for e in range(len(p)):
        unused = pay[e, t] > 0 and earned + free * (pay[e, t] + (1 - p[e]) * ceiling[t + 1, left - 1]) > best[0]
        for earlier in range(t):
            unused = unused and trying[earlier] != e
        if unused:
            trying[t] = e
            _search(
                pay, p, ceiling, trying, chosen, best, t + 1, left - 1, earned + free * pay[e, t], free * (1 - p[e])
            )
    trying[t] = -1
    _search(pay, p, ceiling, trying, chosen, best, t + 1, left, earned, free)


@jit
def _solve_all(start: Array, limit: Array, p: Array, pay: Array, reach: Array) -> float:
    """The vertices' best schedules. Writes each slot's chance of a probe in each round."""
    rounds, total = pay.shape[1], 0.0
    ceiling, best = np.zeros((rounds + 1, rounds + 1)), np.zeros(1)
    trying, chosen = np.empty(rounds, np.int64), np.empty(rounds, np.int64)
    reach.fill(0.0)
    for v in range(len(limit)):
        first, last = start[v], start[v + 1]
        for t in range(rounds - 1, -1, -1):  # The ceiling lets an edge be probed again.
            for left in range(1, limit[v] + 1):
                ceiling[t, left] = ceiling[t + 1, left]
                for slot in range(first, last):
                    ceiling[t, left] = max(ceiling[t, left], pay[slot, t] + (1 - p[slot]) * ceiling[t + 1, left - 1])
        best[0], free = -1.0, 1.0
        _search(pay[first:last], p[first:last], ceiling, trying, chosen, best, 0, limit[v], 0.0, 1.0)
        total += best[0]
        for t in range(rounds):
            if chosen[t] >= 0:
                reach[first + chosen[t], t] = free
                free *= 1 - p[first + chosen[t]]
    return total
