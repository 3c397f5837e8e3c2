"""The realizations that all policies share, and the statistics of a sample."""

from typing import NamedTuple

import numpy as np

from stochmatch_env.core import Array, Purpose, draw_keys, stream, whole

MAX_EPISODES = 100_000_000


class Estimate(NamedTuple):
    """A sampled mean.

    Attributes:
        mean: the mean of the samples.
        stderr: its standard error.
        half_width: of its 95% interval.

    Examples:
        >>> mean, stderr, half_width = Estimate(2.0, 0.05, 0.1)
        >>> mean - half_width
        1.9
    """

    mean: float
    stderr: float
    half_width: float


def coin_keys(seed: int, episodes: int) -> Array:
    """One key for each episode's coins. They do not depend on the policy, so differences are paired."""
    return draw_keys(stream(seed, Purpose.EVALUATION), whole("episodes", episodes, 2, MAX_EPISODES))


def estimate(samples: Array) -> Estimate:
    """The mean, with Student's interval."""
    from scipy.special import stdtrit

    stderr = float(np.std(samples - samples[0], ddof=1) / np.sqrt(len(samples)))
    return Estimate(float(samples.mean()), stderr, stderr * float(stdtrit(len(samples) - 1, 0.975)))
