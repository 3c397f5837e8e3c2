"""What a network for turnover sees: the edges that are there, and the prices of `priced` for all that lies ahead.

The network does not score an edge from nothing. It corrects the edge's surplus under those prices.
"""

from typing import NamedTuple

import numpy as np

from stochmatch_baselines.methods import capacity_left, one_of
from stochmatch_baselines.pricing import Outlook, outlook_at
from stochmatch_env import Observation, View
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit
from stochmatch_env.models.rounds import calendar_shown, edges_there

from .adapter import NetworkInput, Prior

LOGIT = 0.1  # One unit of a logit, as a share of the instance's mean weight.
_STAKE = 0.1  # What one unit of a score adds to a surplus, as a share of the edge's p·w and of its ends' prices.
_LATER = 3  # Rounds.
_TINY = 1e-30


class EdgeHints(NamedTuple):
    """Amounts are relative to the mean weight of the edges that are there, and shares to the edge's own p·w."""

    surplus: float
    share: float
    share_next_round: float
    share_later: float


class VertexHints(NamedTuple):
    """Amounts are as above, on a logarithmic scale."""

    price: float
    price_next_round: float
    price_later: float
    offers: float
    offers_next_round: float
    best_to_come: float  # The greatest surplus with one who is not there yet.
    wanted_to_come: float  # How many of those have a surplus.
    taken_next_round: float
    failure_share: float
    has_one_patience: float
    departure: float
    is_last_round: float
    inverse_rounds: float  # Of those that are left of its window.


class _Hints(NamedTuple):
    """Of a whole batch. The first axis of the first two is the hint."""

    of_edges: Array
    of_vertices: Array
    surplus: Array
    stake: Array


def waiting_input(batch: Observation) -> NetworkInput:
    (count, edges), vertices = batch["w"].shape, batch["patience"].shape[1]
    shapes = (len(EdgeHints._fields), count, edges), (len(VertexHints._fields), count, vertices)
    hints = _Hints(*(np.zeros(shape, np.float32) for shape in (*shapes, (count, edges), (count, edges))))
    present, value = np.zeros((count, edges), bool), np.zeros(count, np.float32)
    for row in range(count):
        observation = _in_own_types(one_of(batch, row))
        present[row] = edges_there(observation) & (observation["p"] * observation["w"] > 0)
        outlook, calendar = outlook_at(observation), calendar_shown(observation)
        rounds = calendar.last - observation["rounds_played"][0]
        ends, p, w, patience = (observation[name] for name in ("edges", "p", "w", "patience"))
        _describe(outlook, ends, p, w, patience, calendar.departure, rounds, present[row], hints, row)
        value[row] = _value(outlook) @ capacity_left(observation)
    left, size = batch["rounds_left"].astype(np.float32), batch["round_size"]
    is_limited = size < (batch["edges"][..., 0] >= 0).sum(1, keepdims=True)
    wanting = is_limited * (hints.surplus > 0).sum(1, keepdims=True)
    of_state: list[Array] = [left == 1, 2 / (1 + left), wanting / (wanting + size).clip(1)]
    hints.stake[left[:, 0] == 1] = 0  # In the last round, the heaviest matching is the best.
    view = View(present, batch["p"], list(hints.of_edges), list(hints.of_vertices), of_state)
    logit = (LOGIT * batch["w"].sum(1) / np.count_nonzero(batch["w"], axis=1).clip(1)).clip(_TINY)[:, None]
    return NetworkInput(view, batch["patience"], Prior(hints.surplus / logit, hints.stake / logit, value))


def _in_own_types(observation: Observation) -> Observation:
    """A library may have turned these into floats, and compiled code is built once for each type."""
    whole = "edges", "patience", "first_step", "last_step", "rounds_played", "rounds_left"
    return observation | {name: observation[name].astype(np.int32) for name in whole if name in observation}


def _value(outlook: Outlook) -> Array:
    """Roughly what a seat of each vertex will earn. Each end of an edge is credited with half of its surplus."""
    comes = np.vstack([outlook.free[:1], outlook.arrives[1:]])
    return (comes * (outlook.price + outlook.offers / 2)).sum(0)


@jit
def _describe(
    outlook: Outlook,
    ends: Array,
    p: Array,
    w: Array,
    patience: Array,
    departure: Array,
    rounds: Array,
    present: Array,
    hints: _Hints,
    row: int,
) -> None:
    surplus, price, offers = outlook.surplus, outlook.price, outlook.offers
    soon, later = min(1, len(surplus) - 1), min(_LATER, len(surplus) - 1)
    unit = (w * present).sum() / max(present.sum(), 1) + _TINY
    best, wanted = np.zeros(len(patience)), np.zeros(len(patience))
    for column, e in enumerate(outlook.edge):
        if not present[e]:
            for v in ends[e]:
                best[v], wanted[v] = max(best[v], surplus[soon, column]), wanted[v] + (surplus[soon, column] > 0)
            continue
        gain, now = p[e] * w[e] + _TINY, surplus[0, column]
        hints.surplus[row, e], hints.stake[row, e] = now, _STAKE * (gain + price[0, ends[e, 0]] + price[0, ends[e, 1]])
        of_edge = EdgeHints(
            surplus=np.arcsinh(4 * now / unit),
            share=2 * np.tanh(now / gain),
            share_next_round=2 * np.tanh(surplus[soon, column] / gain),
            share_later=2 * np.tanh(surplus[later, column] / gain),
        )
        for number, hint in enumerate(of_edge):
            hints.of_edges[number, row, e] = hint
    for v in np.flatnonzero(outlook.free[0]):
        of_vertex = VertexHints(
            price=np.log1p(4 * price[0, v] / unit),
            price_next_round=np.log1p(4 * price[soon, v] / unit),
            price_later=np.log1p(4 * price[later, v] / unit),
            offers=np.log1p(4 * offers[0, v] / unit),
            offers_next_round=np.log1p(4 * offers[soon, v] / unit),
            best_to_come=np.log1p(2 * best[v] / unit),
            wanted_to_come=np.log1p(wanted[v]) / 2,
            taken_next_round=2 * outlook.taken[soon, v],
            failure_share=np.sqrt(outlook.failure_share[v]),
            has_one_patience=np.float64(patience[v] == 1),
            departure=2 * np.sqrt(np.float64(departure[v])),
            is_last_round=np.float64(rounds[v] == 1),
            inverse_rounds=2 / (1 + max(rounds[v], 1)),
        )
        for number, hint in enumerate(of_vertex):
            hints.of_vertices[number, row, v] = hint
