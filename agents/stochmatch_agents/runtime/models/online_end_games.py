"""Solving what is left of an online market, as soon as the part that bears on the present buyer is small."""

import numpy as np

from stochmatch_baselines.graphs import components, solve_star
from stochmatch_baselines.models.online import MAX_WORK, OnlineSolver, solving_work
from stochmatch_env import BaseInstance, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.instances import as_graph
from stochmatch_env.models.online import from_step, market_of


class OnlineEndGames:
    """Plays optimally where that takes at most 2^`most` of the solver's work. Separate parts have separate prices."""

    def __init__(self, instance: BaseInstance, most: int) -> None:
        self.instance, self.market = as_graph(instance), market_of(instance)
        self.most_work = min(2.0**most, MAX_WORK) if most else -1.0

    def __call__(self, observation: Observation) -> list[int]:
        instance, mask = self.instance, observation["action_mask"]
        legal = np.flatnonzero(mask[: instance.num_edges])
        stock = (observation["patience"] * observation.get("capacity", 1))[: instance.num_vertices]
        price = self._prices(self.market.item[legal], stock, int(observation["arrivals_left"][0]))
        if price is None:
            return []
        worth = instance.w[legal] - price[self.market.item[legal]]
        value, reach = solve_star(worth, instance.p[legal], int(observation["offers_left"][0]))
        return [int(legal[np.where(reach > 0, worth, 0).argmax()]) if value > 0 else len(mask) - 1]

    def _prices(self, items: Array, stock: Array, left: int) -> Array | None:
        """What one of each of these items is worth to later buyers, by vertex; None if that is too much work."""
        market, price = self.market, np.zeros(len(stock))
        step, (first, last) = market.arrivals.horizon - left + 1, market.windows
        to_come = market.arrivals.expected(np.maximum(first, step), last, market.buyer)
        live = np.flatnonzero((to_come * self.instance.p * self.instance.w > 0) & (stock[market.item] > 0))
        parts = [part for part in components(self.instance.edges, live) if np.isin(market.item[part], items).any()]
        if any(2.0 ** min(len(np.unique(market.item[part])), 64) > self.most_work for part in parts):
            return None  # A quick test, before the markets are built.
        later = from_step(self.instance, step) if parts else self.instance
        capacity = np.where(market.is_buyer, 1, stock)
        markets = [later.replace(edges=later.edges[e], p=later.p[e], w=later.w[e], capacity=capacity) for e in parts]
        if self.most_work < sum(map(solving_work, markets)):
            return None
        for part, solver in zip(parts, map(OnlineSolver, markets), strict=True):
            price[market.item[part]] = self.instance.w[part] - solver.worth(stock, left)
        return price
