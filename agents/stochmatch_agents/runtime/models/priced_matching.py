"""A rule for the rounds model, where the best round is close to a heaviest matching.

That is so if room in the rounds is scarcer than the vertices are, and on a dense graph if few failures will be made
good. The network is too rough to find such a matching. So the agent plays a heaviest matching under p·w, in which an
edge counts for less if the vertices' prices speak against it.
"""

import numpy as np
from scipy.special import expit

from stochmatch_baselines.methods import capacity_left, whole_round
from stochmatch_env import BaseInstance, Observation
from stochmatch_env.packing import max_weight_b_matching

from .adapter import LIKELY, MAX_MATCHING_EDGES
from .prices import SCARCE, priced
from .shortlist import is_dense

_FEW_ROUNDS = 2
_LENIENCE = 2.0  # Added to a margin, so that an edge which nearly breaks even counts almost in full.


def priced_matching(instance: BaseInstance, observation: Observation) -> list[int]:
    """A `Shortcut`. It ignores what the round holds so far, so it says the same throughout a round."""
    live = np.flatnonzero(observation["live"] * observation["p"] * observation["w"])
    rounds, size = float(observation["rounds_left"][0]), int(observation["round_size"][0])
    if not 0 < len(live) <= MAX_MATCHING_EDGES:
        return []
    is_nearly_one_shot = is_dense(instance.edges[live], instance.num_vertices) and (
        rounds <= _FEW_ROUNDS or instance.p[live].mean() > LIKELY
    )
    if size >= len(live) and not is_nearly_one_shot:
        return []
    slots, prices = priced(observation, live, rounds, rounds * size)
    if prices.scarcity < SCARCE and not is_nearly_one_shot:
        return []
    discount = expit(np.minimum(prices.margin, 0).astype(float) + _LENIENCE)  # The same for every edge that pays.
    edges, weights = live[slots.edge], np.zeros(instance.num_edges)
    weights[edges] = instance.p[edges] * instance.w[edges] * discount
    limits = np.minimum(capacity_left(observation), observation["patience"])
    return whole_round(observation, max_weight_b_matching(instance.edges, weights, limits, size))
