"""An instance read as an online market of buyer types and items."""

from typing import NamedTuple

import numpy as np

from ...core import Array, BaseInstance, InputError, TooLargeError, as_instance
from ...instances.checks import MAX_HORIZON, UNLIMITED, refuse_first
from ...instances.graph import Instance
from ...instances.screening import refuse_screening_pool


class Market(NamedTuple):
    rate: Array  # Of each vertex; 0 for an item.
    is_buyer: Array
    buyer: Array  # Of each edge.
    item: Array  # Of each edge.
    horizon: int

    @property
    def cumulative(self) -> Array:
        """Of the vertices' chances of being the next to arrive."""
        sums = self.rate.cumsum()
        return sums / (sums[-1] or 1.0)


def market_of(instance: BaseInstance) -> Market:
    """Refuses an instance that is not a market."""
    refuse_screening_pool(as_instance(instance))
    if not isinstance(instance, Instance) or instance.rates is None:
        raise InputError("the online model needs buyer types: give those vertices a rate")
    is_buyer, rate = ~np.isnan(instance.rates), np.nan_to_num(instance.rates)
    u, v = instance.edges.T
    refuse_first(is_buyer[u] == is_buyer[v], "edge", lambda e: f"{instance.edge_ids(e)} must join a buyer to an item")
    limited = ~is_buyer & (instance.patience != UNLIMITED)
    refuse_first(limited, "vertex", lambda i: f"the item {instance.ids[i]!r} has a patience, but only buyers may")
    horizon = round(float(rate.sum()))
    if abs(rate.sum() - horizon) > 1e-6 * max(horizon, 1):
        raise InputError(f"the rates add up to {rate.sum():g}, but the horizon must be a whole number")
    if horizon > MAX_HORIZON:
        raise TooLargeError(f"the rates add up to {horizon:,}, above the limit of {MAX_HORIZON:,}")
    return Market(rate, is_buyer, np.where(is_buyer[u], u, v), np.where(is_buyer[u], v, u), horizon)


def with_whole_total(rates: Array) -> Array:
    """Rates scaled to add up to a whole number of arrivals. An item's rate is NaN."""
    total = np.nansum(rates)
    return rates * (max(round(total), 1) / total if total else 1.0)
