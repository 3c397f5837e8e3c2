"""What a sample may have missed.

An interval comes from the spread that the sample shows, so it says nothing of events too rare to have shown. An
event that was expected at most MISSABLE times is absent from one sample in twenty.
"""

import numpy as np

from stochmatch_env import BaseInstance
from stochmatch_env.core import Array

from ..methods.bound import Bound
from ..statistics import estimate, skew_margin
from .graphs import gains

MISSABLE = 3.0
NO_SPREAD = 1e-9  # Of the mean.
RARE = 0.01  # The chance of a coin's less likely side.
_SEEN = 10.0  # An event that is expected this often shows in the sample's own spread.
_HEAVY = 10.0  # Times the mean.


def unseen_effect(instance: BaseInstance, probes: Array, episodes: int, mean: float, *, own_weight: bool) -> float:
    """How far the true mean could lie from the sampled one through events that the sample may lack.

    `probes` counts how often each edge was played. `own_weight` is false if an episode counts an edge's mean
    payoff, so that its outcome matters only to the edges beside it.
    """
    gain = gains(instance)
    at_vertex = np.zeros(instance.num_vertices + 1)  # The last entry serves the padding.
    np.maximum.at(at_vertex, instance.edges.ravel(), gain.repeat(instance.edges.shape[1]))
    at_vertex[:-1] *= instance.degree > 1
    at_vertex[-1] = 0
    stake = at_vertex[instance.edges].sum(1) + instance.w * own_weight

    # The rare outcomes with most at stake, as many as could all be absent together.
    odds = np.minimum(instance.p, 1 - instance.p)
    order = np.argsort(-stake, kind="stable")
    expected = (probes * odds * (odds <= RARE))[order]
    missable = np.diff(np.minimum(expected.cumsum(), MISSABLE), prepend=0) * (expected <= _SEEN)
    by_coins = float(missable @ stake[order])

    # An edge that dwarfs the mean, and that a run of ordinary outcomes might lead to.
    by_paths = MISSABLE * float(gain[(probes < MISSABLE) & (gain > _HEAVY * mean)].max(initial=0))
    return (by_coins + by_paths) / episodes


def sampled_bound(instance: BaseInstance, samples: Array, realizations: int, *, pays_weights: bool) -> Bound:
    """A bound from independent samples of a value in hindsight, over so many realizations of all the coins."""
    mean, stderr, half_width = estimate(samples)
    draws = np.full(instance.num_edges, realizations)
    unseen = unseen_effect(instance, draws, realizations, mean, own_weight=pays_weights)
    if half_width <= NO_SPREAD * mean and not np.isin(instance.p, (0, 1)).all():
        unseen = max(unseen, if_one_differed(instance, realizations))
    return Bound("", mean, False, stderr, half_width + skew_margin(samples) + unseen, len(samples))


def if_one_differed(instance: BaseInstance, samples: int) -> float:
    """Equal samples do not prove that none differs. This stands in for the spread that they lack."""
    return MISSABLE * float(gains(instance).max(initial=0)) / samples
