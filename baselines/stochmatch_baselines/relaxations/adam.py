"""Stochastic descent on the penalties of a hindsight bound."""

from collections.abc import Callable, Sequence

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit

_RATE_STEPS = 1000  # A rate is for a fit of so many steps. A shorter fit goes faster.
_AVERAGED = 8  # The result is a mean over about the last eighth of the steps.
_DECAYS = 0.9, 0.99  # Adam's.


def descend(
    slope_at: Callable[[Array], Array], start: Array, keys: Sequence[Array], scale: Array, rate: float, steps: int
) -> Array:
    """Adam on a sum of tables: one with an entry for each penalty, and one for each of `keys`.

    Penalties with the same key share an entry, so one that is seldom met learns from those that are like it.
    `rate` is in units of each penalty's `scale`.
    """
    tables = [*(np.unique(key, return_inverse=True)[1] for key in keys), np.arange(len(start))]
    offsets = np.cumsum([0, *(table.max(initial=-1) + 1 for table in tables)])
    entries = np.column_stack(tables) + offsets[:-1]
    point, average, moments = start.copy(), start.copy(), np.zeros((2, offsets[-1]))
    rate *= (_RATE_STEPS / max(steps, 1)) ** 0.5
    for step in range(steps):
        _adam(entries, scale, slope_at(point), moments, step + 1, rate * (1 - step / steps), point)
        average += (point - average) * min(1, _AVERAGED / (step + 1))
    return average


@jit
def _adam(entries: Array, scale: Array, slope: Array, moments: Array, count: int, rate: float, point: Array) -> None:
    gradient = np.zeros(moments.shape[1])
    for i in range(len(point)):
        for table in range(entries.shape[1] if slope[i] else 0):
            gradient[entries[i, table]] += slope[i] * scale[i]
    first_bias, second_bias = 1 - _DECAYS[0] ** count, 1 - _DECAYS[1] ** count
    for entry, value in enumerate(gradient):
        moments[0, entry] += (1 - _DECAYS[0]) * (value - moments[0, entry])
        moments[1, entry] += (1 - _DECAYS[1]) * (value * value - moments[1, entry])
        spread = np.sqrt(moments[1, entry] / second_bias)
        gradient[entry] = moments[0, entry] / first_bias / spread if spread else 0.0
    for i in range(len(point)):
        for table in range(entries.shape[1]):
            point[i] -= rate * scale[i] * gradient[entries[i, table]]
