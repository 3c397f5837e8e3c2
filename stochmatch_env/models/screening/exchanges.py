"""A pool's cycles and chains. An array of `exchanges` lists each one's arcs in order, padded with -1."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from ...arrays import Array, BoolArray
from ...instances import exchange_value
from ...instances.screening import ScreeningPool
from .programme import survival_of
from .recourse import links_of, recourse_of


class ByArc(NamedTuple):
    """Each array has a row for each exchange, and a column for each arc that it may use."""

    arcs: Array  # Padded with -1.
    used: Array  # The chance that the arc is a transplant.
    if_passed: Array  # The exchange's value, if the arc had passed its test.


def are_chains(pool: ScreeningPool, exchanges: Array) -> BoolArray:
    return pool.altruist[pool.edges[exchanges[:, 0], 0]]


def gains_of(pool: ScreeningPool, exchanges: Array) -> Array:
    return exchange_value.gains_of(exchanges, pool.w, are_chains(pool, exchanges))


def values_of(pool: ScreeningPool, exchanges: Array, p: Array) -> Array:
    """What each exchange earns on average."""
    values = exchange_value.earnings(np.append(p * survival_of(pool), 1.0)[exchanges], gains_of(pool, exchanges))
    if pool._has_recourse:
        cycles = ~are_chains(pool, exchanges)
        values[cycles] = recourse_of(links_of(pool), members_of(pool, exchanges[cycles]), p).value
    return values


def by_arc(pool: ScreeningPool, exchanges: Array, p: Array) -> ByArc:
    survival, is_chain = np.append(survival_of(pool), 1.0)[exchanges], are_chains(pool, exchanges)
    chances, gains = np.append(p, 1.0)[exchanges] * survival, gains_of(pool, exchanges)
    places = np.eye(exchanges.shape[1], dtype=bool)
    if_passed = [exchange_value.earnings(np.where(place, survival, chances), gains) for place in places]
    plain = ByArc(
        exchanges, exchange_value.transplant_chances(exchanges, chances, is_chain), np.column_stack(if_passed)
    )
    if not pool._has_recourse:
        return plain
    of_cycles = recourse_of(links_of(pool), members_of(pool, exchanges[~is_chain]), p, by_arc=True)[1:]
    shape = len(exchanges), max(exchanges.shape[1], of_cycles[0].shape[1])
    both = ByArc(np.full(shape, -1), np.zeros(shape), np.zeros(shape))
    for whole, of_all, own in zip(both, plain, of_cycles, strict=True):
        whole[is_chain, : of_all.shape[1]], whole[~is_chain, : own.shape[1]] = of_all[is_chain], own
    return both


def transplant_chances(pool: ScreeningPool, exchanges: Array, p: Array) -> Array:
    """For each arc of the pool, under this plan."""
    arcs, used, _ = by_arc(pool, exchanges, p)
    return np.bincount(arcs[arcs >= 0], used[arcs >= 0], pool.num_edges).astype(float)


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


def in_best_order(pool: ScreeningPool, exchanges: Array, p: Array) -> Array:
    """With recourse, any cycle through the same pairs earns the same. This gives the one whose arcs are used most."""
    if not pool._has_recourse:
        return exchanges
    ordered, cycles = exchanges.copy(), np.flatnonzero(~are_chains(pool, exchanges))
    used = transplant_chances(pool, exchanges, p)
    for row, members in zip(cycles, members_of(pool, exchanges[cycles]).tolist(), strict=True):
        first, *others = (v for v in members if v >= 0)
        inside = np.flatnonzero(np.isin(pool.edges, members).all(1))
        best = {tuple(pool.edges[arc].tolist()): arc for arc in inside[np.lexsort((p[inside], used[inside]))]}
        routes = (zip((first, *order), (*order, first), strict=True) for order in permutations(others))
        whole = [arcs for arcs in ([best.get(link, -1) for link in route] for route in routes) if -1 not in arcs]
        ordered[row, : len(others) + 1] = max(whole, key=lambda arcs: (used[arcs].min(), p[arcs].prod()))
    return ordered
