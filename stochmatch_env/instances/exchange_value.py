"""What an exchange earns: the one definition that the environments, the plans and the solvers use.

An exchange is a sequence of arcs, each with a *gain*, which is earned if that arc and all before it work. A chain
goes on up to its first failure, so each of its arcs gains its own worth. A cycle is all or nothing, so its last arc
gains the worth of the whole. A plain edge is a single arc.

Take three arcs that are each worth 1, and work with chance 1/2. As a chain their gains are 1, 1, 1, and it earns
1/2 + 1/4 + 1/8 on average. As a cycle their gains are 0, 0, 3, and it earns 3/8.
"""

from typing import Any

import numpy as np

from ..arrays import Array
from ..compilation import jittable


@jittable
def after_arc(value: Any, reach: Any, p: Any, gain: Any) -> tuple[Any, Any]:
    """Extend an exchange by an arc. `value` is what it earns on average, and `reach` the chance that all arcs work.

    An exchange without arcs has the value 0 and the reach 1.
    """
    reach = reach * p
    return value + reach * gain, reach


def earnings(chances: Array, gains: Array) -> Array:
    """What exchanges earn on average, given each arc's chance and gain along the last axis.

    With chances of 0 and 1 for the outcomes, it is what they do earn.
    """
    value: Any = 0.0
    reach: Any = 1.0
    for position in range(gains.shape[-1]):
        value, reach = after_arc(value, reach, chances[..., position], gains[..., position])
    return value


def gains_of(exchanges: Array, worth: Array, is_chain: Array | bool) -> Array:
    """The gain of each arc of `exchanges`, which lists each one's arcs in order, padded with -1."""
    own = np.append(worth, 0.0)[exchanges]
    on_last = np.zeros(own.shape)
    on_last[np.arange(len(own)), (exchanges >= 0).sum(1) - 1] = own.sum(1)
    return np.where(np.reshape(is_chain, (-1, 1)), own, on_last)


def transplant_chances(exchanges: Array, chances: Array, is_chain: Array) -> Array:
    """For each arc of each exchange, the chance that its worth is earned. The padding's `chances` are 1."""
    reach = chances.cumprod(1)
    return np.where(exchanges >= 0, np.where(is_chain[:, None], reach, reach[:, -1:]), 0.0)
