"""Policies for the online model (Adamczyk et al. §4 and appendix)."""

from abc import abstractmethod

import numpy as np

from stochmatch_env import Instance
from stochmatch_env.arrays import Array, Observation, group
from stochmatch_env.errors import notify, whole
from stochmatch_env.instances.market import market_of
from stochmatch_env.jit import jit
from stochmatch_env.packing.matching import max_weight_matching
from stochmatch_env.randomness import draw_keys

from ..bounds.linear import online_program
from ..exact.online import OnlineSolver
from ..exact.star import solve_star
from ..graphs import gains
from .base import Policy, first_legal, stop_action
from .guarantees import ONLINE_DELTA, large_share, online_ratios, safety
from .lp_based import RoundedOrder

_RARE = 0.01  # The appendix's ε: edges with x below ε / n are not dumped.


class BestList(Policy):
    """The best list of offers for the present buyer alone."""

    deterministic = True

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def worth(self, observation: Observation) -> Array:
        return self.instance.w

    def act(self, observation: Observation) -> int:
        edges = np.flatnonzero(observation["action_mask"][:-1])
        limit = int(observation["offers_left"][0])
        worth = self.worth(observation)[edges]
        value, reach = solve_star(worth, self.instance.p[edges], limit)
        if value == 0:
            return stop_action(observation)
        return int(edges[np.where(reach > 0, worth, 0).argmax()])  # A list goes by falling worth.


class OnlineOptimal(BestList):
    """The best list once each item is charged what it is worth to later buyers."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.solver = OnlineSolver(instance)

    def worth(self, observation: Observation) -> Array:
        return self.solver.worth(observation["patience"], int(observation["arrivals_left"][0]))


class _FirstArrivals(Policy):
    """The paper's types have rate 1, so a type of rate r is split into ⌈r⌉ copies, and each arrival joins one
    at random. Only the first arrival of each copy is served."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.market = instance, market_of(instance)
        self.copies = np.ceil(self.market.rate).astype(np.int64)
        if (self.copies != self.market.rate).any():
            notify("the online guarantees need whole rates; other rates are split into equal copies below 1")
        self.reset(np.random.default_rng(0))

    @abstractmethod
    def offers(self, buyer: int, copy: int) -> Array:
        """The edges to offer in turn."""

    def reset(self, rng: np.random.Generator) -> None:
        self.rng, self._served, self._arrival = rng, set[tuple[int, int]](), -1
        self._offers = np.zeros(0, np.intp)

    def act(self, observation: Observation) -> int:
        if observation["arrivals_left"][0] != self._arrival:
            self._arrival, buyer = observation["arrivals_left"][0], int(observation["buyer"].argmax())
            copy = int(self.rng.integers(max(self.copies[buyer], 1)))
            self._offers = self._offers[:0] if (buyer, copy) in self._served else self.offers(buyer, copy)
            self._served.add((buyer, copy))
        return first_legal(observation, self._offers)


class OnlineMatching(_FirstArrivals):
    """Offers each copy its partner in a heaviest matching under p·w."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        # A type needs no more copies than it has neighbours.
        counts = np.minimum(self.copies, instance.degree)[self.market.buyer]
        edge = np.repeat(np.arange(instance.num_edges), counts)
        copy = np.arange(len(edge)) - np.repeat(counts.cumsum() - counts, counts)
        ends = np.column_stack([self.market.item[edge], self.market.buyer[edge] + copy * instance.num_vertices])
        chosen = max_weight_matching(ends, gains(instance)[edge])
        self.partner = {(int(self.market.buyer[edge[i]]), int(copy[i])): edge[i] for i in chosen}

    def offers(self, buyer: int, copy: int) -> Array:
        return np.array([self.partner[buyer, copy]] if (buyer, copy) in self.partner else [], np.intp)


class OnlineRounding(_FirstArrivals):
    """Rounds the buyer's LP values, orders them by clocks, and dumps probes so that each has chance target · x."""

    def __init__(self, instance: Instance, x: Array, target: Array, samples: int) -> None:
        super().__init__(instance)
        self.x, self.target = x / self.market.rate[self.market.buyer].clip(1e-300), target
        self.samples = whole("samples", samples, 1)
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
            unblocked = _unblocked(self.lists[buyer].orders(draw_keys(self.rng, samples)), self.instance.p[own])
            rare = self.x[own] < _RARE / max(self.market.horizon, 1)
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
