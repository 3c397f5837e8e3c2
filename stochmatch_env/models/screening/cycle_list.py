"""With recourse a cycle's value is no product along a path, so all cycles are listed: one for each set of pairs."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...compilation import run_compiled
from ...errors import TooLargeError, option
from ...instances.cycles import walk
from ...instances.screening import ScreeningPool
from .recourse import links_of, recourse_of

MAX_CYCLES = {2: 10_000_000, 3: 10_000_000, 4: 1_000_000}  # By the most pairs in one.


class Cycles(NamedTuple):
    """Those whose lowest vertex is v are start[v]:start[v + 1]."""

    start: Array
    exchanges: Array
    members: Array
    values: Array


NO_CYCLES = Cycles(np.zeros(0, np.int64), np.zeros((0, 2), np.int32), np.zeros((0, 2), np.int32), np.zeros(0))


class ListedCycles:
    def __init__(self, pool: ScreeningPool) -> None:
        self.pool, self.links = pool, links_of(pool)
        exchanges = self._walk()
        members = np.append(pool.edges[:, 0], np.int32(-1))[exchanges]
        keys = np.sort(members.view(np.uint32), axis=1)  # The padding goes last.
        order = np.lexsort(keys.T[::-1])
        kept = order[np.diff(keys[order], axis=0, prepend=0).any(1)]
        exchanges, members = exchanges[kept], members[kept]
        start = members[:, 0].searchsorted(np.arange(pool.num_vertices + 1))
        self._prior = Cycles(start, exchanges, members, recourse_of(self.links, members, pool.p).value)
        self._last = pool.p, self._prior

    def _walk(self) -> Array:
        """Of a pair's several donors for one recipient, the first stands for all."""
        pool, longest, limit = self.pool, self.pool.max_cycle, MAX_CYCLES[self.pool.max_cycle]
        arcs = self.links.arc[np.diff(pool.edges[self.links.arc], axis=0, prepend=-1).any(1)]
        start = pool.edges[arcs, 0].searchsorted(np.arange(pool.num_vertices + 1))
        arguments = start, pool.edges[arcs, 1], np.flatnonzero(~pool.altruist), longest, True, limit
        steps = len(arcs) * int(np.diff(start).max(initial=0)) ** (longest - 1)
        count = run_compiled(walk, *arguments, np.zeros((0, longest), np.int64), steps=steps)
        if count < 0:
            raise TooLargeError(
                f"recourse takes {limit:,} cycles of up to {longest} pairs, and this pool has more: "
                f"lower {option('max_cycle')}"
            )
        found = np.full((count, longest), -1)
        run_compiled(walk, *arguments, found, steps=steps)
        return np.append(arcs, -1).astype(np.int32)[found]

    def given(self, p: Array) -> Cycles:
        """With their values under these chances. Only a set with both ends of a changed arc is valued again."""
        last_p, last = self._last
        if np.array_equal(p, last_p):
            return last
        is_changed = np.zeros(self.pool.num_vertices + 1, np.int8)
        is_changed[self.pool.edges[p != self.pool.p]] = 1
        stale, values = np.flatnonzero(is_changed[last.members].sum(1, np.int8) > 1), self._prior.values.copy()
        values[stale] = recourse_of(self.links, last.members[stale], p).value
        self._last = np.array(p), last._replace(values=values)
        return self._last[1]


@lru_cache(maxsize=2)
def listed_cycles(pool: ScreeningPool) -> ListedCycles:
    return ListedCycles(pool)
