"""The online model's compiled batch."""

from typing import NamedTuple

import numpy as np

from ...core import Array, BaseInstance, Model, coin_key, draw_key, jit_leaf, kernel, picked
from ...envs.graph_rows import GraphRows, Graphs
from ...envs.sources import Source
from ...generators.markets import RandomMarkets
from .market import Market, market_of


class Markets(NamedTuple):
    """One row for each episode. The first three are part of the observation."""

    buyer: Array
    offers_left: Array
    arrivals_left: Array
    is_item: Array
    may_come: Array  # Whether the vertex is a type with a rate above 0.
    cumulative: Array  # Of the types' chances.
    horizon: Array


class OnlineRows(GraphRows):
    def __init__(self, count: int, model: Model, source: Source) -> None:
        super().__init__(count, model, source)
        shape = count, source.padding.vertices
        hidden = np.zeros(shape, bool), np.zeros(shape, bool), np.ones(shape), np.zeros(count, np.int64)
        self.markets = Markets._make([*self._fields(Markets, 3), *hidden])
        self._loaded: list[BaseInstance | None] = [None] * count
        if isinstance(source.generator, RandomMarkets):  # Its markets differ in their edges and patience alone.
            self._set_market(slice(None), market_of(source.draw(0)))

    def play(self, actions: Array, skip: Array, expected: bool) -> Array:
        reward = np.zeros(len(actions))
        _play(self.graphs, self.markets, actions, skip, expected, reward)
        return reward

    def _fill(self, rows: Array) -> None:
        if isinstance(self.source.generator, RandomMarkets):
            keys = [draw_key(np.random.default_rng(key)) for key in self._instance_keys(rows).tolist()]
            self._draw(rows, self.source.generator.graphs, np.array(keys))
        else:
            super()._fill(rows)

    def _load(self, row: int, instance: BaseInstance) -> None:
        super()._load(row, instance)
        if instance is not self._loaded[row]:
            self._set_market(row, market_of(instance))
            self._loaded[row] = instance

    def _set_market(self, rows: int | slice, market: Market) -> None:
        m, real = self.markets, len(market.rate)
        for array, values, fill in (
            (self.state["rate"], market.rate, 0),
            (m.is_item, ~market.is_buyer, False),
            (m.may_come, market.rate > 0, False),
            (m.cumulative, market.cumulative, 1),
        ):
            array[rows, :real], array[rows, real:] = values, fill
        m.horizon[rows] = market.horizon

    def _start(self, rows: Array) -> None:
        _start_rows(self.graphs, self.markets, rows)


@jit_leaf
def _next_buyer(g: Graphs, m: Markets, row: int) -> None:
    """Move on to the next buyer who can be offered anything."""
    edges, patience, mask, wanted = g.edges[row], g.patience[row], g.action_mask[row], False
    m.buyer[row], m.offers_left[row, 0], g.over[row] = 0, 0, True
    mask[:-1] = 0
    for e in range(g.real_edges[row]):
        g.outcome[row, e] = max(g.outcome[row, e], 0)  # The next buyer has coins of her own.
        u, v = edges[e, 0], edges[e, 1]
        wanted |= kernel.available(patience, u, v) & (m.may_come[row, u] | m.may_come[row, v])
    while wanted and g.over[row] and m.arrivals_left[row, 0] > 0:
        m.arrivals_left[row, 0] -= 1
        buyer = picked(coin_key(g.key[row]), m.arrivals_left[row, 0], m.cumulative[row])
        for e in range(g.real_edges[row]):
            u, v = edges[e, 0], edges[e, 1]
            if (u == buyer or v == buyer) and kernel.available(patience, u, v):
                mask[e], m.buyer[row, buyer], m.offers_left[row, 0], g.over[row] = 1, 1, patience[buyer], False


@jit_leaf
def _start_rows(g: Graphs, m: Markets, rows: Array) -> None:
    for row in rows:
        for v in range(g.patience.shape[1]):
            if m.is_item[row, v]:
                g.patience[row, v] = 1
        m.arrivals_left[row, 0] = m.horizon[row]
        _next_buyer(g, m, row)


@jit_leaf
def _play(g: Graphs, m: Markets, actions: Array, skip: Array, expected: bool, reward: Array) -> None:
    stop = g.edges.shape[1]
    for row in range(len(actions)):
        if skip[row] or g.over[row]:
            continue
        edge, leaves = actions[row], True
        if edge < stop:
            p, coin = g.exact_p[row, edge], m.arrivals_left[row, 0] * g.real_edges[row] + edge
            success = kernel.exists(coin_key(g.key[row]), coin, p)
            realized, on_average = kernel.pay(p, g.exact_w[row, edge], success)
            reward[row] = on_average if expected else realized
            g.outcome[row, edge], g.action_mask[row, edge] = 1 if success else -1, 0
            m.offers_left[row, 0] -= 1
            for v in g.edges[row, edge]:
                if success and m.is_item[row, v]:
                    g.patience[row, v] = 0
            leaves = success or m.offers_left[row, 0] == 0 or not kernel.any_left(g.action_mask[row], stop)
        if leaves:
            _next_buyer(g, m, row)
