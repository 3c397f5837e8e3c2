"""Offering along a heaviest matching (Adamczyk et al. §4.1)."""

import numpy as np

from stochmatch_env import Instance
from stochmatch_env.arrays import Array
from stochmatch_env.packing import max_weight_b_matching

from ...graphs.structure import gains, relabel
from .first_arrivals import FirstArrivals


class OnlineMatching(FirstArrivals):
    """Offers each copy its partner in a heaviest matching under p·w."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        # A type needs no more copies than its neighbours have stock.
        stock = np.bincount(self.market.buyer, instance.capacity[self.market.item], instance.num_vertices)
        counts = np.minimum(self.copies, stock.astype(np.int64))[self.market.buyer]
        edge = np.repeat(np.arange(instance.num_edges), counts)
        copy = np.arange(len(edge)) - np.repeat(counts.cumsum() - counts, counts)
        ends = np.column_stack([self.market.item[edge], self.market.buyer[edge] + copy * instance.num_vertices])
        vertices, ends = relabel(ends)
        limits = instance.capacity[vertices % instance.num_vertices]
        chosen = max_weight_b_matching(ends, gains(instance)[edge], limits)
        self.partner = {(int(self.market.buyer[edge[i]]), int(copy[i])): edge[i] for i in chosen}

    def offers(self, buyer: int, copy: int) -> Array:
        return np.array([self.partner[buyer, copy]] if (buyer, copy) in self.partner else [], np.intp)
