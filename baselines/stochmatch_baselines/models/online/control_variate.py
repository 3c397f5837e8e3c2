"""The online model's control variate.

V is the unsold items' prices, plus what the present buyer's best list adds to them.
"""

import numpy as np

from stochmatch_env import BaseInstance, Model
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit, run_compiled
from stochmatch_env.games import FLIP, PICK, Trace
from stochmatch_env.models.online import market_of

from ...estimation.control_variates import ControlVariate
from ...graphs.stars import solve_star
from .buyers import Buyers, best_lists, buyers_of
from .prices import interpolate, prices_of

_WORK_PER_EDGE_AND_ARRIVAL = 30.0


class MarketControlVariate(ControlVariate):
    """One term for the sales, and one for who arrives."""

    terms = 2

    def __init__(self, instance: BaseInstance, model: Model) -> None:
        self._buyers, self._prices = buyers_of(instance), prices_of(instance)
        self._stock = instance.capacity.astype(np.int64)
        self.work = _WORK_PER_EDGE_AND_ARRIVAL * instance.num_edges * market_of(instance).arrivals.horizon

    def of(self, trace: Trace) -> Array:
        steps = int(self.work) * trace.episodes
        return run_compiled(
            _replay, self._buyers, self._stock, self._prices.marks, self._prices.table, *trace, steps=steps
        )


@jit
def _replay(
    buyers: Buyers, stock: Array, marks: Array, table: Array, start: Array, events: Array, cancelled: Array
) -> Array:
    edges, terms = len(buyers.edge), np.zeros((len(start) - 1, 2))
    position = np.argsort(buyers.edge)
    worth, reach, values, price = np.zeros(edges), np.empty(edges), np.empty(len(buyers.chance)), table[0]
    for episode in range(len(terms)):
        unsold, buyer, offers_left = stock.copy(), 0, 0
        for kind, index, result in events[start[episode] : start[episode + 1]]:
            if cancelled[0]:
                return terms
            if kind == PICK:
                price, buyer, offers_left = interpolate(marks, table, index), result, buyers.limit[result]
                for e in range(edges):
                    worth[e] = (buyers.w[e] - price[buyers.item[e]]) * (unsold[buyers.item[e]] > 0)
                best_lists(buyers, worth, values, reach)
                terms[episode, 1] += values[buyer] - (values * buyers.chance).sum()
            elif kind == FLIP:
                e, own = position[index % edges], slice(buyers.start[buyer], buyers.start[buyer + 1])
                worth[e], offers_left = 0.0, offers_left - 1
                after_failure = price[buyers.item[e]] + solve_star(worth[own], buyers.p[own], offers_left)[0]
                terms[episode, 0] -= (result - buyers.p[e]) * after_failure
                unsold[buyers.item[e]] -= result
    return terms
