"""The commit model's compiled batch."""

import numpy as np

from ...core import Array, coin_key, jit, jit_leaf, kernel
from ...envs.graph_rows import GraphRows, Graphs


class CommitRows(GraphRows):
    def play(self, actions: Array, skip: Array, expected: bool) -> Array:
        return _step_rows(self.graphs, actions, skip, expected)

    def _start(self, rows: Array) -> None:
        _start_rows(self.graphs, rows)


@jit_leaf
def _start_rows(g: Graphs, rows: Array) -> None:
    for row in rows:
        g.over[row] = not kernel.open_edges(g.edges[row], g.patience[row], g.action_mask[row])


@jit
def _step_rows(g: Graphs, actions: Array, skip: Array, expected: bool) -> Array:
    # Gathered first, in a loop without branches, so that the cache misses overlap.
    stop, p, w = g.edges.shape[1], np.empty(len(actions)), np.empty(len(actions))
    for row in range(len(actions) if stop else 0):
        edge = min(actions[row], stop - 1)
        p[row], w[row] = g.exact_p[row, edge], g.exact_w[row, edge]
    reward = np.zeros(len(actions))
    _play(g, actions, p, w, skip, expected, reward)
    return reward


@jit_leaf
def _play(g: Graphs, actions: Array, p: Array, w: Array, skip: Array, expected: bool, reward: Array) -> None:
    for row in range(len(actions)):
        edge = actions[row]
        if skip[row]:
            continue
        if edge == g.edges.shape[1]:
            g.over[row] = True
            continue
        success = kernel.exists(coin_key(g.key[row]), edge, p[row])
        g.outcome[row, edge] = 1 if success else -1
        realized, on_average = kernel.pay(p[row], w[row], success)
        reward[row] = on_average if expected else realized
        g.over[row] = not kernel.probe(g.edges[row], g.patience[row], g.action_mask[row], edge, success)
