"""What a sample may have missed.

An interval comes from the spread that the sample shows, so it says nothing of events too rare to have shown. An
event that was expected at most MISSABLE times is absent from one sample in twenty.
"""

import numpy as np

from stochmatch_env import BaseInstance
from stochmatch_env.arrays import Array
from stochmatch_env.instances import ARRIVAL_CHANCE, DEPARTURE_CHANCE

from ..graphs.structure import gains
from .statistics import MISSABLE

RARE = 0.01  # The chance of a coin's less likely side.
_SEEN = 10.0  # An event that is expected this often shows in the sample's own spread.
_HEAVY = 10.0  # Times the mean.


def greatest_swing(instance: BaseInstance, *, own_weight: bool) -> float:
    """About how far an unlikely run of ordinary outcomes can move one episode's return: by one edge's earnings.

    Control variates remove the common variation and leave such runs, so a sample's own spread does not show this.
    """
    gain = gains(instance)
    succeeds = own_weight & (gain > 0) & (instance.p > RARE)  # `rare_effect` counts the rarer successes.
    return float((np.where(succeeds, instance.w, gain) * _matches_at_stake(instance)).max(initial=0))


def _matches_at_stake(instance: BaseInstance) -> Array | int:
    """For each edge. If an end's coming or going is a matter of chance, all of its seats hang on that one coin."""
    if not (instance.has_turnover and instance.has_capacities):
        return 1
    comes, leaves = (instance.vertex_attribute(each.name) for each in (ARRIVAL_CHANCE, DEPARTURE_CHANCE))
    is_sure = (comes == 1) & (leaves == 0)
    return np.where(is_sure, 1, np.minimum(instance.capacity, instance.degree))[instance.edges].max(1)


def rare_effect(instance: BaseInstance, probes: Array, episodes: int, mean: float, *, own_weight: bool) -> float:
    """How far the true mean could lie from the sampled one through rare coins, or heavy edges seldom reached.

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
    expected = np.where(odds <= RARE, probes * odds, 0.0)[order]
    missable = np.where(expected <= _SEEN, np.diff(np.minimum(expected.cumsum(), MISSABLE), prepend=0), 0.0)
    by_coins = float(missable @ stake[order])

    # An edge that dwarfs the mean, and that a run of ordinary outcomes might lead to.
    by_paths = MISSABLE * float(gain[(probes < MISSABLE) & (gain > _HEAVY * mean)].max(initial=0))
    return (by_coins + by_paths) / episodes
