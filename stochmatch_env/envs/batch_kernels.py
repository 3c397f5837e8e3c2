"""The compiled loops over a batch's rows."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..generators.families import Recipe, draw_graph
from ..jit import jit, jit_leaf
from ..randomness import subkey
from ..rules import kernel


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
    invalid: Array


class Step(NamedTuple):
    reward: Array
    terminated: Array
    truncated: Array
    invalid: Array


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
    outcome, a.invalid[row] = a.outcome[row], 0
    for e in range(len(outcome)):
        outcome[e] = 0
    kernel.open_edges(a.edges[row], patience, a.action_mask[row])


@jit
def deal_random(a: Arrays, rows: Array, recipe: Recipe, n: int, m: int, scratch: Array) -> None:
    degree = np.empty(n, np.int32)
    for row in rows:
        edges, p, w, patience = a.edges[row][:m], a.exact_p[row][:m], a.exact_w[row][:m], a.patience[row][:n]
        draw_graph(subkey(a.key[row], 0), recipe, edges, p, w, patience, scratch)
        _begin(a, row, edges, degree)


@jit
def load_row(a: Arrays, row: int, edges: Array, p: Array, w: Array, patience: Array) -> None:
    a.edges[row], a.exact_p[row], a.exact_w[row], a.patience[row] = -1, 0.0, 0.0, 0
    for e in range(len(edges)):
        a.edges[row, e, 0], a.edges[row, e, 1] = edges[e, 0], edges[e, 1]
        a.exact_p[row, e], a.exact_w[row, e] = p[e], w[e]
    for v in range(len(patience)):
        a.patience[row, v] = patience[v]
    _begin(a, row, a.edges[row][: len(edges)], np.empty(len(patience), np.int32))


@jit
def step_rows(a: Arrays, actions: Array, skip: Array, expected: bool, invalid_limit: int, out: Step) -> None:
    # Gathered first, in a loop without branches, so that the cache misses overlap.
    stop, p, w = a.edges.shape[1], np.empty(len(actions)), np.empty(len(actions))
    for row in range(len(actions) if stop else 0):
        edge = min(actions[row], stop - 1)
        p[row], w[row] = a.exact_p[row, edge], a.exact_w[row, edge]
    _play(a, actions, p, w, skip, expected, invalid_limit, out)


@jit_leaf
def _play(
    a: Arrays, actions: Array, p: Array, w: Array, skip: Array, expected: bool, invalid_limit: int, out: Step
) -> None:
    stop = a.edges.shape[1]
    for row in range(len(actions)):
        edge, mask = actions[row], a.action_mask[row]
        if skip[row]:
            continue
        if edge == stop:
            out.terminated[row] = True
        elif mask[edge]:
            success = kernel.exists(subkey(a.key[row], 1), edge, p[row])
            a.outcome[row, edge] = 2 * success - 1
            out.reward[row] = w[row] * (p[row] if expected else success)
            out.terminated[row] = not kernel.probe(a.edges[row], a.patience[row], mask, edge, success)
        else:
            a.invalid[row] += 1
            out.invalid[row] = True
            out.terminated[row] = not kernel.any_left(mask, stop)
            out.truncated[row] = not out.terminated[row] and a.invalid[row] >= invalid_limit
