"""What is still to come in a state of the online model. Steps are counted from the present one, which is 0."""

from typing import NamedTuple

import numpy as np

from stochmatch_env import Observation
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit


class States(NamedTuple):
    """A batch of observations. Each array has a row for each."""

    steps: Array  # That are left.
    buyer: Array  # This and the next three are of each edge.
    item: Array
    p: Array
    w: Array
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
    vertex: Array  # This and `stock` are of each item.
    stock: Array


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
        chance,
        first.clip(1),
        last,
        patience.astype(np.int64),
        np.where(patience > 0, batch.get("capacity", 1), 0).astype(np.int64),
    )


@jit
def future_of(states: States, row: int) -> Future:
    """With only the edges that may yet sell, and their types and items."""
    buyer, item, vertices = states.buyer[row], states.item[row], states.chance.shape[1]
    first, last, chance = states.first[row], states.last[row], states.chance[row]
    is_live, degree = np.zeros(len(item), np.bool_), np.zeros(vertices, np.int64)
    for e in range(len(item)):
        b, i = buyer[e], item[e]
        earns = chance[b] * states.p[row, e] * states.w[row, e] > 0 and states.patience[row, b] > 0
        is_live[e] = earns and states.stock[row, i] > 0 and max(first[b], first[i]) <= min(last[b], last[i])
        degree[b] += is_live[e]

    types, start, free = np.empty(vertices, np.int64), np.zeros(vertices + 1, np.int64), np.empty(vertices, np.int64)
    count = 0
    for v in range(vertices):
        if degree[v]:
            types[count], free[v], start[count + 1] = v, start[count], start[count] + degree[v]
            count += 1
    types, start = types[:count], start[: count + 1]

    edge, own_item, opens, closes = np.empty((4, start[-1]), np.int64)
    number, vertex, items = np.full(vertices, -1), np.empty(vertices, np.int64), 0
    for e in range(len(item)):
        if is_live[e]:
            b, i, position = buyer[e], item[e], free[buyer[e]]
            if number[i] < 0:
                number[i], vertex[items], items = items, i, items + 1
            edge[position], own_item[position], free[b] = e, number[i], position + 1
            opens[position], closes[position] = max(first[b], first[i]), min(last[b], last[i])
    of_types, of_items = (
        (chance[types], states.patience[row][types]),
        (vertex[:items], states.stock[row][vertex[:items]]),
    )
    of_edges = edge, own_item, states.p[row][edge], states.w[row][edge], opens, closes
    return Future(states.steps[row], start, *of_types, *of_edges, *of_items)
