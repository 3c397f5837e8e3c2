"""An instance read as an online market of buyer types and items."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, frozen
from ...errors import InputError
from ...instances.base import BaseInstance, as_instance
from ...instances.checks import UNLIMITED, refuse_first
from ...instances.graph import Instance
from ...instances.screening import refuse_screening_pool
from ...instances.vertex_attributes import WINDOWS, has_windows
from .arrivals import Arrivals, arrivals_in_windows, identical_arrivals


class Market(NamedTuple):
    arrivals: Arrivals
    is_buyer: Array  # Of each vertex.
    buyer: Array  # Of each edge.
    item: Array  # Of each edge.

    @property
    def windows(self) -> tuple[Array, Array]:
        """Each edge's first and last step, between which its type may come and its item be offered."""
        first, last = self.arrivals.first, self.arrivals.last
        return np.maximum(first[self.buyer], first[self.item]), np.minimum(last[self.buyer], last[self.item])

    @property
    def meetings(self) -> Array:
        """For each edge, the expected arrivals of its type in its item's window."""
        return self.arrivals.expected(*self.windows, self.buyer)


def market_of(instance: BaseInstance) -> Market:
    """Refuses an instance that is not a market."""
    refuse_screening_pool(as_instance(instance))
    if not isinstance(instance, Instance) or instance.rates is None:
        raise InputError("the online model needs buyer types: give those vertices a rate")
    is_buyer = ~np.isnan(instance.rates)
    u, v = instance.edges.T
    refuse_first(is_buyer[u] == is_buyer[v], "edge", lambda e: f"{instance.edge_ids(e)} must join a buyer to an item")
    limited = ~is_buyer & (instance.patience != UNLIMITED)
    refuse_first(limited, "vertex", lambda i: f"the item {instance.ids[i]!r} has a patience, but only buyers may")
    if instance.has_capacities:
        several = is_buyer & (instance.capacity != 1)
        refuse_first(several, "vertex", lambda i: f"the buyer {instance.ids[i]!r} has a capacity, but only items may")
    if has_windows(instance.vertex_attributes):
        first, last = map(instance.vertex_attribute, WINDOWS)
        arrivals = arrivals_in_windows(instance.rates, first, last, instance.ids)
    else:
        arrivals = identical_arrivals(np.nan_to_num(instance.rates))
    return Market(arrivals, is_buyer, np.where(is_buyer[u], u, v), np.where(is_buyer[u], v, u))


def from_step(instance: Instance, step: int) -> Instance:
    """The market of this step and the later ones, which are counted from 1 again. Each type's window is stated."""
    arrivals, is_buyer, *_ = market_of(instance)
    rates = np.where(is_buyer, arrivals.expected(step, arrivals.horizon), np.nan)
    if not has_windows(instance.vertex_attributes):
        return instance._with(rates=frozen(rates, float))
    first, last = (arrivals.first - step + 1).clip(1), arrivals.last - step + 1
    has_passed, beyond = first > last, max(arrivals.horizon - step, 0) + 2
    stand_in = np.where(is_buyer, 1, beyond)  # Such a type has the rate 0, and such an item comes after the horizon.
    first, last = np.where(has_passed, stand_in, first), np.where(has_passed, stand_in, last)
    return instance.replace(rates=rates, first_step=first, last_step=last)
