"""The rounds model's compiled batch."""

import numpy as np

from ...core import Array, coin_key, jit_leaf, kernel
from ...envs.graph_rows import Graphs
from ...envs.round_rows import RoundRows, Rounds, close_round, first_round, select


class RoundsRows(RoundRows):
    def play(self, actions: Array, skip: Array, expected: bool) -> Array:
        reward = np.zeros(len(actions))
        _play(self.graphs, self.rounds, self.state["live"], actions, skip, expected, reward)
        return reward

    def _start(self, rows: Array) -> None:
        _start_rows(self.graphs, self.rounds, self.state["live"], rows, *self.settings)


@jit_leaf
def _open_round(g: Graphs, r: Rounds, live: Array, row: int) -> None:
    mask, edges = g.action_mask[row], live.shape[1]
    for e in range(edges):
        mask[e] = live[row, e] if r.rounds_left[row, 0] > 0 else 0
    g.over[row] = not kernel.any_left(mask, edges)


@jit_leaf
def _start_rows(g: Graphs, r: Rounds, live: Array, rows: Array, rounds: int, size: int) -> None:
    for row in rows:
        first_round(g, r, row, rounds, size)
        kernel.open_edges(g.edges[row], g.patience[row], live[row])
        _open_round(g, r, live, row)


@jit_leaf
def _play(g: Graphs, r: Rounds, live: Array, actions: Array, skip: Array, expected: bool, reward: Array) -> None:
    stop = live.shape[1]
    for row in range(len(actions)):
        if skip[row] or g.over[row]:
            continue
        edges, action = g.edges[row], actions[row]
        if action < stop:
            select(g, r, row, action)
            kernel.close_at(edges, g.action_mask[row], edges[action, 0], edges[action, 1])
            continue
        for e in range(stop):
            if r.selected[row, e]:
                success = kernel.exists(coin_key(g.key[row]), e, g.exact_p[row, e])
                g.outcome[row, e] = 1 if success else -1
                realized, on_average = kernel.pay(g.exact_p[row, e], g.exact_w[row, e], success)
                reward[row] += on_average if expected else realized
                kernel.probe(edges, g.patience[row], live[row], e, success)
        close_round(r, row)
        _open_round(g, r, live, row)
