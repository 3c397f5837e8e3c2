"""The realizations that all policies share, and the statistics of a sample."""

from typing import NamedTuple

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.errors import whole
from stochmatch_env.randomness import Purpose, draw_keys, stream

MAX_EPISODES = 100_000_000


class Estimate(NamedTuple):
    mean: float
    stderr: float
    half_width: float  # Of the 95% interval.


def coin_keys(seed: int, episodes: int) -> Array:
    """One key for each episode's coins. They do not depend on the policy, so differences are paired."""
    return draw_keys(stream(seed, Purpose.EVALUATION), whole("episodes", episodes, 2, MAX_EPISODES))


def estimate(samples: Array) -> Estimate:
    """The mean, with Student's interval."""
    from scipy.special import stdtrit

    stderr = float(np.std(samples - samples[0], ddof=1) / np.sqrt(len(samples)))
    return Estimate(float(samples.mean()), stderr, stderr * float(stdtrit(len(samples) - 1, 0.975)))
