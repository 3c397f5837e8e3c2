"""Plans for a tiny pool, whose exchanges are listed once and then searched in compiled code."""

import numpy as np

from ...arrays import Array
from ...compilation import jit
from ...instances.exchange_value import after_arc
from ...instances.screening import ScreeningPool
from .exchanges import gains_of, members_of, values_of
from .pricing import Arcs, price
from .programme import survival_of

MAX_VERTICES, MAX_EXCHANGES = 14, 1000  # The first counts only those in some exchange.
_MAX_ARCS = 200


class EnumeratedExchanges:
    def __init__(self, pool: ScreeningPool, exchanges: Array, involved: Array) -> None:
        members = members_of(pool, exchanges)
        sets = np.where(members >= 0, 1 << involved.searchsorted(members), 0).sum(1)
        order = np.argsort(sets & -sets, kind="stable")
        self.exchanges, sets = exchanges[order], sets[order]
        start = (sets & -sets).searchsorted(1 << np.arange(len(involved) + 1))
        self._gains, self._sets, self._start = gains_of(pool, self.exchanges), sets, start
        self._pool, self._survival = pool, survival_of(pool)

    @classmethod
    def of(cls, pool: ScreeningPool) -> "EnumeratedExchanges | None":
        """None unless the pool is tiny."""
        if pool.num_edges > _MAX_ARCS:
            return None
        found = price(Arcs.of(pool), np.ones(pool.num_edges), np.zeros(pool.num_vertices), -1.0, MAX_EXCHANGES + 1)
        involved = np.setdiff1d(members_of(pool, found.exchanges), -1)
        is_tiny = len(found.exchanges) <= MAX_EXCHANGES and len(involved) <= MAX_VERTICES
        return cls(pool, found.exchanges, involved) if is_tiny else None

    def best(self, p: Array) -> tuple[Array, float]:
        if self._pool._has_recourse:
            values = values_of(self._pool, self.exchanges, p)
        else:
            values = _plain_values(self.exchanges, self._gains, p * self._survival)
        chosen, value = _best(values, self._sets, self._start)
        return self.exchanges[chosen], value


@jit
def _plain_values(exchanges: Array, gains: Array, p: Array) -> Array:
    values = np.zeros(len(exchanges))
    for e in range(len(exchanges)):
        reach = 1.0
        for position, arc in enumerate(exchanges[e]):
            if arc >= 0:
                values[e], reach = after_arc(values[e], reach, p[arc], gains[e, position])
    return values


@jit
def _best(values: Array, sets: Array, start: Array) -> tuple[Array, float]:
    """Vertices are decided in order: the lowest one that is free joins an exchange of free ones, or stays out.

    `best[done]` is the most that reaches the set `done` of decided vertices, or -1. The exchanges
    start[v]:start[v + 1] have v as their lowest vertex.
    """
    everyone = (1 << (len(start) - 1)) - 1
    best, last = np.full(everyone + 1, -1.0), np.empty(everyone + 1, np.int64)  # An exchange, or ~v for leaving v out.
    best[0] = 0.0
    for done in range(everyone):
        if best[done] < 0:
            continue
        v = 0
        while done >> v & 1:
            v += 1
        if best[done] > best[done | 1 << v]:
            best[done | 1 << v], last[done | 1 << v] = best[done], ~v
        for e in range(start[v], start[v + 1]):
            if sets[e] & done == 0 and values[e] > 0 and best[done] + values[e] > best[done | sets[e]]:
                best[done | sets[e]], last[done | sets[e]] = best[done] + values[e], e
    chosen, done = np.zeros(len(sets), np.bool_), everyone
    while done:
        if last[done] >= 0:
            chosen[last[done]] = True
        done ^= sets[last[done]] if last[done] >= 0 else 1 << ~last[done]
    return chosen, best[everyone]
