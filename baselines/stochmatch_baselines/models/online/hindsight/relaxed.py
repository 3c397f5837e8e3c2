"""What the penalized player can earn at most in one episode.

Only one thing ties the steps together: a list may hold an item only while it has stock. That constraint gets a
multiplier m ≥ 0 for each *slot*, which is an edge of a buyer who really comes. Each list then pays m for its slots, and
its seller loses the m − g of the item's later slots. The lists are solved one by one, and their sum is a bound under
any multipliers. So descent on m may stop at any time.
"""

from typing import NamedTuple

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit, jit_inline
from stochmatch_env.models.online import Arrivals

from ....graphs.stars import falling_order
from ..charged_lists import MOST_NODES, NO_SELLER, Search, best_charged_list
from ..prices import entry_prices
from ..realizations import accepts, who_comes
from ..schedule import Schedule

_MOMENTUM = 0.7

SLOT = np.dtype(
    [
        ("entry", np.int64),
        ("item", np.int64),
        ("later", np.float64),  # The share of its block that comes after it.
        ("worth", np.float64),  # w − π.
        ("accepted", np.bool_),
        ("bonus", np.float64),  # π, less the mean of the item's later tolls.
        ("multiplier", np.float64),
        ("velocity", np.float64),
        ("loss", np.float64),  # What the item's later slots take from a sale.
        ("stock", np.float64),  # This and the next two are means over the descent's later solutions.
        ("sold", np.float64),
        ("expected_sale", np.float64),
    ],
    align=True,
)


class Problem(NamedTuple):
    arrivals: Arrivals
    schedule: Schedule  # Every block of it is even.
    visits: Array  # By block and vertex, and then nobody. It is -1 where there is none.
    stock: Array
    edges: int
    after: Array  # This and the next are the LP's prices of each entry, as `entry_prices` has them.
    within: Array
    unit: Array  # Of each entry: the size of a large change in a multiplier.
    values: Array  # Of each visit, under the LP's prices.
    search: Search


class Penalties(NamedTuple):
    """Of each entry."""

    toll: Array
    markup: Array  # π is the LP's price and this, but no more than w.


class Slopes(NamedTuple):
    """Sums over episodes, from which the slopes by the penalties follow."""

    met: Array  # This and the next two are of each entry: its slots,
    stock: Array  # the stock that they met,
    surprise: Array  # and their sales beyond what was expected.
    sold: Array  # This and the next are by block and item.
    sold_early: Array  # Each sale counts as the share of its block that comes after it.


@jit
def solve_each(
    problem: Problem, penalties: Penalties, keys: Array, steps: Array, slopes: Slopes, cancelled: Array
) -> Array:
    """(episodes, 2): each one's bound, and the LP's values of the buyers who came. Adds to `slopes`."""
    results = np.zeros((len(keys), 2))
    after, within, price = entry_prices(problem.schedule, penalties.toll, len(problem.stock))
    at_start = (price * problem.stock).sum()
    for episode, key in enumerate(keys):
        if cancelled[0]:
            break
        blocks, visits, start, slots = _realize(problem, penalties, after, within, key)
        results[episode, 0] = at_start + _descend(problem, penalties.toll, visits, start, slots, steps)
        for arrival, visit in enumerate(visits):
            results[episode, 1] += problem.values[visit]
            for position in range(start[arrival], start[arrival + 1]):
                slot = slots[position]
                slopes.met[slot.entry] += 1
                slopes.stock[slot.entry] += slot.stock
                slopes.surprise[slot.entry] += (slot.sold - slot.expected_sale) * (slot.worth > 0)
                slopes.sold[blocks[arrival], slot.item] += slot.sold
                slopes.sold_early[blocks[arrival], slot.item] += slot.sold * slot.later
    return results


@jit
def _realize(
    problem: Problem, penalties: Penalties, after: Array, within: Array, key: int
) -> tuple[Array, Array, Array, Array]:
    """In order of time, each buyer's block and visit, where her slots start, and those slots by falling worth."""
    marks, buyers = problem.schedule.marks, problem.schedule.buyers
    types, block, count = who_comes(key, problem.arrivals), len(marks) - 2, 0
    lefts, blocks, visits = np.empty_like(types), np.empty_like(types), np.empty_like(types)
    start = np.zeros(len(types) + 1, np.int64)
    for left in range(len(types) - 1, -1, -1):
        block -= left < marks[block]
        visit = problem.visits[block, types[left]]
        if visit >= 0:
            lefts[count], blocks[count], visits[count] = left, block, visit
            start[count + 1] = start[count] + buyers.start[visit + 1] - buyers.start[visit]
            count += 1
    slots, worths = np.zeros(start[count], SLOT), np.empty(len(problem.search.edges))
    for arrival in range(count):
        left, block, first = lefts[arrival], blocks[arrival], buyers.start[visits[arrival]]
        later, degree = (left - marks[block]) / (marks[block + 1] - marks[block]), start[arrival + 1] - start[arrival]
        for e in range(first, first + degree):
            price = problem.after[e] + later * problem.within[e] + penalties.markup[e]
            worths[e - first] = max(buyers.w[e] - price, 0.0)
        for rank, own in enumerate(falling_order(worths[:degree])):
            slot, e = slots[start[arrival] + rank], first + own
            slot.entry, slot.item, slot.later, slot.worth = e, buyers.item[e], later, worths[own]
            slot.accepted = accepts(key, left, buyers.edge[e], problem.edges, buyers.p[e])
            slot.bonus = buyers.w[e] - slot.worth - after[e] - later * within[e]
            slot.multiplier = max(penalties.toll[e], 0.0)
    return blocks[:count], visits[:count], start, slots


@jit
def _descend(problem: Problem, toll: Array, visits: Array, start: Array, slots: Array, steps: Array) -> float:
    """The least bound that is found, apart from the tolls' means."""
    best, by_item, averaged = np.inf, np.zeros(len(problem.stock)), (len(steps) + 1) // 2
    for number, step in enumerate(steps):
        total, weight = 0.0, (number >= len(steps) - averaged) / averaged
        by_item[:] = 0.0
        for position in range(len(slots) - 1, -1, -1):
            slot = slots[position]
            slot.loss = by_item[slot.item]
            by_item[slot.item] += slot.multiplier - toll[slot.entry]
        for item in range(len(by_item)):
            total += by_item[item] * problem.stock[item]
            by_item[item] = problem.stock[item]
        for arrival, visit in enumerate(visits):
            total += _serve(problem, visit, slots, start[arrival], start[arrival + 1], by_item, step, weight)
        best = min(best, total)
    return best


@jit_inline
def _serve(
    problem: Problem, visit: int, slots: Array, first: int, last: int, stock: Array, step: float, weight: float
) -> float:
    """The value of one buyer's best list. Takes her sale from `stock`, and moves her multipliers by one step."""
    edges, buyers, count = problem.search.edges, problem.schedule.buyers, 0
    for position in range(first, last):
        slot = slots[position]
        p = buyers.p[slot.entry]
        if slot.accepted or p * slot.worth > slot.multiplier:
            edge, count = edges[count], count + 1
            edge.entry, edge.worth, edge.p, edge.charge = position, slot.worth, p, slot.multiplier
            edge.accepted, edge.bonus = slot.accepted, slot.bonus - slot.loss
        slot.stock += weight * stock[slot.item]
        slot.velocity += (1 - _MOMENTUM) * (min(max(stock[slot.item], -1.0), 2.0) - slot.velocity)
    value, seller = best_charged_list(problem.search, count, buyers.limit[visit], MOST_NODES)
    for rank in range(count):
        slot = slots[edges[rank].entry]
        slot.velocity -= (1 - _MOMENTUM) * edges[rank].listed
        slot.expected_sale += weight * edges[rank].reach * edges[rank].p
    if seller != NO_SELLER:
        slot = slots[edges[seller].entry]
        slot.sold += weight
        stock[slot.item] -= 1
    for position in range(first, last):
        slot = slots[position]
        slot.multiplier = max(slot.multiplier - step * problem.unit[slot.entry] * slot.velocity, 0.0)
    return value
