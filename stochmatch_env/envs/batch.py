"""Many commit-model episodes in shared arrays, stepped in compiled code."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from gymnasium.utils import seeding

from ..arrays import Array, Observation
from ..errors import InputError, whole
from ..generators.families import RandomGraphs, Recipe, draw_graph
from ..jit import jit_leaf
from ..randomness import subkey
from ..rendering.frames import render_game
from ..rules import kernel
from ..rules.model import Model, new_game
from . import conventions
from .copier import Copier
from .sources import Source


class Arrays(NamedTuple):
    """One row for each episode. The first five are the observation."""

    edges: Array
    p: Array
    w: Array
    patience: Array
    action_mask: Array
    exact_p: Array  # The rules use double precision.
    exact_w: Array
    incidence: Array
    left: Array  # How many edges may be probed.
    outcome: Array
    key: Array
    invalid: Array


class Step(NamedTuple):
    reward: Array
    terminated: Array
    truncated: Array
    invalid: Array


class Batch:
    """Row i behaves exactly as a single environment with the same options and seed."""

    def __init__(
        self, count: int, reward: str = "realized", strict: bool = False, render_mode: str | None = None, **source: Any
    ) -> None:
        conventions.check_options(reward, render_mode)
        self.count, self.render_mode = whole("num_envs", count, 1), render_mode
        self.source, self.expected, self.strict = Source("commit", **source), reward == "expected", strict
        self.space = conventions.observation_space(Model(), self.source.padding)
        self.stop = self.source.padding.edges
        visible = {name: np.zeros((count, *(box.shape or ())), box.dtype) for name, box in self.space.items()}
        self.arrays = Arrays(
            exact_p=np.zeros((count, self.stop)),
            exact_w=np.zeros((count, self.stop)),
            incidence=np.zeros((count, kernel.index_size(*self.source.padding[:2])), np.int32),
            left=np.zeros(count, np.int64),
            outcome=np.zeros((count, self.stop), np.int8),
            key=np.zeros(count, np.int64),
            invalid=np.zeros(count, np.int64),
            **visible,
        )
        self.arrays.edges[:] = -1
        self.arrays.action_mask[:, -1] = 1
        self.started = False
        self._copiers = {name: Copier() for name in self.space}

    def reset(self, seeds: Sequence[int | None]) -> None:
        """A row without a seed goes on to its next episode."""
        for row, seed in enumerate(seeds):
            fresh = seed is not None or not self.started
            self.arrays.key[row] = (
                conventions.first_key(seeding.np_random(seed)[0]) if fresh else subkey(self.arrays.key[row], 2)
            )
        self.started = True
        self._deal(np.arange(self.count))

    def restart(self, rows: Array) -> None:
        """Move these rows on to their next episodes."""
        _advance(self.arrays.key, rows)
        self._deal(rows)

    def step(self, actions: Any, skip: Array) -> Step:
        """Play one action in every row but the skipped ones."""
        if not self.started:
            raise InputError("call reset() first")
        actions = conventions.check_actions(actions, (self.count,), self.stop).astype(np.int64)
        if self.strict:
            masked = np.flatnonzero(~skip & (self.arrays.action_mask[np.arange(self.count), actions] == 0))
            if len(masked):
                raise InputError(f"action {actions[masked[0]]} is masked in environment {masked[0]}")
        result = Step(np.zeros(self.count), *(np.zeros(self.count, bool) for _ in range(3)))
        _step(self.arrays, actions, skip, self.expected, conventions.invalid_limit(self.source.padding), result)
        return result

    def observe(self) -> Observation:
        return {name: copier.copy(getattr(self.arrays, name)) for name, copier in self._copiers.items()}

    def observe_row(self, row: int) -> Observation:
        return {name: getattr(self.arrays, name)[row].copy() for name in self.space}

    def instance(self, row: int) -> Any:
        return self.source.draw(subkey(self.arrays.key[row], 0))

    def render(self, row: int) -> Any:
        game = new_game(self.instance(row), Model(), self.source.padding)
        outcome = self.arrays.outcome[row, : game.instance.num_edges]
        game.restore((self.observe_row(row), outcome, False, 0))
        return render_game(game, float(game.instance.w[outcome > 0].sum()), self.render_mode)

    def _deal(self, rows: Array) -> None:
        generator = self.source.generator
        if isinstance(generator, RandomGraphs):
            _deal_random(self.arrays, rows, generator.recipe, *generator.padding[:2], generator.scratch())
            return
        for row in rows.tolist():
            instance = self.instance(row)
            _load(self.arrays, row, instance.edges, instance.p, instance.w, instance.patience)


@jit_leaf
def _advance(keys: Array, rows: Array) -> None:
    for row in rows:
        keys[row] = subkey(keys[row], 2)


@jit_leaf
def _begin(a: Arrays, row: int) -> None:
    """Start an episode on the graph in `row`."""
    edges, patience, index = a.edges[row], a.patience[row], a.incidence[row]
    kernel.index_edges(edges, index)
    for v in range(len(patience)):
        patience[v] = min(patience[v], index[v + 1] - index[v])
    for shown, exact in ((a.p[row], a.exact_p[row]), (a.w[row], a.exact_w[row])):
        for e in range(len(edges)):
            shown[e] = exact[e]
    a.outcome[row, :] = 0
    a.invalid[row], a.left[row] = 0, kernel.open_edges(edges, patience, a.action_mask[row])


@jit_leaf
def _deal_random(a: Arrays, rows: Array, recipe: Recipe, n: int, m: int, scratch: Array) -> None:
    for row in rows:
        edges, p, w, patience = a.edges[row, :m], a.exact_p[row, :m], a.exact_w[row, :m], a.patience[row, :n]
        draw_graph(subkey(a.key[row], 0), recipe, edges, p, w, patience, scratch)
        _begin(a, row)


@jit_leaf
def _load(a: Arrays, row: int, edges: Array, p: Array, w: Array, patience: Array) -> None:
    for e in range(a.edges.shape[1]):
        real = e < len(edges)
        a.edges[row, e, 0], a.edges[row, e, 1] = (edges[e, 0], edges[e, 1]) if real else (np.int32(-1), np.int32(-1))
        a.exact_p[row, e], a.exact_w[row, e] = (p[e], w[e]) if real else (0.0, 0.0)
    for v in range(a.patience.shape[1]):
        a.patience[row, v] = patience[v] if v < len(patience) else 0
    _begin(a, row)


@jit_leaf
def _step(a: Arrays, actions: Array, skip: Array, expected: bool, invalid_limit: int, out: Step) -> None:
    stop = a.edges.shape[1]
    for row in range(len(actions)):
        edge, mask = actions[row], a.action_mask[row]
        if skip[row]:
            continue
        if edge == stop:
            out.terminated[row] = True
        elif mask[edge]:
            p, w = a.exact_p[row, edge], a.exact_w[row, edge]
            success = kernel.exists(subkey(a.key[row], 1), edge, p)
            a.outcome[row, edge] = 1 if success else -1
            out.reward[row] = p * w if expected else w * success
            a.left[row] -= kernel.probe(a.edges[row], a.incidence[row], a.patience[row], mask, edge, success)
            out.terminated[row] = a.left[row] == 0
        else:
            a.invalid[row] += 1
            out.invalid[row] = True
            out.terminated[row] = a.left[row] == 0
            out.truncated[row] = not out.terminated[row] and a.invalid[row] >= invalid_limit
