"""Offering each buyer her best list under prices that follow what has been sold."""

from stochmatch_env import Instance, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.models.online import market_of

from ...pricing import forecast, states_of
from .best_list import BestList

_EDGE_WORK = 500  # Of one forecast, in the units of `evaluation.budget`.


class MeanField(BestList):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.item = market_of(instance).item

    def worth(self, batch: Observation) -> Array:
        self._work += _EDGE_WORK * self.instance.num_edges * len(batch["w"])
        return self.instance.w - forecast(states_of(batch)).price[:, self.item]
