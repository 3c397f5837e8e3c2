"""The offline optimum: the heaviest matching of the buyers who come to the items that they would accept."""

import numpy as np

from stochmatch_env import BaseInstance, InputError, Model, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit
from stochmatch_env.errors import option
from stochmatch_env.models.online import market_of
from stochmatch_env.packing import max_weight_b_matching

from ...estimation.statistics import coin_keys
from ...methods.bound import Bound, SampleRequest, sampled_bound
from .buyers import Buyers, buyers_of
from .realizations import accepts, who_comes

MAX_OFFERS = 200_000  # Possible ones, in an average episode.
_WORK, _SAMPLES = 500_000, (10, 1000)  # By default: possible offers × samples, and the range of the samples.


def omniscient_bound(instance: BaseInstance, model: Model, request: SampleRequest) -> Bound:
    if request.exact:
        raise InputError(f"the online model's omniscient value is only sampled: drop {option('exact')}")
    meetings = market_of(instance).meetings
    if (offers := round(meetings.sum())) > MAX_OFFERS:
        raise TooLargeError(
            f"omniscient takes {MAX_OFFERS:,} possible offers in an episode, not {offers:,}: "
            f"use {option('kind', 'best')}"
        )
    episodes = request.episodes or int(np.clip(_WORK // (offers + 1), *_SAMPLES))
    values = offline_optima(instance, coin_keys(request.seed, episodes))
    return sampled_bound(instance, values, episodes, pays_weights=True, meetings=meetings)


def offline_optima(instance: BaseInstance, keys: Array) -> Array:
    """In each of the episodes that the evaluator gives these keys."""
    market, buyers, values = market_of(instance), buyers_of(instance), []
    windows = market.arrivals.horizon - np.array(market.windows)
    for key in keys.tolist():
        left, edge = _acceptable(key, who_comes(key, market.arrivals), buyers, windows).T
        steps, arrival = np.unique(left, return_inverse=True)
        ends, w = np.column_stack([market.item[edge], instance.num_vertices + arrival]), instance.w[edge]
        values.append(w[max_weight_b_matching(ends, w, np.append(instance.capacity, np.ones_like(steps)))].sum())
    return np.array(values)


@jit
def _acceptable(key: int, types: Array, buyers: Buyers, windows: Array) -> Array:
    """(offers, 2): the steps left and the edge, for each offer that could be made and would be accepted."""
    found = []
    for left, buyer in enumerate(types):
        if buyer < len(buyers.limit) and buyers.limit[buyer] > 0:
            for e in range(buyers.start[buyer], buyers.start[buyer + 1]):
                edge = buyers.edge[e]
                is_open = windows[1, edge] <= left <= windows[0, edge]
                if is_open and accepts(key, left, edge, len(buyers.edge), buyers.p[e]):
                    found.append(left)
                    found.append(edge)
    return np.array(found, np.int64).reshape(-1, 2)
