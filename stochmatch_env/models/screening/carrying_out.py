"""What becomes of a plan. An arc's coin has its index, its late failure's follows all those, and then the dropouts'."""

from functools import cache

import numpy as np

from ...arrays import Array
from ...games import Chance
from ...instances.screening import ScreeningPool
from ...instances.vertex_attributes import DROPOUT
from .exchanges import are_chains, by_arc
from .recourse import links_of, recourse_of


def carry_out(pool: ScreeningPool, plan: Array, revealed: Array, chance: Chance) -> Array:
    """For each arc: 1 if it is a transplant, -1 if it is tried and fails, else 0. Adds what it finds to `revealed`.

    An exchange's arcs are tried in order, up to a failure. With recourse, all among a cycle's pairs are tried.
    """
    outcome, dropout = np.zeros(pool.num_edges, np.int8), pool.vertex_attribute(DROPOUT.name)

    def is_spared(coin: int, risk: float) -> bool:
        return risk == 0 or chance.flip(coin, 1 - risk)

    @cache
    def stays(v: int) -> bool:
        return is_spared(2 * pool.num_edges + v, float(dropout[v]))

    def works(arc: int) -> bool:
        is_there = all(map(stays, pool.edges[arc].tolist()))
        if is_there and revealed[arc] == 0:
            revealed[arc] = 1 if chance.flip(arc, float(pool.p[arc])) else -1
        if is_there and revealed[arc] > 0 and is_spared(pool.num_edges + arc, pool._late_failure):
            return True
        outcome[arc] = -1
        return False

    may_work = (revealed[: pool.num_edges] >= 0) * pool.p
    usable = by_arc(pool, plan, may_work).arcs if pool._has_recourse else plan
    for row, is_chain in zip(usable, are_chains(pool, plan), strict=True):
        arcs = row[row >= 0].tolist()
        if pool._has_recourse and not is_chain:
            outcome[_best_cycles(pool, [arc for arc in arcs if works(arc)])] = 1
            continue
        done = next((count for count, arc in enumerate(arcs) if not works(arc)), len(arcs))
        if is_chain or done == len(arcs):
            outcome[arcs[:done]] = 1
    return outcome


def _best_cycles(pool: ScreeningPool, working: list[int]) -> Array:
    """The arcs of the heaviest disjoint cycles among these."""
    sure = links_of(pool)._replace(stays=np.ones(pool.num_vertices), lasts=1.0)
    members, p = np.unique(pool.edges[working]), np.isin(np.arange(pool.num_edges), working)
    found = recourse_of(sure, members[None], p, by_arc=True)
    return found.arcs[found.used > 0]
