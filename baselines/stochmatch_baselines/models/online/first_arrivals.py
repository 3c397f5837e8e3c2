"""What the online algorithms of Adamczyk et al. share."""

from abc import abstractmethod

import numpy as np

from stochmatch_env import Instance, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.errors import notify
from stochmatch_env.models.online import market_of

from ...methods.policy import Policy, first_legal


class FirstArrivals(Policy):
    """The paper's types have rate 1, so a type of rate r is split into ⌈r⌉ copies, and each arrival joins one
    at random. Only the first arrival of each copy is served."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.market = instance, market_of(instance)
        self.copies = np.ceil(self.market.arrivals.rate).astype(np.int64)
        if (self.copies != self.market.arrivals.rate).any():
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
            copy = int(self.rng.integers(self.copies[buyer])) if self.copies[buyer] > 1 else 0
            self._offers = self._offers[:0] if (buyer, copy) in self._served else self.offers(buyer, copy)
            self._served.add((buyer, copy))
        return first_legal(observation, self._offers)
