"""Who comes and goes between rounds.

Before each round, every vertex may change its presence once: one that is there may leave, and one that is still to come
may arrive. It has one coin for each round, which serves either purpose. So until a vertex is used up, its presence
follows from the episode's key alone, and every policy meets the same.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, Observation
from ...compilation import jit_inline, jittable
from ...instances.base import BaseInstance
from ...instances.vertex_attributes import TURNOVER
from ...transitions.nodes import NO_EDGE, Graphs, await_coin

TO_COME, THERE, GONE = range(3)


class Calendar(NamedTuple):
    """When vertices can be there: the attributes of `TURNOVER`, in its order. Steps are rounds, counted from 1."""

    first: Array
    last: Array  # At most the episode's last round.
    arrival: Array
    departure: Array


def calendar_of(instance: BaseInstance, rounds: int) -> Calendar:
    first, last, arrival, departure = map(instance.vertex_attribute, TURNOVER)
    return Calendar(first.astype(np.int32), np.minimum(last, rounds).astype(np.int32), arrival.copy(), departure.copy())


def calendar_shown(observation: Observation) -> Calendar:
    """An observation lacks it where nobody comes or goes."""
    if "presence" in observation:
        return Calendar(*(observation[name] for name in TURNOVER))
    ones = np.ones(len(observation["patience"]), np.int32)
    rounds = observation["rounds_played"] + observation["rounds_left"]
    return Calendar(ones, ones * rounds, ones.astype(np.float32), np.zeros(len(ones), np.float32))


def presence_shown(observation: Observation) -> Array:
    if "presence" in observation:
        return observation["presence"]
    return np.where(observation["patience"] > 0, THERE, GONE)


def edges_there(observation: Observation) -> Array:
    """Which edges the round could hold when it began."""
    is_live = observation["live"] != 0
    if "presence" not in observation:
        return is_live
    is_there, ends = observation["presence"] == THERE, observation["edges"]
    return is_live & is_there.take(ends[:, 0]) & is_there.take(ends[:, 1])


@jittable
def coin_of(edge_count: int, rounds: int, v: int, step: int) -> int:
    """The coin that may change a vertex's presence before a round. These coins follow those of the edges."""
    return edge_count + v * rounds + step - 1


@jittable
def owner_of(edge_count: int, rounds: int, coin: int) -> tuple[int, int]:
    """The vertex and the step whose coin this is."""
    return (coin - edge_count) // rounds, (coin - edge_count) % rounds + 1


@jit_inline
def await_change(graphs: Graphs, calendar: Calendar, presence: Array, i: int, rounds: int, step: int, v: int) -> bool:
    """Bring the vertices from v on to this step, but stop at the first that needs its coin. Says whether one does.

    The first axis of `calendar` and `presence` is the episode. A vertex that is used up is gone.
    """
    status = graphs.status[i]
    while v < presence.shape[1]:
        if step > calendar.last[i, v] or graphs.patience[i, v] == 0:
            presence[i, v] = GONE
        elif presence[i, v] != GONE and step >= calendar.first[i, v]:
            chance = calendar.departure[i, v] if presence[i, v] == THERE else calendar.arrival[i, v]
            if 0 < chance < 1:
                status.edge = NO_EDGE
                await_coin(status, coin_of(status.edge_count, rounds, v, step), chance)
                return True
            presence[i, v] += chance == 1
        v += 1
    return False


@jit_inline
def close_those_that_never_meet(edges: Array, calendar: Calendar, i: int, live: Array) -> None:
    for e in range(len(live)):
        u, v = edges[e, 0], edges[e, 1]
        overlap = max(calendar.first[i, u], calendar.first[i, v]) <= min(calendar.last[i, u], calendar.last[i, v])
        live[e] &= overlap and calendar.arrival[i, u] > 0 and calendar.arrival[i, v] > 0


@jit_inline
def open_those_that_meet(edges: Array, count: int, presence: Array, live: Array, mask: Array) -> None:
    """Close the edges of those who have gone, and allow the others whose ends are both there."""
    for e in range(count):
        of_u, of_v = presence[np.uint32(edges[e, 0])], presence[np.uint32(edges[e, 1])]
        live[e] &= (of_u != GONE) & (of_v != GONE)
        mask[e] = live[e] & (of_u == THERE) & (of_v == THERE)
