"""The rounds model's rules."""

from collections.abc import Mapping
from typing import NamedTuple

from ...arrays import Array
from ...compilation import jit_inline, jit_leaf
from ...games import Field, Padding, Settings
from ...transitions import probing
from ...transitions.nodes import COIN, START, Graphs, advance, await_probe, open_paying_edges, pay_probe
from ...transitions.rounds import RoundBasedBatch, Rounds, close_round, first_round, next_selected, select


class State(NamedTuple):
    graphs: Graphs
    rounds: Rounds
    live: Array


@jit_inline
def transition(state: State, i: int, move: int) -> None:
    graphs, rounds, live = state
    status, edges = graphs.status[i], graphs.edges[i]
    if move == START:
        first_round(graphs, rounds, i)
        open_paying_edges(graphs, i, live[i])
        _open_round(state, i)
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
        _open_round(state, i)


@jit_inline
def _open_round(state: State, i: int) -> None:
    mask, live, has_round = state.graphs.action_mask[i], state.live[i], state.rounds.rounds_left[i, 0] > 0
    for e in range(len(live)):
        mask[e] = live[e] if has_round else 0
    state.graphs.status[i].over = not probing.any_left(mask, len(live))


@jit_leaf
def _advance(state: State, episodes: Array, moves: Array, most_draws: int, log: Array) -> int:
    return advance(transition, state, state.graphs, episodes, moves, most_draws, log)


class RoundsBatch(RoundBasedBatch):
    def __init__(self, count: int, model: Settings, padding: Padding, fields: Mapping[str, Field]) -> None:
        super().__init__(count, model, padding, fields)
        self._state = State(self.graphs, self.rounds, self.state["live"])

    def advance(self, episodes: Array, moves: Array, most_draws: int, log: Array) -> int:
        return _advance(self._state, episodes, moves, most_draws, log)
