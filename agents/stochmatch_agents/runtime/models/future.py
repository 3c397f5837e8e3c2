"""What is still to come in a state of the online model, as far as it bears on the present buyer.

Her items are wanted by some types, who have other items, and so on. The market is followed outwards in such levels
while it stays small, so that a decision in a large market is cheap. Steps are counted from the present one, which is 0.
"""

from typing import NamedTuple

import numpy as np

from stochmatch_env import Observation
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit

_MOST_EDGES = 4000  # The first level is followed whatever its size.


class States(NamedTuple):
    """A batch of observations. Each array has a row for each."""

    steps: Array  # That are left.
    buyer: Array  # This and the next four are of each edge.
    item: Array
    p: Array
    w: Array
    is_legal: Array
    chance: Array  # From here on, of each vertex. A type's chance of coming at one step of her window.
    first: Array
    last: Array
    patience: Array
    stock: Array


class Future(NamedTuple):
    """Of one state. Type t's edges are start[t]:start[t + 1] of `edge` and the next five. Items are numbered afresh."""

    steps: int
    start: Array
    chance: Array  # This and `patience` are of each type.
    patience: Array
    edge: Array  # Its index in the observation.
    item: Array
    p: Array
    w: Array
    first: Array  # The steps at which the edge is open.
    last: Array
    vertex: Array  # From here on, of each item.
    stock: Array
    whole: Array  # All of its demand, over the demand of the types that are here.


def states_of(batch: Observation) -> States:
    rate, steps, patience = batch["rate"].astype(float), batch["arrivals_left"].astype(np.int64), batch["patience"]
    if "step" in batch:
        first, last = ((batch[name] - batch["step"]).astype(np.int64) for name in ("first_step", "last_step"))
        chance = rate / (last - first + 1).clip(1)
    else:
        first, last = np.ones(rate.shape, np.int64), steps.repeat(rate.shape[1], 1)
        chance = rate / rate.sum(1, keepdims=True).clip(1e-30)
    one, other = (batch["edges"][..., end].astype(np.intp) for end in (0, 1))
    buyer_is_first = np.take_along_axis(rate, one, 1) > 0
    return States(
        steps[:, 0].copy(),
        np.where(buyer_is_first, one, other),
        np.where(buyer_is_first, other, one),
        batch["p"].astype(float),
        batch["w"].astype(float),
        batch["action_mask"][:, :-1] > 0,
        chance,
        first.clip(1),
        last,
        patience.astype(np.int64),
        np.where(patience > 0, batch.get("capacity", 1), 0).astype(np.int64),
    )


@jit
def future_of(states: States, row: int) -> Future:
    buyer, item, vertices = states.buyer[row], states.item[row], states.chance.shape[1]
    first, last, chance = states.first[row], states.last[row], states.chance[row]
    meetings, all_demand = np.zeros(len(item)), np.zeros(vertices)
    for e in range(len(item)):
        b, i = buyer[e], item[e]
        if states.p[row, e] * states.w[row, e] > 0 and states.stock[row, i] > 0 and states.patience[row, b] > 0:
            meetings[e] = chance[b] * max(min(last[b], last[i]) - max(first[b], first[i]) + 1, 0)
            all_demand[i] += meetings[e]
    types, start, edge = _near(buyer, item, meetings, states.is_legal[row], vertices)

    number, vertex, demand = np.full(vertices, -1), np.empty(len(edge), np.int64), np.zeros(len(edge))
    own_item, opens, closes = np.empty_like(edge), np.empty_like(edge), np.empty_like(edge)
    items = 0
    for position, e in enumerate(edge):
        b, i = buyer[e], item[e]
        if number[i] < 0:
            number[i], vertex[items], items = items, i, items + 1
        own_item[position], opens[position], closes[position] = number[i], max(first[b], first[i]), min(last[b], last[i])
        demand[number[i]] += meetings[e]
    vertex, whole = vertex[:items], np.empty(items)
    for own, i in enumerate(vertex):
        whole[own] = all_demand[i] / demand[own]
    of_types = chance[types], states.patience[row][types]
    of_edges = edge, own_item, states.p[row][edge], states.w[row][edge], opens, closes
    return Future(states.steps[row], start, *of_types, *of_edges, vertex, states.stock[row][vertex], whole)


@jit
def _near(buyer: Array, item: Array, meetings: Array, is_legal: Array, vertices: int) -> tuple[Array, Array, Array]:
    """The types near the legal edges, where their edges start, and those edges."""
    degree, level = np.zeros(vertices, np.int64), np.zeros(vertices, np.int64)  # Level 0 is not reached.
    for e in range(len(item)):
        degree[buyer[e]] += meetings[e] > 0
        if is_legal[e]:
            level[item[e]] = 1
    types, start = np.empty(vertices, np.int64), np.zeros(vertices + 1, np.int64)
    count, outermost = 0, 1
    while True:
        known = count
        for e in range(len(item)):
            if meetings[e] > 0 and level[item[e]] == outermost and level[buyer[e]] == 0:
                level[buyer[e]], types[count], start[count + 1] = outermost, buyer[e], start[count] + degree[buyer[e]]
                count += 1
        if count == known or (known and start[count] > _MOST_EDGES):
            count = known
            break
        outermost += 1
        for e in range(len(item)):
            if meetings[e] > 0 and level[buyer[e]] > 0 and level[item[e]] == 0:
                level[item[e]] = outermost
    edge, free = np.empty(start[count], np.int64), np.full(vertices, -1)
    for position in range(count):
        free[types[position]] = start[position]
    for e in range(len(item)):
        if meetings[e] > 0 and free[buyer[e]] >= 0:
            edge[free[buyer[e]]] = e
            free[buyer[e]] += 1
    return types[:count], start[: count + 1], edge
