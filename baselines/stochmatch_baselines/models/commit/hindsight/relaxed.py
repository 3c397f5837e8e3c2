"""The best value in hindsight of one realization, bounded from above.

Given the coins, each vertex walks a path of failures and successes, and both ends of an edge must agree
on probing it. Each end is paid its part of the edge's p·w and chooses alone; a slot that may repeat also pays a
toll, which it is given once. Any parts that add up and any tolls ≥ 0 give an upper bound, so every iteration of the
descent is one.
"""

from typing import NamedTuple

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit, jit_leaf

_MOMENTUM = 0.6
_WARMING = 0.05  # How far each realization pulls the parts that the next one starts from.
GONE = 0  # The state of any vertex that is full or out of patience.


class Automata(NamedTuple):
    """All vertices' states and moves, as `automata` describes and builds them."""

    first_move: Array  # Of each vertex, and one past the last.
    first_state: Array
    free: Array
    seats: Array
    probed_keys: Array  # Of each state: a bit for each rank.
    source: Array  # Of each move.
    slot: Array
    on_failure: Array  # This and the next are the states that it leads to.
    on_success: Array
    failures: Array  # This and the next count those that come before it.
    successes: Array
    edge: Array  # Of each slot.
    mate: Array  # Of each slot: the other end's.
    rank: Array  # Of each slot, at its vertex. The key edges come first.
    repeats: Array  # Of each slot: whether a path can use it twice.


class Problem(NamedTuple):
    automata: Automata
    p: Array  # Of each edge.
    unit: Array  # (2, edges): the size of a step, if the edge is absent and if it exists.
    warm: Array  # (2, slots): where a slot's part starts, if its edge is absent and if it exists.


class _Paths(NamedTuple):
    """The moves that one realization allows, with `penalty` as a reward, and the working memory of the descent."""

    first: Array
    move: Array
    source: Array
    slot: Array
    target: Array
    penalty: Array
    exists: Array  # Of each slot.
    net: Array  # Of each slot: its part less its toll.
    uses: Array
    value: Array  # Of each state.
    choice: Array


@jit
def solve_each(problem: Problem, c: Array, coins: Array, steps: Array, slope: Array, cancelled: Array) -> Array:
    """A bound for each row of `coins`.

    If `slope` is not empty, this also adds the bounds' gradient in `c` to it, and updates the warm start.
    """
    automata, moves, slots = problem.automata, len(problem.automata.slot), len(problem.automata.edge)
    states, values = automata.first_state[-1], np.zeros(len(coins))
    paths = _Paths(
        np.empty(len(automata.first_move), np.int64),
        np.empty(moves, np.uint32),
        np.empty(moves, np.uint32),
        np.empty(moves, np.uint32),
        np.empty(moves, np.uint32),
        np.empty(moves),
        np.empty(slots, np.bool_),
        np.empty(slots),
        np.empty(slots),
        np.empty(states),
        np.empty(states, np.int64),
    )
    work = np.empty((4, slots))
    for row in range(len(coins)):
        if cancelled[0]:
            break
        _allow(problem, c, coins[row], paths)
        values[row] = _descend(problem, paths, steps, slope, work)
    return values


@jit_leaf
def _allow(problem: Problem, c: Array, coins: Array, paths: _Paths) -> None:
    """List the moves out of the states that these coins can reach. `paths.value` marks those meanwhile."""
    automata, count = problem.automata, 0
    for slot in range(len(automata.edge)):
        paths.exists[slot] = coins[automata.edge[slot]]
    for state in range(len(paths.value)):
        paths.value[state] = 0
    for v in range(len(automata.free)):
        paths.first[v], paths.value[automata.first_state[v]] = count, 1
        for move in range(automata.first_move[v], automata.first_move[v + 1]):
            if paths.value[automata.source[move]]:
                slot = automata.slot[move]
                paths.move[count], paths.source[count], paths.slot[count] = move, automata.source[move], slot
                paths.target[count] = automata.on_success[move] if paths.exists[slot] else automata.on_failure[move]
                paths.penalty[count] = -c[move] * (paths.exists[slot] - problem.p[automata.edge[slot]])
                paths.value[paths.target[count]] = 1
                count += 1
    paths.first[-1] = count
    paths.value[GONE] = 0


@jit_leaf
def _descend(problem: Problem, paths: _Paths, steps: Array, slope: Array, work: Array) -> float:
    automata, least = problem.automata, np.inf
    part, toll, velocity, toll_velocity = work[0], work[1], work[2], work[3]
    for slot in range(len(part)):
        part[slot] = paths.net[slot] = problem.warm[int(paths.exists[slot]), slot]
        toll[slot] = velocity[slot] = toll_velocity[slot] = paths.uses[slot] = 0.0
    tolls, settled = 0.0, len(steps) // 2
    for index, step in enumerate(steps):
        weight = 1 / (len(steps) - settled) if len(slope) and index >= settled else 0.0
        total = tolls
        for v in range(len(automata.free)):
            if automata.free[v]:
                total += _walk_freely(problem, paths, v, slope, weight)
            else:
                total += _walk(problem, paths, v, slope, weight)
        least, tolls = min(least, total), 0.0
        for slot in range(len(part)):
            size = step * problem.unit[int(paths.exists[slot]), automata.edge[slot]]
            disagreement = paths.uses[slot] - paths.uses[automata.mate[slot]]
            velocity[slot] += (1 - _MOMENTUM) * (disagreement - velocity[slot])
            part[slot] -= size * velocity[slot]
            if automata.repeats[slot]:
                toll_velocity[slot] += (1 - _MOMENTUM) * (paths.uses[slot] - 1 - toll_velocity[slot])
                toll[slot] = max(toll[slot] + size * toll_velocity[slot], 0.0)
                tolls += toll[slot]
            paths.net[slot] = part[slot] - toll[slot]
        for slot in range(len(part)):
            paths.uses[slot] = 0.0
    for slot in range(len(part) if len(slope) else 0):
        problem.warm[int(paths.exists[slot]), slot] += _WARMING * (
            part[slot] - problem.warm[int(paths.exists[slot]), slot]
        )
    return least


@jit_leaf
def _use(problem: Problem, paths: _Paths, position: int, slope: Array, weight: float) -> None:
    slot = paths.slot[position]
    paths.uses[slot] += 1
    if weight:
        slope[paths.move[position]] -= weight * (paths.exists[slot] - problem.p[problem.automata.edge[slot]])


@jit_leaf
def _walk(problem: Problem, paths: _Paths, v: int, slope: Array, weight: float) -> float:
    """The best path of a vertex. Its moves are taken last to first, so a target's value is ready when needed."""
    position, first = paths.first[v + 1] - 1, paths.first[v]
    if position < first:
        return 0.0
    while position >= first:
        state, best, choice = paths.source[position], 0.0, -1
        while position >= first and paths.source[position] == state:
            worth = paths.penalty[position] + paths.net[paths.slot[position]] + paths.value[paths.target[position]]
            choice = position if worth > best else choice
            best = max(best, worth)
            position -= 1
        paths.value[state], paths.choice[state] = best, choice
    while state != GONE and paths.choice[state] >= 0:
        _use(problem, paths, paths.choice[state], slope, weight)
        state = paths.target[paths.choice[state]]
    return best


@jit_leaf
def _walk_freely(problem: Problem, paths: _Paths, v: int, slope: Array, weight: float) -> float:
    """Every failure that pays, and the best successes."""
    total, best, choice = 0.0, 0.0, -1
    for position in range(paths.first[v], paths.first[v + 1]):
        worth = paths.penalty[position] + paths.net[paths.slot[position]]
        if paths.exists[paths.slot[position]]:
            if worth > best:
                best, choice = worth, position
        elif worth > 0:
            total += worth
            _use(problem, paths, position, slope, weight)
    seats = problem.automata.seats[v]
    while choice >= 0:
        _use(problem, paths, choice, slope, weight)
        total, seats, best, choice = total + best, seats - 1, 0.0, -1
        for position in range(paths.first[v], paths.first[v + 1] if seats else 0):
            slot = paths.slot[position]
            if paths.exists[slot] and not paths.uses[slot] and paths.penalty[position] + paths.net[slot] > best:
                best, choice = paths.penalty[position] + paths.net[slot], position
    return total
