"""Offering the item that later buyers need least."""

import numpy as np

from stochmatch_env import Instance, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit
from stochmatch_env.models.online import market_of, still_to_come

from ...methods.policy import BatchPolicy


class LeastDemanded(BatchPolicy):
    """Each buyer who is still to come spreads a demand of 1 evenly over her unsold items. Chances and weights play no
    part. An item's demand is divided by its stock."""

    def __init__(self, instance: Instance) -> None:
        market = market_of(instance)
        first, last = market.windows
        self.buyer, self.item = market.buyer, market.item
        self.fewest_left = np.where(first <= last, market.arrivals.horizon - last, market.arrivals.horizon)

    def plan(self, batch: Observation) -> Array:
        stock = batch["patience"] * batch.get("capacity", 1)
        episodes = zip(batch["action_mask"], stock, still_to_come(batch), batch["arrivals_left"][:, 0], strict=True)
        return np.array([[_least_demanded(self.buyer, self.item, self.fewest_left, *each)] for each in episodes])


@jit
def _least_demanded(
    buyer: Array, item: Array, fewest_left: Array, mask: Array, stock: Array, to_come: Array, left: int
) -> int:
    """`fewest_left` is the steps that are left when each edge is open for the last time."""
    choices, demand = np.zeros(len(stock)), np.zeros(len(stock))
    for e in range(len(item)):
        choices[buyer[e]] += stock[item[e]] > 0 and fewest_left[e] < left
    for e in range(len(item)):
        if stock[item[e]] > 0 and fewest_left[e] < left:
            demand[item[e]] += to_come[buyer[e]] / (choices[buyer[e]] * stock[item[e]])
    best, least = len(mask) - 1, np.inf
    for e in range(len(item)):
        if mask[e] and demand[item[e]] < least:
            best, least = e, demand[item[e]]
    return best
