"""Random-order probing with attenuation (Brubach, Grammel, Ma, MacRury and Srinivasan, arXiv:2106.06892)."""

import numpy as np

from stochmatch_env import Instance
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit
from stochmatch_env.randomness import shuffle, subkey, uniform

from ....methods.policy import OrderPolicy
from ..bounds.lp import bipartite_program

_KEEPING_STREAM, _ORDER_STREAM = range(2)


class Attenuation(OrderPolicy):
    """An edge's coin does not depend on whether it is available, so all the coins are tossed before the first probe."""

    def __init__(self, instance: Instance) -> None:
        x = bipartite_program(instance).solve().x
        self.support = np.flatnonzero(x > 0)
        self.chance = (x * np.exp(-instance.p * x / 2))[self.support]

    def orders(self, keys: Array) -> Array:
        return _draw(keys, self.support, self.chance)


@jit
def _draw(keys: Array, support: Array, chance: Array) -> Array:
    rows = np.full((len(keys), len(support)), -1, np.int32)
    for i in range(len(keys)):
        count = 0
        for position in range(len(support)):
            if uniform(subkey(keys[i], _KEEPING_STREAM), position) < chance[position]:
                rows[i, count] = support[position]
                count += 1
        shuffle(subkey(keys[i], _ORDER_STREAM), rows[i, :count])
    return rows
