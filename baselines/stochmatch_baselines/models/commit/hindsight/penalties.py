"""Choosing the penalties c. Any choice gives a bound, so nothing here needs to converge.

They start from the star bound's own: c is what the vertex's star is worth after a success, less after a failure. That
makes the vertex earn its star's value under every realization. Stochastic gradient then lowers the mean from there.
"""

import numpy as np

from stochmatch_env import BaseInstance
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit, run_compiled

from ....estimation.rare_events import RARE
from ....estimation.statistics import stratified_coins
from ....graphs.stars import falling_order, guess_sorted, solve_star
from ....relaxations.adam import descend
from ....relaxations.steps import geometric_steps
from ..bounds.star import Stars, descend_stars
from .automata import build_automata
from .relaxed import GONE, Automata, Problem, solve_each

BATCH = 8
INNER_STEPS = geometric_steps(0.15, 0.01, 25)
_RATE = 0.004  # In units of an edge's step.


def first_guess(instance: BaseInstance) -> tuple[Problem, Array]:
    stars = Stars(instance, limit_failures=False)
    shares = descend_stars(instance, stars).shares
    automata = build_automata(stars, instance.capped_patience, stars.p * shares)
    loss = _losses_by_success(automata, stars.start, instance.capped_patience, stars.p, shares)
    stars.solve(shares, np.zeros(len(shares)))
    beside = stars.values[instance.edges].mean(1)
    unit = np.minimum(instance.w, instance.p * instance.w + (1 - instance.p) * beside)
    return Problem(
        automata, instance.p, np.stack([instance.p * instance.w, unit]), np.tile(stars.p * shares, (2, 1))
    ), -loss


@jit
def _star_value(worth: Array, p: Array, limit: int, seats: int) -> float:
    if seats <= 1:
        return solve_star(worth, p, limit)[0] if seats else 0.0
    order, count = falling_order(worth), 0
    sorted_worth, sorted_p = np.empty(len(p)), np.empty(len(p))
    for i, e in enumerate(order):
        sorted_worth[i], sorted_p[i] = worth[e], p[e]
        count += worth[e] > 0
    return guess_sorted(sorted_worth, sorted_p, count, limit, seats, np.empty(count), np.empty(count))


@jit
def _losses_by_success(automata: Automata, start: Array, limit: Array, p: Array, shares: Array) -> Array:
    """For each move, how much more the vertex's star is worth after its failure than after its success."""
    value, loss = np.full(automata.first_state[-1], np.nan), np.zeros(len(automata.slot))
    value[GONE] = 0.0
    for v in range(len(limit)):
        own, seats = slice(start[v], start[v + 1]), automata.seats[v]
        if automata.free[v]:
            with_one_fewer = _star_value(shares[own], p[own], limit[v], seats - 1)
            last_seat = _star_value(shares[own], p[own], limit[v], seats) - with_one_fewer
            loss[automata.first_move[v] : automata.first_move[v + 1]] = last_seat
            continue
        for move in range(automata.first_move[v], automata.first_move[v + 1]):
            for success, target in enumerate((automata.on_failure[move], automata.on_success[move])):
                if np.isnan(value[target]):
                    unprobed = 1 - (automata.probed_keys[target] >> np.minimum(automata.rank[own], 63) & 1)
                    failures, successes = automata.failures[move] + 1 - success, automata.successes[move] + success
                    value[target] = _star_value(shares[own] * unprobed, p[own], limit[v] - failures, seats - successes)
            loss[move] = value[automata.on_failure[move]] - value[automata.on_success[move]]
    return loss


def fit(problem: Problem, start: Array, steps: int, rng: np.random.Generator) -> Array:
    """A move learns from those of its slot, of its slot and number of probes, and of its state."""
    automata = problem.automata
    by_failures = (automata.failures + automata.successes).astype(np.int64) * len(automata.edge) + automata.slot
    edge = automata.edge[automata.slot]
    # A coin that is nearly certain seldom shows its other side, so the samples would mislead its penalty.
    scale = problem.unit[1, edge] * (np.minimum(problem.p, 1 - problem.p) > RARE)[edge]

    def slope_at(c: Array) -> Array:
        slope = np.zeros(len(c))
        solve(problem, c, stratified_coins(problem.p, BATCH, rng), INNER_STEPS, slope)
        return slope

    return descend(slope_at, start, (automata.slot, by_failures, automata.source), scale, _RATE, steps)


def solve(problem: Problem, c: Array, coins: Array, steps: Array, slope: Array | None = None) -> Array:
    slope = np.zeros(0) if slope is None else slope
    return run_compiled(solve_each, problem, c, coins, steps, slope, steps=len(c) * len(coins) * len(steps))
