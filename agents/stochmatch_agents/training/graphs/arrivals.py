"""Markets for the online model: with identical arrivals, with windows, and with a buyer for each step."""

import numpy as np

from stochmatch_baselines.graphs import piece_of
from stochmatch_env import UNLIMITED, BaseInstance, Instance, generate
from stochmatch_env.instances import as_graph
from stochmatch_env.models.online import market_of, with_whole_total

from .mixture import Size, choose, draw_graph

# How often each is drawn.
_KINDS = {"identical": 4, "windows": 2, "in turn": 4}
_SHAPES = {"bipartite": 3.0, "lopsided": 1.0}
_RATES = {1: 6, 0.4: 1, 2: 2, 4: 1, 12: 0.7, 40: 0.4}  # The mean over a market's types.
_FAMILIES = {"er": 2.0, "ba": 1.0, "geom": 3.0}
_STOCKED_SHARE, _ITEM_WINDOW_SHARE, _REFUSING_SHARE = 0.25, 0.4, 0.2

_MAX_ITEMS, _MAX_STOCKS = 10, 2**12  # Of a market for the exact solver. n single items have 2^n stocks.
_MOST_STOCK = 2, 7  # A range to draw from, as are the next four.
_HORIZONS = 5, 40
_ITEMS, _BUYERS_PER_ITEM, _DENSITIES = (5, 13), (1.0, 2.6), (0.15, 0.75)
_EDGES_IN_TURN = 120  # Each edge is open for one step, so the exact solver takes more.


def draw_arrivals(rng: np.random.Generator, size: Size) -> BaseInstance:
    kind = choose(rng, _KINDS)
    market = _in_turn(rng, size) if kind == "in turn" else _identical(rng, size)
    market = _with_windows(rng, market, size) if kind == "windows" else market
    return _with_stock(rng, market, size) if rng.random() < _STOCKED_SHARE else market


def _is_small(size: Size) -> bool:
    return size.vertices <= 2 * _MAX_ITEMS


def _identical(rng: np.random.Generator, size: Size) -> Instance:
    """Either side may be the items, if the solver can take so many."""
    graph = as_graph(draw_graph(rng, size._replace(room=2 * _MAX_ITEMS + 2) if _is_small(size) else size, _SHAPES))
    is_buyer = np.isin(np.arange(graph.num_vertices), graph.edges[:, 1])
    if rng.random() < 0.5 and (is_buyer.sum() <= _MAX_ITEMS or not _is_small(size)):
        is_buyer = ~is_buyer
    rates = choose(rng, _RATES) * rng.lognormal(0, rng.choice([0, 0, 1]), len(is_buyer))
    patience = np.where(is_buyer, graph.patience, UNLIMITED)
    p = graph.p / max(rates.mean() * rng.choice([0, 0.5]), 1)  # So that items may last through a long horizon.
    return graph.replace(p=p, patience=patience, rates=with_whole_total(np.where(is_buyer, rates, np.nan)))


def _with_windows(rng: np.random.Generator, market: Instance, size: Size) -> Instance:
    """Somebody surely comes at the busiest step."""
    arrivals, is_buyer, *_ = market_of(market)
    horizon = int(rng.integers(*_HORIZONS)) * (1 if _is_small(size) else 2)
    first, last = np.sort(rng.integers(1, horizon, (2, len(is_buyer)), endpoint=True), 0)
    stays = ~is_buyer & (rng.random(len(is_buyer)) > _ITEM_WINDOW_SHARE)
    first, last = np.where(stays, 1, first), np.where(stays, horizon, last)
    steps = np.arange(1, horizon + 1)[:, None]
    chances = arrivals.rate / (((first <= steps) & (steps <= last)) @ arrivals.rate).max()
    rates = np.where(is_buyer, chances * (last - first + 1), np.nan)
    return market.replace(rates=rates, first_step=first, last_step=last)


def _in_turn(rng: np.random.Generator, size: Size) -> Instance:
    items = int(rng.integers(*_ITEMS)) if _is_small(size) else size.vertices // 3
    buyers = min(round(items * rng.uniform(*_BUYERS_PER_ITEM)), size.room - items)
    family, most_edges = choose(rng, _FAMILIES), max(_EDGES_IN_TURN, size.edges)
    density = min(rng.uniform(*_DENSITIES), most_edges / (buyers * items))
    options = {"degree": max(int(density * items), 2)} if family == "ba" else {"density": density}
    drawn = generate(family, seed=rng, buyers=buyers, items=items, **options)
    market = as_graph(piece_of(drawn, rng, size.room, most_edges) if drawn.num_edges else _identical(rng, size))
    if rng.random() >= _REFUSING_SHARE:
        return market
    patience = np.where(market_of(market).is_buyer, rng.integers(1, 4, market.num_vertices), UNLIMITED)
    return market.replace(p=rng.uniform(rng.random(), 1, market.num_edges), patience=patience)


def _with_stock(rng: np.random.Generator, market: Instance, size: Size) -> Instance:
    """In a small market, only as many items get stock as the exact solver can take."""
    items, capacity = np.unique(market_of(market).item), np.ones(market.num_vertices, np.int64)
    most = int(rng.integers(*_MOST_STOCK))
    for item in rng.permutation(items):
        capacity[item] = rng.integers(1, most, endpoint=True)
        if _is_small(size) and np.log(capacity[items] + 1).sum() > np.log(_MAX_STOCKS):
            capacity[item] = 1
    return market.replace(capacity=capacity)
