"""A rule for the commit model, on markets where one side has more people than the other can use.

A vertex with patience for all of its edges does best to probe the heaviest first, if nobody else needs that partner.
The network would do nearly that. But there the choices differ by less than it can resolve, such as by a probe's cost.
"""

import numpy as np

from stochmatch_baselines.methods import capacity_left
from stochmatch_env import BaseInstance, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit

from .adapter import LEAST_SHARED_EDGES, MAX_MATCHING_EDGES, Shortcut
from .prices import Slots, earning_edges, first_state, priced

_IDLE = 0.6  # A vertex is idle if it is expected to carry less than this load.
_AMPLE = 5.0  # A vertex is well supplied if its neighbours' spare loads would give it so many matches for each seat.
# Unless this share of the busy vertices has such a probe at the start, the rule is not worth its time.
_LEAST_SHARE = 0.25


def where_partners_are_idle(instance: BaseInstance) -> list[Shortcut]:
    if instance.num_edges > MAX_MATCHING_EDGES or (instance.patience < instance.degree)[instance.edges].all():
        return []
    probes, busy = _probes(first_state(instance))
    return [_plan] if len(probes) > _LEAST_SHARE * busy else []


def _plan(observation: Observation) -> list[int]:
    probes = _probes(observation)[0].tolist()
    return probes if len(observation["p"]) >= LEAST_SHARED_EDGES else probes[:1]


def _probes(observation: Observation) -> tuple[Array, int]:
    """The rule's probes, which share no vertex, and the number of busy vertices."""
    live = earning_edges(observation)
    slots, prices = priced(observation, live)
    p, w = observation["p"][live], observation["w"][live]
    is_spare = _are_spare(slots, prices.used, p, capacity_left(observation) * _AMPLE)
    chosen = _heaviest_if_spare(slots, prices.used, p, w, observation["patience"], is_spare)
    return live[chosen], int((prices.used >= 1).sum())


@jit
def _are_spare(slots: Slots, used: Array, p: Array, ample: Array) -> Array:
    """Which vertices nobody would miss: they are idle, and all their neighbours are well supplied."""
    is_spare = used < _IDLE
    for v in range(len(used)):
        own, supply = range(slots.start[v], slots.start[v + 1]), 0.0
        for slot in own:
            supply += p[slots.edge[slot]] * (1 - used[slots.neighbour[slot]])
        if supply < ample[v]:
            for slot in own:
                is_spare[slots.neighbour[slot]] = False
    return is_spare


@jit
def _heaviest_if_spare(slots: Slots, used: Array, p: Array, w: Array, patience: Array, is_spare: Array) -> Array:
    """Of equal weights the likeliest edge counts as the heaviest, and of equal edges that to the idlest partner."""
    is_free, chosen = is_spare.copy(), np.zeros(len(p), np.bool_)
    for v in range(len(used)):
        own = range(slots.start[v], slots.start[v + 1])
        if used[v] < 1 or patience[v] < len(own):
            continue
        best = max([(w[slots.edge[slot]], p[slots.edge[slot]], -used[slots.neighbour[slot]], slot) for slot in own])[-1]
        if is_free[slots.neighbour[best]]:
            chosen[slots.edge[best]], is_free[slots.neighbour[best]] = True, False
    return np.flatnonzero(chosen)
