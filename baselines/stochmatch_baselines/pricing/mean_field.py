"""Prices for the online model that depend on what has been sold: a mean-field approximation.

It treats the items as independent, each with its chance of being in stock at each time ahead. Going backwards in time,
each type makes her best list under w − price, and an item's price rises by what its last unit adds to those lists.
Going forwards, the lists' sales give new chances. Time is cut into blocks, and a few such sweeps are enough.
"""

import math
from typing import NamedTuple

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit

from .future import Future, States, future_of

_SWEEPS = 4  # The later half of them are averaged.
_BLOCKS = 8  # If every edge is open throughout. Short windows allow more for the same work.
_FIRST_SOLD = 0.7  # The first sweep's guess of an item's chance of selling out by the end.
_DAMPING = 0.5
_LONGEST_LIST, _SPARE = 64, 16  # A type considers so many items more than twice her patience.
_NEGLIGIBLE = 1e-12


class Forecast(NamedTuple):
    """Each array has a row for each state."""

    price: Array  # Of each vertex: what later buyers would lose if one of it were sold now.
    sold_out: Array  # Of each vertex: the chance that they would buy all of it.
    offers: Array  # Of each edge: how often it would be offered to them, if its item stayed in stock.


class _Lists(NamedTuple):
    """Working memory for one type's list."""

    edge: Array
    key: Array  # What the list is sorted by.
    value: Array  # [position, offers left]: of the rest of the list.
    reach: Array  # [offers left]: the chance of getting to the present position.


class _Block(NamedTuple):
    """Each array but `offers` has an entry for each item."""

    first: int
    last: int
    price: Array  # After the block.
    in_stock: Array
    gain: Array  # What the item adds to the block's lists while it is in stock,
    sales: Array  # and how many of it they buy.
    offers: Array


@jit
def forecast(states: States) -> Forecast:
    found = Forecast(np.zeros(states.chance.shape), np.zeros(states.chance.shape), np.zeros(states.w.shape))
    size = _LONGEST_LIST + 1
    lists = _Lists(np.empty(size, np.int64), np.empty(size), np.zeros((size, size)), np.empty(size))
    for row in range(len(states.steps)):
        future = future_of(states, row)
        if len(future.edge):
            _solve(future, lists, found.price[row], found.sold_out[row], found.offers[row])
    return found


@jit
def _count_blocks(future: Future) -> int:
    vertices, open_edges = len(future.chance) + len(future.stock), 0.0
    for e in range(len(future.edge)):
        open_edges += (future.last[e] - future.first[e] + 1) / future.steps
    return min(future.steps, round(_BLOCKS * (len(future.edge) + vertices) / (open_edges + vertices)))


@jit
def _solve(future: Future, lists: _Lists, prices: Array, sold_out: Array, offers: Array) -> None:
    blocks, items = _count_blocks(future), len(future.stock)
    in_stock, sold, hazard = np.empty((blocks, items)), np.empty((blocks, items)), np.empty((blocks, items))
    for k in range(blocks):  # All of these are at the block's start, or from there to its end.
        for i in range(items):
            in_stock[k, i], sold[k, i] = 1 - _FIRST_SOLD * k / blocks, future.stock[i] * k / blocks
    price, gain, sales, offered = np.empty(items), np.empty(items), np.empty((blocks, items)), np.empty(len(future.p))
    for sweep in range(_SWEEPS):
        for each in price, sales.reshape(-1), offered:
            each.fill(0)
        for k in range(blocks - 1, -1, -1):
            first, last = k * future.steps // blocks + 1, (k + 1) * future.steps // blocks
            gain.fill(0)
            block = _Block(first, last, price, in_stock[k], gain, sales[k], offered)
            _serve(future, block, lists)
            for i in range(items):
                hazard[k, i] = 0.0
                if sales[k, i] > _NEGLIGIBLE:
                    hazard[k, i] = _hazard(future.stock[i], sold[k, i], sales[k, i], last - first + 1)
                    price[i] += gain[i] / sales[k, i] * hazard[k, i]
        weight, damping = (sweep >= _SWEEPS // 2) / (_SWEEPS - _SWEEPS // 2), _DAMPING if sweep else 1.0
        for i in range(items):
            lasts, total = 1.0, 0.0
            for k in range(blocks):
                in_stock[k, i] += damping * (lasts - in_stock[k, i])
                sold[k, i] += damping * (total - sold[k, i])
                lasts, total = lasts * (1 - hazard[k, i]), total + sales[k, i]
            prices[future.vertex[i]] += weight * price[i]
            sold_out[future.vertex[i]] += weight * (1 - lasts)
        for position, e in enumerate(future.edge):
            offers[e] += weight * offered[position]


@jit
def _hazard(stock: int, sold: float, sales: float, steps: int) -> float:
    """The chance that an item sells out in a block, if it has not before. `sold` and `sales` are expected numbers."""
    if stock == 1:
        return min(sales, 1.0) if steps == 1 else 1 - max(1 - sales / steps, 0.0) ** steps
    before = _is_below(stock, sold)
    return 1 - _is_below(stock, sold + sales) / before if before > _NEGLIGIBLE else 1.0


@jit
def _is_below(stock: int, mean: float) -> float:
    """The chance that a Poisson number is below the stock, by Wilson and Hilferty's approximation."""
    deviation = 3 * math.sqrt(stock) * ((mean / stock) ** (1 / 3) - 1 + 1 / (9 * stock))
    return math.erfc(deviation / math.sqrt(2)) / 2


@jit
def _serve(future: Future, block: _Block, lists: _Lists) -> None:
    """Add up what each type's best list does in the block."""
    start, item, p, w, first, last = future.start, future.item, future.p, future.w, future.first, future.last
    edge, key, value, reach = lists
    for t in range(len(future.chance)):
        # Her edges that pay, best first. With a single offer that is by p·worth, and otherwise by worth.
        patience, count, opens, closes = future.patience[t], 0, block.last + 1, 0
        longest = min(_SPARE + 2 * patience, _LONGEST_LIST)
        for e in range(start[t], start[t + 1]):
            worth = (w[e] - block.price[item[e]]) * (p[e] if patience == 1 else 1.0)
            if first[e] > block.last or last[e] < block.first or worth <= 0:
                continue
            opens, closes, position = min(opens, first[e]), max(closes, last[e]), count
            while position > 0 and key[position - 1] < worth:
                edge[position], key[position], position = edge[position - 1], key[position - 1], position - 1
            edge[position], key[position], count = e, worth, min(count + 1, longest)
        if count == 0:
            continue
        steps = min(closes, block.last) - max(opens, block.first) + 1
        limit, spent = (patience, 1) if patience < count else (1, 0)  # Patience for the whole list is never spent.

        for left in range(limit + 1):
            value[count, left], reach[left] = 0.0, left == limit
        for position in range(count - 1, -1, -1):
            e = edge[position]
            share = (min(last[e], block.last) - max(first[e], block.first) + 1) / steps
            there, earns = share * block.in_stock[item[e]], p[e] * (w[e] - block.price[item[e]])
            for left in range(1, limit + 1):
                rest = value[position + 1, left]
                adds = earns + (1 - p[e]) * value[position + 1, left - spent] - rest
                value[position, left] = rest + there * max(adds, 0.0)

        for position in range(count):
            e = edge[position]
            open_steps = min(last[e], block.last) - max(first[e], block.first) + 1
            there, earns = open_steps / steps * block.in_stock[item[e]], p[e] * (w[e] - block.price[item[e]])
            for left in range(1, limit + 1):
                adds = earns + (1 - p[e]) * value[position + 1, left - spent] - value[position + 1, left]
                if adds > 0:
                    offers, offered = future.chance[t] * open_steps * reach[left], there * reach[left]
                    block.gain[item[e]] += offers * adds
                    block.sales[item[e]] += offers * p[e]
                    block.offers[e] += offers
                    reach[left] -= offered
                    reach[left - spent] += offered * (1 - p[e])
