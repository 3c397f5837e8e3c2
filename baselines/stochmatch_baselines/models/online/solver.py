"""The optimal policy of the online model: a value for each stock of the items and number of arrivals left.

A stock is numbered by one digit for each item, which is what is left of it.
"""

import numpy as np

from stochmatch_env import BaseInstance, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit, run_compiled
from stochmatch_env.errors import option
from stochmatch_env.models.online import market_of
from stochmatch_env.pickling import OpensOldPickles

from .buyers import Buyers, best_lists, buyers_of

MAX_WORK = 100_000_000


def _levels(instance: BaseInstance) -> Array:
    """The values that each digit takes. Stock beyond the horizon cannot be sold."""
    market = market_of(instance)
    return 1 + np.minimum(instance.capacity[np.unique(market.item)], max(market.arrivals.horizon, 1)).astype(np.int64)


def solving_work(instance: BaseInstance) -> float:
    """Stocks × arrivals × edges."""
    stocks = 2.0 ** min(np.log2(_levels(instance)).sum(), 100)
    return stocks * max(market_of(instance).arrivals.horizon, 1) * instance.num_edges


class OnlineSolver(OpensOldPickles):
    def __init__(self, instance: BaseInstance) -> None:
        self.instance, market = instance, market_of(instance)
        if solving_work(instance) > MAX_WORK:
            raise TooLargeError(
                f"the online solver takes stocks × arrivals × edges up to {MAX_WORK:,}, where n single items have 2^n "
                f"stocks: use {option('kind', 'lp')} instead"
            )
        self._items, self._position = np.unique(market.item, return_inverse=True)
        self._levels = _levels(instance)
        self._strides = self._levels.cumprod() // self._levels
        self._values = np.zeros((market.arrivals.horizon + 1, int(self._levels.prod())))
        buyers, steps = buyers_of(instance), 100 * self._values.size * instance.num_edges
        digits = self._position[buyers.edge]
        run_compiled(_fill, self._values, buyers, digits, self._strides, self._levels, steps=steps)

    def value(self) -> float:
        return float(self._values[-1, -1])

    def value_after(self, stock: Array, arrivals_left: int) -> float:
        """What the later buyers are worth if the present one buys nothing. `stock` is by vertex."""
        return float(self._values[arrivals_left, self._digits(stock) @ self._strides])

    def worth(self, stock: Array, arrivals_left: int) -> Array:
        """What a sale along each edge adds: its weight, less what one of the item is worth to later buyers."""
        later, number = self._values[arrivals_left], self._digits(stock) @ self._strides
        fall = self._digits(stock) - self._digits((stock - 1).clip(0))
        return self.instance.w + later[number - (self._strides * fall)[self._position]] - later[number]

    def _digits(self, stock: Array) -> Array:
        return np.minimum(stock[self._items], self._levels - 1)


@jit
def _fill(values: Array, buyers: Buyers, digit: Array, strides: Array, levels: Array, cancelled: Array) -> None:
    worth, reach, lists = np.empty(len(digit)), np.empty(len(digit)), np.empty(len(buyers.chance))
    for left in range(1, len(values)):
        later, stock = values[left - 1], np.zeros(len(levels), np.int64)
        for number in range(len(later)):
            if cancelled[0]:
                return
            for e in range(len(digit)):
                item = digit[e]
                worth[e] = buyers.w[e] + later[number - strides[item]] - later[number] if stock[item] else 0.0
            best_lists(buyers, worth, lists, reach)
            values[left, number] = later[number] + (lists * buyers.chance).sum()
            for item in range(len(levels)):  # Count on to the next stock.
                stock[item] = (stock[item] + 1) % levels[item]
                if stock[item]:
                    break
