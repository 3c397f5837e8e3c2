"""The online model's rules.

`patience` is 1 for an item in stock, and 0 once it is sold out. For a buyer type it is what each arrival brings.
A draw beyond the last vertex is nobody's arrival.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ...compilation import jit_inline, jit_leaf
from ...games import Field, Padding, Settings
from ...generators.markets import RandomMarkets
from ...instances.base import BaseInstance
from ...instances.vertex_attributes import has_windows
from ...randomness import draw_key
from ...transitions import Batch, probing
from ...transitions.batch import put_padded
from ...transitions.nodes import COIN, DECISION, DRAW, START, Graphs, advance, await_draw, await_probe, pay_probe, pays
from .markets import Market, market_of

_ROUNDING = 1e-12  # Chances that add up to within this of 1 leave none for nobody.


class Windows(NamedTuple):
    """These arrays have no columns unless the instances have windows."""

    first: Array  # This and the next two are the observation's.
    last: Array
    step: Array
    chances: Array
    vertex_count: Array  # It is 0 where the episode's own instance has no windows, and its `cumulative` is fixed.


class State(NamedTuple):
    graphs: Graphs
    windows: Windows
    buyer: Array  # This and the next two are the observation's.
    offers_left: Array
    arrivals_left: Array
    is_item: Array
    may_come: Array  # Whether the vertex is a type with a rate above 0.
    horizon: Array
    earned: Array  # This and the next are totals of the episode, in which an edge may be played many times.
    sales: Array


@jit_inline
def transition(state: State, i: int, move: int) -> None:
    graphs, status = state.graphs, state.graphs.status[i]
    if move == START:
        for v in range(graphs.patience.shape[1]):
            if state.is_item[i, v]:
                graphs.patience[i, v] = graphs.capacity.shape[1] == 0 or graphs.capacity[i, v] > 0
        state.earned[i], state.sales[i] = 0.0, 0
        state.arrivals_left[i, 0], buyer_leaves = state.horizon[i], True
        state.windows.step[i] = 0
    elif status.node == DRAW:
        if not _receive(state, i, move):
            _await_arrival(state, i)
        buyer_leaves = False
    elif status.node == COIN:
        buyer_leaves = _answer(state, i, move == 1)
    elif move < graphs.edges.shape[1]:
        await_probe(graphs, i, move, state.arrivals_left[i, 0] * status.edge_count + move)  # Each buyer has new coins.
        buyer_leaves = False
    else:
        buyer_leaves = True
    if buyer_leaves:
        _dismiss(state, i)


@jit_inline
def _is_open(windows: Windows, i: int, v: int) -> bool:
    return windows.step.shape[1] == 0 or windows.first[i, v] <= windows.step[i, 0] <= windows.last[i, v]


@jit_inline
def _may_meet_later(windows: Windows, i: int, u: int, v: int) -> bool:
    if windows.step.shape[1] == 0:
        return True
    earliest = max(windows.first[i, u], windows.first[i, v], windows.step[i, 0] + 1)
    return earliest <= min(windows.last[i, u], windows.last[i, v])


@jit_inline
def _receive(state: State, i: int, buyer: int) -> bool:
    """Let a buyer in, if she can be offered anything."""
    graphs, status = state.graphs, state.graphs.status[i]
    edges, patience, mask, has_offers = graphs.edges[i], graphs.patience[i], graphs.action_mask[i], False
    for e in range(status.edge_count):
        u, v = edges[e, 0], edges[e, 1]
        if u != buyer and v != buyer:
            continue
        if probing.available(patience, u, v) and pays(graphs, i, e) and _is_open(state.windows, i, u + v - buyer):
            mask[e], has_offers = 1, True
    if has_offers:
        state.buyer[i, buyer], state.offers_left[i, 0] = 1, patience[buyer]
        status.node, status.over = DECISION, False
    return has_offers


@jit_inline
def _answer(state: State, i: int, success: bool) -> bool:
    """Apply the buyer's answer to an offer, and say whether she leaves."""
    graphs, edge = state.graphs, state.graphs.status[i].edge
    pay_probe(graphs, i, success)
    state.earned[i] += graphs.status[i].realized
    state.sales[i] += success
    graphs.action_mask[i, edge] = 0
    state.offers_left[i, 0] -= 1
    for v in graphs.edges[i, edge]:
        if success and state.is_item[i, v]:
            probing.use_capacity(graphs.patience[i], graphs.capacity[i], v)
    return success or state.offers_left[i, 0] == 0 or not probing.any_left(graphs.action_mask[i], graphs.edges.shape[1])


@jit_inline
def _dismiss(state: State, i: int) -> None:
    """Send the buyer away, and wait for the next if anything can still be sold."""
    graphs, status = state.graphs, state.graphs.status[i]
    edges, patience, outcome, can_sell = graphs.edges[i], graphs.patience[i], graphs.outcome[i], False
    state.buyer[i], state.offers_left[i, 0], status.over = 0, 0, True
    graphs.action_mask[i, :-1] = 0
    for e in range(status.edge_count):
        outcome[e] = max(outcome[e], 0)  # Her refusals say nothing of the next buyer.
    for e in range(status.edge_count):
        u, v = edges[e, 0], edges[e, 1]
        if probing.available(patience, u, v) and (state.may_come[i, u] or state.may_come[i, v]) and pays(graphs, i, e):
            can_sell = _may_meet_later(state.windows, i, u, v)
            if can_sell:
                break
    if can_sell:
        _await_arrival(state, i)


@jit_inline
def _await_arrival(state: State, i: int) -> None:
    status = state.graphs.status[i]
    status.node = DECISION
    if state.arrivals_left[i, 0] > 0:
        state.arrivals_left[i, 0] -= 1
        if state.windows.step.shape[1]:
            _next_step(state.windows, i, state.graphs.cumulative[i])
        await_draw(status, state.arrivals_left[i, 0])


@jit_leaf
def _next_step(windows: Windows, i: int, cumulative: Array) -> None:
    """Count the step, and add up the chances of the types whose windows hold it."""
    windows.step[i, 0] += 1
    total = 0.0
    for v in range(windows.vertex_count[i]):
        total += windows.chances[i, v] * _is_open(windows, i, v)
        cumulative[v] = total
    if total > 1 - _ROUNDING:
        for v in range(windows.vertex_count[i]):
            cumulative[v] /= total


@jit_leaf
def _advance(state: State, episodes: Array, moves: Array, most_draws: int, log: Array) -> int:
    return advance(transition, state, state.graphs, episodes, moves, most_draws, log)


class OnlineBatch(Batch):
    def __init__(self, count: int, model: Settings, padding: Padding, fields: Mapping[str, Field]) -> None:
        super().__init__(count, model, padding, fields)
        outcomes = padding.vertices + has_windows(padding.attributes)
        self.graphs = self.graphs._replace(cumulative=np.ones((count, outcomes)))
        first, last, step = (
            self.state.get(name, np.zeros((count, 0), np.int32)) for name in ("first_step", "last_step", "step")
        )
        self._state = State(
            self.graphs,
            Windows(first, last, step, np.zeros(first.shape), np.zeros(count, np.int64)),
            buyer=self.state["buyer"],
            offers_left=self.state["offers_left"],
            arrivals_left=self.state["arrivals_left"],
            is_item=np.zeros((count, padding.vertices), bool),
            may_come=np.zeros((count, padding.vertices), bool),
            horizon=np.zeros(count, np.int64),
            earned=np.zeros(count),
            sales=np.zeros(count, np.int64),
        )
        self._sources: list[object] = [None] * count  # The instance or generator whose arrivals each episode has.

    def advance(self, episodes: Array, moves: Array, most_draws: int, log: Array) -> int:
        return _advance(self._state, episodes, moves, most_draws, log)

    def load(self, i: int, instance: BaseInstance) -> None:
        super().load(i, instance)
        if self._sources[i] is not instance:
            self._load_arrivals(i, _shared_market(instance), instance)
            self._state.windows.vertex_count[i] = instance.num_vertices * has_windows(instance.vertex_attributes)

    def draw(self, episodes: Array, generator: Any, keys: Array) -> bool:
        if not isinstance(generator, RandomMarkets):
            return False
        for i in episodes.tolist():
            if self._sources[i] is not generator:  # Its markets differ in their edges and patience alone.
                self._load_arrivals(i, _any_market(generator), generator)
        graph_keys = [draw_key(np.random.default_rng(key)) for key in keys.tolist()]
        return super().draw(episodes, generator.graphs, np.array(graph_keys))

    def earned(self, i: int) -> float:
        return float(self._state.earned[i])

    def count_matches(self) -> Array:
        return self._state.sales.copy()

    def snapshot(self) -> dict[str, Any]:
        return super().snapshot() | {"earned": self._state.earned, "sales": self._state.sales}

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        super().restore(snapshot)
        self._state.earned[:], self._state.sales[:] = snapshot["earned"], snapshot["sales"]

    def _load_arrivals(self, i: int, market: Market, source: object) -> None:
        arrivals = market.arrivals
        put_padded(self.state["rate"][i], arrivals.rate, 0)
        put_padded(self.graphs.cumulative[i], arrivals.cumulative, 1)
        put_padded(self._state.is_item[i], ~market.is_buyer, False)
        put_padded(self._state.may_come[i], arrivals.rate > 0, False)
        if "step" in self.state:
            put_padded(self.state["first_step"][i], arrivals.first, 0)
            put_padded(self.state["last_step"][i], arrivals.last, 0)
            put_padded(self._state.windows.chances[i], arrivals.chances, 0)
        self._state.horizon[i], self._sources[i] = arrivals.horizon, source


@lru_cache(maxsize=1)
def _shared_market(instance: BaseInstance) -> Market:
    """Cached, since a batch often holds one instance in every place."""
    return market_of(instance)


@lru_cache(maxsize=1)
def _any_market(generator: RandomMarkets) -> Market:
    return market_of(generator(np.random.default_rng(0)))
