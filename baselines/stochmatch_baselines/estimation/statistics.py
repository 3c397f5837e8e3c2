"""The realizations that all policies share, and the statistics of a sample."""

import math
from typing import NamedTuple

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.errors import check_int
from stochmatch_env.randomness import Purpose, draw_keys, stream

MAX_EPISODES = 100_000_000
TAIL = 0.025  # On each side of a 95% interval.
MISSABLE = 3.0  # An event that a sample expects this often is absent from one sample in twenty.
ROUNDING = 1e-9  # Figures that differ by less than this share of their size are equal.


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


def coin_keys(seed: int, episodes: int, purpose: Purpose = Purpose.EVALUATION) -> Array:
    """One key for each episode's coins. Neither the policy nor their number changes them, so scores are paired."""
    return draw_keys(stream(seed, purpose), check_int("episodes", episodes, 2, MAX_EPISODES))


def quantile(samples: float, tail: float = TAIL) -> float:
    """The standard errors that the mean of so many samples exceeds with chance `tail`, by Student's distribution."""
    from scipy.special import stdtrit

    return float(stdtrit(samples - 1, 1 - tail))


def varies(samples: Array, size: float) -> bool:
    """Whether the samples differ by more than the rounding of the numbers, of about this size, that they come from."""
    return bool(np.ptp(samples) > ROUNDING * size)


def estimate(samples: Array) -> Estimate:
    """The mean, with Student's interval."""
    stderr = float(np.std(samples - samples[0], ddof=1) / np.sqrt(len(samples)))
    return Estimate(float(samples.mean()), stderr, stderr * quantile(len(samples)))


def skew_margin(samples: Array) -> float:
    """What Student's interval lacks on one side when the samples are skewed, by the first Edgeworth term."""
    centred = samples - samples.mean()
    spread = float(centred.std())
    if spread == 0:
        return 0.0
    skewness = abs(float(np.mean((centred / spread) ** 3)))
    return spread * skewness * (2 * quantile(math.inf) ** 2 + 1) / (6 * len(samples))


def with_allowance(samples: Array, unseen: float) -> Estimate:
    """The mean, with an interval that allows for skew, and for missed events that could move it by `unseen`.

    The two errors add in squares, as if those events were among the samples (Agresti and Coull).
    """
    mean, stderr, half_width = estimate(samples)
    return Estimate(mean, stderr, math.hypot(half_width, unseen) + skew_margin(samples))


def paired_estimate(first: Array, second: Array, unseen: float = 0.0) -> Estimate:
    """The difference of two means whose samples are paired as far as the shorter goes. `unseen` is as above."""
    common = min(len(first), len(second))
    paired = first[:common] * (common / len(first)) - second[:common] * (common / len(second))
    longer = max(first, second, key=len)
    variances = np.array(
        [estimate(paired).stderr ** 2, np.var(longer, ddof=1) * (len(longer) - common) / len(longer) ** 2]
    )
    stderr = float(np.sqrt(variances.sum()))
    if stderr == 0:
        return Estimate(float(first.mean() - second.mean()), 0.0, unseen)
    freedom = 1 / ((variances / variances.sum()) ** 2 / [common - 1, len(longer) - 1]).sum()  # Satterthwaite.
    half_width = math.hypot(stderr * quantile(freedom + 1), unseen) + skew_margin(paired)
    return Estimate(float(first.mean() - second.mean()), stderr, half_width)


def stratified_coins(p: Array, count: int, rng: np.random.Generator) -> Array:
    """(count, coins): realizations in which each coin comes up as nearly p·count times as it can.

    Each row is a fair realization, but the rows depend on one another: only a whole block's mean is one sample.
    """
    strata = rng.permuted(np.tile(np.arange(count), (len(p), 1)), axis=1).T
    return np.ascontiguousarray((strata + rng.random(len(p))) / count < p)
