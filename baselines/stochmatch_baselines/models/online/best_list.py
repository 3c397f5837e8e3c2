"""Offering each buyer her best list: under the weights, or under the weights less the items' prices."""

import numpy as np

from stochmatch_env import Instance, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.errors import check_int
from stochmatch_env.models.online import market_of

from ...graphs.stars import solve_stars
from ...methods.policy import BatchPolicy
from .prices import prices_of, solve_prices


class BestList(BatchPolicy):
    """The best list of offers for the present buyer alone."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def worth(self, batch: Observation) -> Array:
        """Of each edge, in each episode."""
        return np.tile(self.instance.w, (len(batch["w"]), 1))

    def plan(self, batch: Observation) -> Array:
        masks, worth = batch["action_mask"], self.worth(batch)
        legal, limits = masks[:, : self.instance.num_edges] != 0, batch["offers_left"][:, 0].astype(np.int64)
        values, reach = solve_stars(worth, self.instance.p, legal, limits)
        actions = np.full((len(masks), 1), masks.shape[1] - 1)
        if (can_earn := values > 0).any():
            actions[can_earn, 0] = np.where(reach > 0, worth, 0)[can_earn].argmax(1)  # A list goes by falling worth.
        return actions


class Priced(BestList):
    """The best list of offers under w less the item's price. `steps` cuts short the search for the prices."""

    def __init__(self, instance: Instance, steps: int | None = None) -> None:
        super().__init__(instance)
        self.prices = prices_of(instance) if steps is None else solve_prices(instance, check_int("steps", steps, 1))
        self.item = market_of(instance).item

    def worth(self, batch: Observation) -> Array:
        return self.instance.w - self.prices.at_each(batch["arrivals_left"][:, 0])[:, self.item]
