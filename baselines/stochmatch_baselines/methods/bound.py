"""What a bound is."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stochmatch_env import BaseInstance
from stochmatch_env.arrays import Array

from ..estimation.rare_events import greatest_swing, rare_effect
from ..estimation.statistics import MISSABLE, with_allowance


@dataclass(frozen=True)
class Bound:
    """A value that no policy's mean exceeds, or a sampled estimate of one.

    Attributes:
        kind: its name.
        value: the bound, or the mean of the samples.
        proven: false if it is sampled.
        stderr: the samples' standard error.
        half_width: of their 95% interval.
        samples: how many independent ones there were.

    Examples:
        >>> from stochmatch_baselines import bound
        >>> from stochmatch_env import generate
        >>> [bound(generate("k4"), "omniscient", exact=exact).proven for exact in (False, True)]
        [False, True]
    """

    kind: str
    value: float
    proven: bool = True
    stderr: float = 0.0
    half_width: float = 0.0
    samples: int = 0


class SampleRequest(NamedTuple):
    """What the factory of a sampled bound is told.

    Attributes:
        exact: whether the user asked for enumeration instead of sampling.
        episodes: the number of samples; None leaves it to the bound.
        seed: where the samples come from.

    Examples:
        >>> SampleRequest(exact=False, episodes=100, seed=0).episodes
        100
    """

    exact: bool
    episodes: int | None
    seed: int


def sampled_bound(
    instance: BaseInstance, samples: Array, realizations: int, *, pays_weights: bool, meetings: Array | None = None
) -> Bound:
    """A bound from independent samples of a value in hindsight, over so many realizations of all the coins.

    Where it is a matter of chance how often a realization meets each edge, `meetings` says how often on average.
    """
    draws = realizations * (np.ones(instance.num_edges) if meetings is None else meetings)
    unseen = rare_effect(instance, draws, realizations, samples.mean(), own_weight=pays_weights)
    if meetings is not None or not np.isin(instance.p, (0, 1)).all():
        unseen += MISSABLE * greatest_swing(instance, own_weight=pays_weights) / realizations
    mean, stderr, half_width = with_allowance(samples, unseen)
    return Bound("", mean, False, stderr, half_width, len(samples))
