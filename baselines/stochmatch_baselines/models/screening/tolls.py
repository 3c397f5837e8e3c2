"""The search for the exchanges that profit most when each use of an arc pays a toll. See `relaxations.tested_arcs`.

Each arc gets a twin that has passed, and the usual search does the rest. With recourse a cycle's value depends on
every arc among its pairs. Each of those is untested, has passed, or is left out, which is free and covers a failure.
"""

import numpy as np

from stochmatch_env import ScreeningPool
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit, run_compiled
from stochmatch_env.models.screening import (
    MAX_ARCS_AMONG,
    Among,
    Arcs,
    Links,
    expected_best,
    gather,
    links_of,
    listed_cycles,
    members_of,
    new_among,
    price,
    values_of,
)

from ...relaxations.tested_arcs import LEAST_PROFIT, Columns, best_by_root
from .rounds import is_open

_PER_ROOT = 10
_MOST_OPEN = 8  # If a cycle's pairs have more open arcs, those all count as passed, for free.
_STEPS_PER_CYCLE = 30_000


class TollPricing:
    def __init__(self, pool: ScreeningPool) -> None:
        self.pool, self.scale = pool, float(pool.w.max(initial=0)) or 1.0
        doubled = {"edges": np.tile(pool.edges, (2, 1)), "w": np.tile(pool.w, 2), "donors": 2 * pool.donors}
        self._twins = pool._with(**doubled, p=np.append(pool.p, is_open(pool.p)), _has_recourse=False)
        self._arcs = Arcs.of(self._twins)
        if pool._has_recourse:
            self._arcs, self._cycles = self._arcs._replace(max_cycle=1), listed_cycles(pool).given(np.ceil(pool.p))

    def __call__(self, prices: Array, tolls: Array) -> tuple[list[Columns], float]:
        """A use whose toll is inf is not allowed."""
        floor, p = LEAST_PROFIT * self.scale, self._twins.p * np.isfinite(tolls)
        found = price(self._arcs._replace(toll=tolls), p, prices, floor, _PER_ROOT)
        uses = found.exchanges
        searched = Columns(members_of(self._twins, uses), uses, values_of(self._twins, uses, p))
        if not self.pool._has_recourse:
            return [searched], found.surplus
        listed, surplus = self._with_recourse(prices, tolls, floor)
        return [searched, listed], found.surplus + surplus

    def _with_recourse(self, prices: Array, tolls: Array, floor: float) -> tuple[Columns, float]:
        costs = np.append(prices, 0)[self._cycles.members].sum(1)
        hopeful = self._cycles.values > costs
        members = self._cycles.members[hopeful]
        uses, values = np.full((len(members), _MOST_OPEN), -1), np.zeros(len(members))
        arguments = links_of(self.pool), members, np.array(self.pool.p), tolls, new_among()
        run_compiled(_best_uses, *arguments, uses, values, steps=_STEPS_PER_CYCLE * len(members))
        profit = (values - np.append(tolls, 0)[uses].sum(1) - costs[hopeful]).clip(0)
        best, surplus = best_by_root(members[:, 0], profit, _PER_ROOT)
        best = best[profit[best] > floor]
        return Columns(members[best], uses[best], values[best]), surplus


@jit
def _best_uses(
    links: Links,
    members: Array,
    p: Array,
    tolls: Array,
    among: Among,
    uses: Array,
    values: Array,
    cancelled: Array,
) -> None:
    """For each set of pairs, the uses of its open arcs that earn most after their tolls, and what those earn before."""
    coins, trial = np.empty(MAX_ARCS_AMONG, np.int64), np.empty(_MOST_OPEN, np.int64)
    for row in range(len(members)):
        if cancelled[0]:
            return
        gather(links, members[row], p, among)
        count, choices, most = 0, 1, -np.inf
        for coin in range(among.counts[0]):
            among.chance[coin] = links.lasts
            if p[among.arcs[coin]] < 1:
                coins[count], count = coin, count + 1
        count = count if count <= _MOST_OPEN else 0
        for coin in coins[:count]:
            choices *= 3 if tolls[among.arcs[coin]] > 0 else 2  # Leaving an arc out can only save its toll.
        ceiling = expected_best(among)
        for choice in range(choices):
            paid, rest = 0.0, choice
            for position in range(count):
                arc = among.arcs[coins[position]]
                states = 3 if tolls[arc] > 0 else 2
                rest, state = rest // states, rest % states
                trial[position] = (arc, arc + len(p), -1)[state]
                among.chance[coins[position]] = links.lasts * (p[arc], 1.0, 0.0)[state]
                paid += tolls[trial[position]] if trial[position] >= 0 else 0.0
            if ceiling - paid <= most:
                continue
            value = expected_best(among)
            if value - paid > most:
                most, values[row] = value - paid, value
                for position in range(count):
                    uses[row, position] = trial[position]
