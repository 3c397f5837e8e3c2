"""The LP over each type's lists of offers (Brubach, Grammel, Ma and Srinivasan, arXiv:1907.03963).

x is how often a list is expected to be used. A type's lists add up to at most its rate, and an item's sales to at most
1. At the items' prices a type's most profitable list is a star's, so column generation solves the LP.
"""

from typing import NamedTuple

import numpy as np

from stochmatch_env import Instance, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.models.online import market_of
from stochmatch_env.packing import Highs

from ...graphs.structure import probeable
from ...methods.policy import Policy, first_legal
from .buyers import best_lists, buyers_of

_LEAST_PROFIT = 1e-6  # Of what the best edge alone could earn.
_USED = 1e-12


class _Column(NamedTuple):
    """A list. HiGHS sees its uses as a share of `most`, so that no rate or chance falls below the tolerances."""

    buyer: int
    edges: Array
    most: float  # The uses that the type's rate and the items allow.
    gain: float  # From that many.


def solve_lists(instance: Instance) -> tuple[float, dict[int, list[tuple[float, Array]]]]:
    """The LP's value; and for each type, the chance that an arrival gets each of its lists of edges."""
    from scipy.sparse import csc_array

    market, buyers = market_of(instance), buyers_of(instance)
    sales_alone = np.minimum(market.arrivals.rate[market.buyer] * instance.p, 1) * probeable(instance)
    scale = float((sales_alone * instance.w).max(initial=0)) or 1.0
    w = np.where(sales_alone > 0, instance.w, 0.0)[buyers.edge] / scale
    program, columns, seen = Highs(np.ones(instance.num_vertices)), list[_Column](), set[bytes]()
    shares, prices = np.zeros(0), np.zeros(instance.num_vertices)  # A type's price is for all of its arrivals.
    values, reach = np.zeros(len(prices)), np.zeros(len(w))
    while True:
        worth = w - prices[buyers.item]
        best_lists(buyers, 0, len(values), worth, values, reach)
        rows, entries = [], []
        for b in np.flatnonzero(market.arrivals.rate * values > prices + _LEAST_PROFIT).tolist():
            own = buyers.start[b] + np.flatnonzero(reach[buyers.start[b] : buyers.start[b + 1]])
            own = own[np.argsort(-worth[own], kind="stable")]
            if own.tobytes() in seen:
                continue
            seen.add(own.tobytes())
            sold = reach[own] * buyers.p[own]
            most = min(market.arrivals.rate[b], 1 / sold.max())
            columns.append(_Column(b, buyers.edge[own], most, most * float(sold @ w[own])))
            rows.append(np.append(b, buyers.item[own]))
            entries.append(most * np.append(1 / market.arrivals.rate[b], sold))
        if not rows:
            break
        starts = np.cumsum([0, *map(len, rows)])
        matrix = csc_array((np.concatenate(entries), np.concatenate(rows), starts), (len(prices), len(rows)))
        program.add_columns(np.array([column.gain for column in columns[-len(rows) :]]), matrix)
        shares, prices = program.solve()
    chances: dict[int, list[tuple[float, Array]]] = {}
    for share, (b, edges, most, _) in zip(shares, columns, strict=True):
        if share > _USED:
            chances.setdefault(b, []).append((share * most / market.arrivals.rate[b], edges))
    return scale * float(shares @ [column.gain for column in columns]), chances


class OnlineLists(Policy):
    """An offer of a sold item is simulated, so each arrival would buy each item with just the LP's chance."""

    def __init__(self, instance: Instance) -> None:
        self.p, self.item, self.lists = instance.p, market_of(instance).item, solve_lists(instance)[1]
        self.reset(np.random.default_rng(0))

    def reset(self, rng: np.random.Generator) -> None:
        self.rng, self._arrival, self._offers = rng, -1, np.zeros(0, np.intp)

    def act(self, observation: Observation) -> int:
        if observation["arrivals_left"][0] != self._arrival:
            self._arrival, edges = observation["arrivals_left"][0], self._draw(int(observation["buyer"].argmax()))
            unsold = observation["patience"][self.item[edges]] > 0
            still_here = np.logical_and.accumulate(unsold | (self.rng.random(len(edges)) >= self.p[edges]))
            self._offers = edges[unsold & still_here]
        return first_legal(observation, self._offers)

    def _draw(self, buyer: int) -> Array:
        draw = self.rng.random()
        for chance, edges in self.lists.get(buyer, ()):
            if (draw := draw - chance) < 0:
                return edges
        return np.zeros(0, np.intp)
