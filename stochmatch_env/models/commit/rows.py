"""The commit model's compiled batch."""

from typing import NamedTuple

import numpy as np

from ...core import Array, Game, Model, coin_key, instance_key, jit, jit_leaf, kernel, new_game
from ...envs.rows import Rows
from ...envs.sources import Source
from ...generators.families import RandomGraphs, Recipe, draw_graph


class Arrays(NamedTuple):
    """One row for each episode. The first five are the observation."""

    edges: Array
    p: Array
    w: Array
    patience: Array
    action_mask: Array
    exact_p: Array  # The rules use double precision.
    exact_w: Array
    outcome: Array
    key: Array
    over: Array


class CommitRows(Rows):
    def __init__(self, count: int, model: Model, source: Source) -> None:
        super().__init__(count, model, source)
        shape = count, source.padding.edges
        hidden: dict[str, Array] = {
            "exact_p": np.zeros(shape),
            "exact_w": np.zeros(shape),
            "outcome": np.zeros(shape, np.int8),
        }
        self.arrays = Arrays(**self.state, **hidden, key=self.keys, over=self.over)

    def deal(self, rows: Array) -> None:
        generator = self.source.generator
        if isinstance(generator, RandomGraphs):
            _deal_random(self.arrays, rows, generator.recipe, *generator.padding[:2], generator.scratch())
            return
        for row in rows.tolist():
            instance = self.instance(row)
            _load_row(self.arrays, row, instance.edges, instance.p, instance.w, instance.patience)

    def play(self, actions: Array, skip: Array, expected: bool) -> Array:
        return _step_rows(self.arrays, actions, skip, expected)

    def game(self, row: int) -> tuple[Game, float]:
        game = new_game(self.instance(row), self.model, self.source.padding)
        outcome = self.arrays.outcome[row, : game.instance.num_edges]
        game.restore((self.observe_row(row), outcome, bool(self.over[row]), 0))
        return game, float(game.instance.w[outcome > 0].sum())


@jit_leaf
def _begin(a: Arrays, row: int, edges: Array, degree: Array) -> None:
    """Start an episode on the graph in `row`, whose real edges are `edges`. `degree` is working memory."""
    patience = a.patience[row]
    degree[:] = 0
    for v in edges.reshape(edges.size):
        degree[np.uint32(v)] += 1
    for v in range(len(degree)):
        patience[v] = min(patience[v], degree[v])
    for shown, exact in ((a.p[row], a.exact_p[row]), (a.w[row], a.exact_w[row])):
        for e in range(len(shown)):
            shown[e] = exact[e]
    outcome = a.outcome[row]
    for e in range(len(outcome)):
        outcome[e] = 0
    a.over[row] = not kernel.open_edges(a.edges[row], patience, a.action_mask[row])


@jit
def _deal_random(a: Arrays, rows: Array, recipe: Recipe, n: int, m: int, scratch: Array) -> None:
    degree = np.empty(n, np.int32)
    for row in rows:
        edges, p, w, patience = a.edges[row][:m], a.exact_p[row][:m], a.exact_w[row][:m], a.patience[row][:n]
        draw_graph(instance_key(a.key[row]), recipe, edges, p, w, patience, scratch)
        _begin(a, row, edges, degree)


@jit
def _load_row(a: Arrays, row: int, edges: Array, p: Array, w: Array, patience: Array) -> None:
    a.edges[row], a.exact_p[row], a.exact_w[row], a.patience[row] = -1, 0.0, 0.0, 0
    for e in range(len(edges)):
        a.edges[row, e, 0], a.edges[row, e, 1] = edges[e, 0], edges[e, 1]
        a.exact_p[row, e], a.exact_w[row, e] = p[e], w[e]
    for v in range(len(patience)):
        a.patience[row, v] = patience[v]
    _begin(a, row, a.edges[row][: len(edges)], np.empty(len(patience), np.int32))


@jit
def _step_rows(a: Arrays, actions: Array, skip: Array, expected: bool) -> Array:
    # Gathered first, in a loop without branches, so that the cache misses overlap.
    stop, p, w = a.edges.shape[1], np.empty(len(actions)), np.empty(len(actions))
    for row in range(len(actions) if stop else 0):
        edge = min(actions[row], stop - 1)
        p[row], w[row] = a.exact_p[row, edge], a.exact_w[row, edge]
    reward = np.zeros(len(actions))
    _play(a, actions, p, w, skip, expected, reward)
    return reward


@jit_leaf
def _play(a: Arrays, actions: Array, p: Array, w: Array, skip: Array, expected: bool, reward: Array) -> None:
    for row in range(len(actions)):
        edge = actions[row]
        if skip[row]:
            continue
        if edge == a.edges.shape[1]:
            a.over[row] = True
            continue
        success = kernel.exists(coin_key(a.key[row]), edge, p[row])
        a.outcome[row, edge] = 1 if success else -1
        realized, on_average = kernel.pay(p[row], w[row], success)
        reward[row] = on_average if expected else realized
        a.over[row] = not kernel.probe(a.edges[row], a.patience[row], a.action_mask[row], edge, success)
