"""The optimal policy of the online model: a value for each stock of the items and number of arrivals left.

A stock is numbered by one digit for each item, which is what is left of it.
"""

import numpy as np

from stochmatch_env import BaseInstance, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit, run_compiled
from stochmatch_env.errors import option
from stochmatch_env.models.online import market_of

from .buyers import best_lists
from .schedule import Schedule, schedule_of, window_marks

MAX_WORK = 100_000_000


def _levels(instance: BaseInstance) -> Array:
    """The values that each digit takes. Stock beyond the horizon cannot be sold."""
    market = market_of(instance)
    return 1 + np.minimum(instance.capacity[np.unique(market.item)], max(market.arrivals.horizon, 1)).astype(np.int64)


def solving_work(instance: BaseInstance) -> float:
    """Stocks × steps × the edges that are open at a step, or the items if those are more."""
    market, levels = market_of(instance), _levels(instance)
    first, last = market.windows
    open_steps = max((last - first + 1).clip(0).sum(), market.arrivals.horizon * len(levels), instance.num_edges)
    return 2.0 ** min(np.log2(levels).sum(), 100) * float(open_steps)


class OnlineSolver:
    def __init__(self, instance: BaseInstance) -> None:
        self.instance, market = instance, market_of(instance)
        if solving_work(instance) > MAX_WORK:
            raise TooLargeError(
                f"the online solver takes stocks × steps × open edges up to {MAX_WORK:,}, where n single items have "
                f"2^n stocks: use {option('kind', 'lp')} instead"
            )
        self._items, self._position = np.unique(market.item, return_inverse=True)
        self._levels = _levels(instance)
        self._strides = self._levels.cumprod() // self._levels
        self._values = np.zeros((market.arrivals.horizon + 1, int(self._levels.prod())))
        schedule, steps = schedule_of(instance, window_marks(market)), int(100 * solving_work(instance))
        digits = self._position[schedule.buyers.edge]
        run_compiled(_fill, self._values, schedule, digits, self._strides, self._levels, steps=steps)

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
def _fill(values: Array, schedule: Schedule, digit: Array, strides: Array, levels: Array, cancelled: Array) -> None:
    buyers, block = schedule.buyers, 0
    worth, reach, lists = np.empty(len(digit)), np.empty(len(digit)), np.empty(len(buyers.chance))
    for left in range(len(values) - 1):
        block += left == schedule.marks[block + 1]
        begin, end = schedule.first[block], schedule.first[block + 1]
        later, stock = values[left], np.zeros(len(levels), np.int64)
        for number in range(len(later)):
            if cancelled[0]:
                return
            for e in range(buyers.start[begin], buyers.start[end]):
                item = digit[e]
                worth[e] = buyers.w[e] + later[number - strides[item]] - later[number] if stock[item] else 0.0
            best_lists(buyers, begin, end, worth, lists, reach)
            values[left + 1, number] = later[number] + (lists[begin:end] * buyers.chance[begin:end]).sum()
            for item in range(len(levels)):  # Count on to the next stock.
                stock[item] = (stock[item] + 1) % levels[item]
                if stock[item]:
                    break
