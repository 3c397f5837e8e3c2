"""The optimal policy of the online model: a value for each set of unsold items and number of arrivals left."""

import numpy as np

from stochmatch_env import BaseInstance, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit, run_compiled
from stochmatch_env.errors import option
from stochmatch_env.models.online import market_of

from .buyers import Buyers, best_lists, buyers_of

MAX_WORK = 100_000_000  # 2^items × arrivals × edges


class OnlineSolver:
    def __init__(self, instance: BaseInstance) -> None:
        self.instance, market = instance, market_of(instance)
        self._items, position = np.unique(market.item, return_inverse=True)
        if 2 ** len(self._items) * max(market.arrivals.horizon, 1) * instance.num_edges > MAX_WORK:
            raise TooLargeError(
                f"the online solver takes 2^items × arrivals × edges up to {MAX_WORK:,}: "
                f"use {option('kind', 'lp')} instead"
            )
        self._bit = 1 << position
        self._values = np.zeros((market.arrivals.horizon + 1, 2 ** len(self._items)))
        buyers, steps = buyers_of(instance), 100 * self._values.size * instance.num_edges
        run_compiled(_fill, self._values, buyers, self._bit[buyers.edge], steps=steps)

    def value(self) -> float:
        return float(self._values[-1, -1])

    def value_after(self, patience: Array, arrivals_left: int) -> float:
        """What the later buyers are worth if the present one buys nothing."""
        return float(self._values[arrivals_left, self._unsold(patience)])

    def worth(self, patience: Array, arrivals_left: int) -> Array:
        """What a sale along each edge adds: its weight, less what the item is worth to later buyers."""
        unsold, later = self._unsold(patience), self._values[arrivals_left]
        return self.instance.w + later[unsold & ~self._bit] - later[unsold]

    def _unsold(self, patience: Array) -> int:
        return int((patience[self._items] > 0) @ (1 << np.arange(len(self._items))))


@jit
def _fill(values: Array, buyers: Buyers, bit: Array, cancelled: Array) -> None:
    worth, reach, lists = np.empty(len(bit)), np.empty(len(bit)), np.empty(len(buyers.chance))
    for left in range(1, len(values)):
        later = values[left - 1]
        for unsold in range(len(later)):
            if cancelled[0]:
                return
            for e in range(len(bit)):
                worth[e] = buyers.w[e] + later[unsold ^ bit[e]] - later[unsold] if unsold & bit[e] else 0.0
            best_lists(buyers, worth, lists, reach)
            values[left, unsold] = later[unsold] + (lists * buyers.chance).sum()
