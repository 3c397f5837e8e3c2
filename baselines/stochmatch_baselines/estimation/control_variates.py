"""Control variates: terms of mean 0 that vary as an episode's return does, and so can be subtracted from it."""

from abc import ABC, abstractmethod

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.games import Trace

from .statistics import varies

_FOLDS = 8
_PRIOR_SPREAD = 0.3  # How far a coefficient is expected to lie from its prior.


class ControlVariate(ABC):
    """For each coin, (outcome − p) × (V after success − V after failure), summed over an episode.

    V is any guess at what a state is worth. The difference may depend on everything before the coin, and on
    nothing after. Each term then has mean 0 under every policy, however poor the guess.
    """

    terms = 1
    work = 0.0  # What an episode costs beyond its decisions, in the units of `evaluation.budget`.

    @abstractmethod
    def of(self, trace: Trace) -> Array:
        """(episodes, terms). If V were the policy's true value, the terms would explain all of the variance."""


def apply_control_variates(values: Array, controls: Array, prior: Array) -> Array:
    """`values` less the best combination of `controls`, whose columns have mean 0.

    Each sample's coefficients are fitted on other samples alone, so the mean is unchanged. They are drawn
    towards `prior`, which is all that a few samples, or a control that never varies, can go by.
    """
    rest = values - controls @ prior
    fold, result = np.arange(len(values)) % _FOLDS, rest.copy()
    for own in (fold == number for number in range(min(_FOLDS, len(values)))):
        x, y, plain = controls[~own], rest[~own], values[~own]
        size = max(np.abs(plain).max(), np.abs(y).max())
        if not varies(y, size):  # The prior leaves only rounding, and a fit to that could give any coefficients.
            continue
        if not varies(plain, size):  # There is no noise to remove, and the prior would add some.
            result[own] = values[own]
        elif len(y) > controls.shape[1] + 1:
            x, y = (x - x.mean(0)) / y.std(), (y - y.mean()) / y.std()
            penalty = np.eye(len(prior)) / _PRIOR_SPREAD**2
            result[own] -= controls[own] @ np.linalg.lstsq(x.T @ x + penalty, x.T @ y)[0]
    return result
