"""A market's horizon cut into blocks, each with the types that may come in it and the edges that are open.

Time is counted in the steps that are left after the present one, so block 0 comes last.
"""

from typing import NamedTuple

import numpy as np

from stochmatch_env import BaseInstance
from stochmatch_env.arrays import Array
from stochmatch_env.models.online import Market, market_of

from .buyers import Buyers


class Schedule(NamedTuple):
    """A *visit* is a type in a block, and an *entry* an edge in a block. `buyers` lists those as types and edges.

    An item counts as open throughout each block that its window touches.
    """

    marks: Array  # Block k has from marks[k] to marks[k + 1] − 1 steps left.
    first: Array  # Its visits are first[k]:first[k + 1].
    is_even: Array  # Whether each of its types has the same chance at all of its steps. If not, that is their mean.
    vertex: Array  # Of each visit.
    buyers: Buyers

    @property
    def visit_blocks(self) -> Array:
        return np.repeat(np.arange(len(self.is_even)), np.diff(self.first))

    def by_entry(self, of_visits: Array) -> Array:
        return np.repeat(of_visits, np.diff(self.buyers.start))


def window_marks(market: Market) -> Array:
    """The fewest marks under which no edge, and no type that has one, opens or closes within a block."""
    arrivals, (first, last) = market.arrivals, market.windows
    is_open, types = first <= last, np.unique(market.buyer)
    steps_done = np.concatenate([first[is_open] - 1, last[is_open], arrivals.first[types] - 1, arrivals.last[types]])
    return np.union1d((arrivals.horizon - steps_done).clip(0), [0, arrivals.horizon])


def _block_ranges(market: Market, marks: Array) -> tuple[Array, Array]:
    """For each edge, the lowest-numbered block in which it is open, and in how many it is."""
    (first, last), horizon = market.windows, market.arrivals.horizon
    lowest, highest = (marks.searchsorted(horizon - step, side="right") - 1 for step in (last, first))
    return lowest, np.where(first <= last, highest - lowest + 1, 0)


def count_entries(market: Market, marks: Array) -> int:
    return int(_block_ranges(market, marks)[1].sum())


def schedule_of(instance: BaseInstance, marks: Array) -> Schedule:
    market = market_of(instance)
    arrivals, (lowest, counts) = market.arrivals, _block_ranges(market, marks)
    edge = np.repeat(np.arange(instance.num_edges), counts)
    block = lowest[edge] + np.arange(len(edge)) - np.repeat(counts.cumsum() - counts, counts)
    keys = block * instance.num_vertices + market.buyer[edge]
    order = np.argsort(keys, kind="stable")
    visits, start = np.unique(keys[order], return_index=True)
    edge, (block, vertex) = edge[order], np.divmod(visits, max(instance.num_vertices, 1))

    opens, closes = arrivals.horizon - marks[block + 1] + 1, arrivals.horizon - marks[block]
    spans_it = (arrivals.first[vertex] <= opens) & (closes <= arrivals.last[vertex])
    mean_chance = arrivals.expected(opens, closes, vertex) / (closes - opens + 1)
    chance, limit = np.where(spans_it, arrivals.chances[vertex], mean_chance), instance.capped_patience[vertex]
    start, item = np.append(start, len(edge)), market.item[edge]
    buyers = Buyers(start, chance, limit.astype(np.int64), edge, item, instance.p[edge], instance.w[edge])
    is_even = np.bincount(block, ~spans_it, len(marks) - 1) == 0
    return Schedule(marks, block.searchsorted(np.arange(len(marks))), is_even, vertex, buyers)
