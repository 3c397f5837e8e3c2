"""An instance read as an online market of buyer types and items."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...instances.base import BaseInstance, as_instance
from ...instances.checks import UNLIMITED, refuse_first
from ...instances.graph import Instance
from ...instances.screening import refuse_screening_pool
from .arrivals import Arrivals, checked_arrivals


class Market(NamedTuple):
    arrivals: Arrivals
    is_buyer: Array  # Of each vertex.
    buyer: Array  # Of each edge.
    item: Array  # Of each edge.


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
    if instance.has_capacities:
        several = is_buyer & (instance.capacity != 1)
        refuse_first(several, "vertex", lambda i: f"the buyer {instance.ids[i]!r} has a capacity, but only items may")
    return Market(checked_arrivals(rate), is_buyer, np.where(is_buyer[u], u, v), np.where(is_buyer[u], v, u))
