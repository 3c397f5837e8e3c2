"""Charging each item what the time-indexed LP says that it is worth to later buyers."""

from stochmatch_env import Instance, Observation
from stochmatch_env.core import Array
from stochmatch_env.models.online import market_of

from .best_list import BestList
from .prices import prices_of


class Priced(BestList):
    """The best list of offers under w less the item's price."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.prices, self.item = prices_of(instance), market_of(instance).item

    def worth(self, observation: Observation) -> Array:
        return self.instance.w - self.prices.at(int(observation["arrivals_left"][0]))[self.item]
