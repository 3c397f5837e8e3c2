"""A pool's cycles and chains. An array of `exchanges` lists each one's arcs in order, padded with -1."""

import numpy as np

from ...arrays import Array, BoolArray
from ...instances import exchange_value
from ...instances.screening import ScreeningPool


def are_chains(pool: ScreeningPool, exchanges: Array) -> BoolArray:
    return pool.altruist[pool.edges[exchanges[:, 0], 0]]


def transplant_chances(pool: ScreeningPool, exchanges: Array, p: Array) -> Array:
    """For each arc of each exchange."""
    return exchange_value.transplant_chances(exchanges, np.append(p, 1.0)[exchanges], are_chains(pool, exchanges))


def gains_of(pool: ScreeningPool, exchanges: Array) -> Array:
    return exchange_value.gains_of(exchanges, pool.w, are_chains(pool, exchanges))


def values_of(pool: ScreeningPool, exchanges: Array, p: Array, sure: int | None = None) -> Array:
    """What each exchange earns on average. The arcs at the position `sure` are taken to work."""
    chances = np.append(p, 1.0)[exchanges]
    if sure is not None:
        chances[:, sure] = 1
    return exchange_value.earnings(chances, gains_of(pool, exchanges))


def members_of(pool: ScreeningPool, exchanges: Array) -> Array:
    """The vertices of each, in order and padded with -1. A chain's altruist comes first."""
    tails, heads = np.append(pool.edges, [[-1, -1]], axis=0).T
    members = np.column_stack([tails[exchanges[:, 0]], heads[exchanges]])
    members[:, 1:][members[:, 1:] == members[:, :1]] = -1  # A cycle ends where it began.
    return members


def chances_given(pool: ScreeningPool, revealed: Array) -> Array:
    """Each arc's chance of working, given the results: 1 passed, -1 failed, 0 untested."""
    known = revealed[: pool.num_edges]
    return np.where(known == 0, pool.p, known > 0)
