"""The rounds model's rules."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...compilation import jit_inline, jit_leaf
from ...games import Field, Padding, Settings
from ...instances.base import BaseInstance
from ...instances.vertex_attributes import TURNOVER, WINDOWS
from ...transitions import probing
from ...transitions.batch import put_padded
from ...transitions.nodes import (
    COIN,
    DECISION,
    NO_EDGE,
    START,
    Graphs,
    advance,
    await_probe,
    open_paying_edges,
    pay_probe,
)
from ...transitions.rounds import RoundBasedBatch, Rounds, close_round, first_round, next_selected, select
from .turnover import (
    TO_COME,
    Calendar,
    await_change,
    calendar_of,
    close_those_that_never_meet,
    open_those_that_meet,
    owner_of,
)


class State(NamedTuple):
    graphs: Graphs
    rounds: Rounds
    live: Array
    presence: Array  # This and the next have no columns unless the instances have turnover.
    calendar: Calendar


@jit_inline
def transition(state: State, i: int, move: int) -> None:
    graphs, rounds, live = state.graphs, state.rounds, state.live
    status, edges = graphs.status[i], graphs.edges[i]
    if move == START:
        first_round(graphs, rounds, i)
        open_paying_edges(graphs, i, live[i])
        if state.presence.shape[1]:
            state.presence[i] = TO_COME
            close_those_that_never_meet(edges, state.calendar, i, live[i])
        _turn_over_from(state, i, 0)
    elif status.node == COIN and status.edge == NO_EDGE:
        v, _ = owner_of(status.edge_count, rounds.total, status.index)
        state.presence[i, v] += move
        status.node = DECISION
        _turn_over_from(state, i, v + 1)
    elif status.node == COIN:
        pay_probe(graphs, i, move == 1)
        probing.probe(edges, graphs.patience[i], graphs.capacity[i], live[i], status.edge, move == 1)
        _probe_from(state, i, status.edge + 1)
    elif move < len(edges):
        select(graphs, rounds, i, move)
        u, v = _if_full(state, i, edges[move, 0]), _if_full(state, i, edges[move, 1])
        probing.close_at(edges, graphs.action_mask[i], u, v)
    else:
        _probe_from(state, i, 0)


@jit_inline
def _if_full(state: State, i: int, v: int) -> int:
    """A vertex that was just chosen, if the round can hold no more of its edges; else nobody.

    It holds min(capacity, patience) of them, so the vertex cannot leave before the last one is probed.
    """
    graphs, count = state.graphs, 0
    if graphs.capacity.shape[1] == 0:
        return v
    edges, selected = graphs.edges[i], state.rounds.selected[i]
    for e in range(len(edges)):
        count += selected[e] & ((edges[e, 0] == v) | (edges[e, 1] == v))
    return v if count >= min(graphs.capacity[i, v], graphs.patience[i, v]) else probing.NOBODY


@jit_inline
def _probe_from(state: State, i: int, first: int) -> None:
    """Probe the round's next edge, or end the round if there is none."""
    edge = next_selected(state.rounds, i, first)
    if edge >= 0:
        await_probe(state.graphs, i, edge, edge)
    else:
        close_round(state.rounds, i)
        _turn_over_from(state, i, 0)


@jit_inline
def _turn_over_from(state: State, i: int, v: int) -> None:
    """Let the vertices from v on come and go, and then open the next round."""
    rounds, step = state.rounds, state.rounds.rounds_played[i, 0] + 1
    if not await_change(state.graphs, state.calendar, state.presence, i, rounds.total, step, v):
        _open_round(state, i)


@jit_inline
def _open_round(state: State, i: int) -> None:
    graphs, has_round = state.graphs, state.rounds.rounds_left[i, 0] > 0
    status, mask, live = graphs.status[i], graphs.action_mask[i], state.live[i]
    if state.presence.shape[1]:
        open_those_that_meet(graphs.edges[i], status.edge_count, state.presence[i], live, mask)
        mask[status.edge_count : len(live)] = 0
    else:
        for e in range(len(live)):
            mask[e] = live[e] if has_round else 0
    status.over = not (has_round and probing.any_left(live, len(live)))


@jit_leaf
def _advance(state: State, episodes: Array, moves: Array, most_draws: int, log: Array) -> int:
    return advance(transition, state, state.graphs, episodes, moves, most_draws, log)


class RoundsBatch(RoundBasedBatch):
    def __init__(self, count: int, model: Settings, padding: Padding, fields: Mapping[str, Field]) -> None:
        super().__init__(count, model, padding, fields)
        presence = self.state.get("presence", np.zeros((count, 0), np.int8))
        first, last = (self.state.get(name, np.zeros((count, 0), np.int32)) for name in WINDOWS)
        calendar = Calendar(first, last, np.zeros(presence.shape), np.zeros(presence.shape))  # Chances are exact here.
        self._state = State(self.graphs, self.rounds, self.state["live"], presence, calendar)
        self._calendars_of: list[BaseInstance | None] = [None] * count

    def advance(self, episodes: Array, moves: Array, most_draws: int, log: Array) -> int:
        return _advance(self._state, episodes, moves, most_draws, log)

    def load(self, i: int, instance: BaseInstance) -> None:
        super().load(i, instance)
        if "presence" in self.state and self._calendars_of[i] is not instance:
            calendar = calendar_of(instance, self.rounds.total)
            for name, exact, values in zip(TURNOVER, self._state.calendar, calendar, strict=True):
                put_padded(exact[i], values, 0)
                self.state[name][i] = exact[i]
            self._calendars_of[i] = instance
