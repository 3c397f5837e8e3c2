"""LP rounding for the online model (Adamczyk et al. §4 and appendix)."""

import numpy as np

from stochmatch_env import Instance, Observation
from stochmatch_env.arrays import Array, group
from stochmatch_env.compilation import jit
from stochmatch_env.errors import check_int
from stochmatch_env.randomness import draw_keys

from ...methods.policy import Policy
from ...orderings.guarantees import ONLINE_DELTA, large_share, online_ratios, safety
from ...orderings.rounded_order import RoundedOrder
from .first_arrivals import FirstArrivals
from .lp import online_program
from .matching import OnlineMatching

_SAMPLE_WORK = 150  # For one sampled list.
_RARE = 0.01  # The appendix's ε: edges with x below ε / n are not dumped.


class OnlineRounding(FirstArrivals):
    """Rounds the buyer's LP values, orders them by clocks, and dumps probes so that each has chance target · x."""

    def __init__(self, instance: Instance, x: Array, target: Array, samples: int) -> None:
        super().__init__(instance)
        self.x, self.target = x / self.market.arrivals.rate[self.market.buyer].clip(1e-300), target
        self.samples = check_int("samples", samples, 1)
        start, order = group(self.market.buyer, instance.num_vertices)
        self.edges = np.split(order, start[1:-1])
        self.lists = [RoundedOrder(instance.edges[own], self.x[own], instance.p[own]) for own in self.edges]

    def reset(self, rng: np.random.Generator) -> None:
        super().reset(rng)
        self._kept: dict[int, Array] = {}

    def kept(self, buyer: int) -> Array:
        """The paper's α for each of a type's edges: the chance that its probe is not dumped.

        It is estimated afresh in each episode, so that a score's interval covers the estimate's noise.
        """
        if buyer not in self._kept:
            own = self.edges[buyer]
            samples = self.samples if np.count_nonzero(self.x[own]) > 1 else 1  # A lone edge is never blocked.
            self._work += _SAMPLE_WORK * samples
            unblocked = _unblocked(self.lists[buyer].orders(draw_keys(self.rng, samples)), self.instance.p[own])
            rare = self.x[own] < _RARE / max(self.market.arrivals.horizon, 1)
            self._kept[buyer] = np.where(rare, 1.0, (self.target[own] / unblocked.clip(0.5)).clip(0.5, 1))
        return self._kept[buyer]

    def offers(self, buyer: int, copy: int) -> Array:
        order = self.lists[buyer].orders(draw_keys(self.rng, 1))[0]
        order = order[order >= 0]
        offers = []
        for edge, kept in zip(self.edges[buyer][order], self.kept(buyer)[order], strict=True):
            if self._unsold[self.market.item[edge]] and self.rng.random() < kept:
                offers.append(edge)
            elif self.rng.random() < self.instance.p[edge]:  # A simulated probe succeeded.
                break
        return np.array(offers, np.intp)

    def act(self, observation: Observation) -> int:
        self._unsold = observation["patience"]
        return super().act(observation)


@jit
def _unblocked(lists: Array, p: Array) -> Array:
    """The paper's β: over the lists that hold an edge, the mean chance that no earlier one succeeds."""
    reached, seen = np.zeros(len(p)), np.zeros(len(p))
    for order in lists:
        chance = 1.0
        for e in order:
            if e >= 0:
                reached[e] += chance
                seen[e] += 1
                chance *= 1 - p[e]
    return np.where(seen > 0, reached / seen, 1.0)


def online_lp(instance: Instance, samples: int = 4000) -> Policy:
    return OnlineRounding(instance, online_program(instance).solve().x, np.full(instance.num_edges, 0.5), samples)


def online_main(instance: Instance, samples: int = 4000) -> Policy:
    x = online_program(instance).solve().x
    by_matching, by_rounding = online_ratios(large_share(instance, x, ONLINE_DELTA))
    if by_matching >= by_rounding:
        return OnlineMatching(instance)
    return OnlineRounding(instance, x, np.where(instance.p < ONLINE_DELTA, safety(ONLINE_DELTA, 1), 0.5), samples)
