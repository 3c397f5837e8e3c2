"""Many commit-model episodes in shared arrays, stepped in compiled code."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.utils import seeding

from ..arrays import Array, Observation, copy_together
from ..errors import InputError, whole
from ..generators.families import RandomGraphs
from ..randomness import subkey
from ..rendering.frames import render_game
from ..rules.model import Model, new_game
from . import conventions
from .batch_kernels import Arrays, Step, deal_random, load_row, step_rows
from .episodes import first_key, next_keys, remember_keys
from .sources import Source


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
            outcome=np.zeros((count, self.stop), np.int8),
            key=np.zeros(count, np.int64),
            invalid=np.zeros(count, np.int64),
            **visible,
        )
        self.arrays.edges[:] = -1
        self.arrays.action_mask[:, -1] = 1
        self.started = False

    def reset(self, rng: np.random.Generator, rows: Array, seeds: Sequence[int | None]) -> None:
        """Start these rows afresh. `seeds` has an entry for every row; one without goes on to its next episode."""
        if not self.started and len(rows) < self.count:
            raise InputError("reset every environment before resetting only some")
        seeded = np.array([seeds[row] is not None for row in rows], bool)
        keys = np.array([first_key(seeding.np_random(seeds[row])[0]) for row in rows[seeded]], np.int64)
        remember_keys(rng, rows[seeded], keys)
        self._deal(rows[seeded], keys)
        self.restart(rng, rows[~seeded])
        self.started = True

    def restart(self, rng: np.random.Generator, rows: Array) -> None:
        """Move these rows on to their next episodes."""
        self._deal(rows, next_keys(rng, rows))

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
        step_rows(self.arrays, actions, skip, self.expected, conventions.invalid_limit(self.source.padding), result)
        return result

    def observe(self) -> Observation:
        return copy_together({name: getattr(self.arrays, name) for name in self.space})

    def observe_row(self, row: int) -> Observation:
        return {name: getattr(self.arrays, name)[row].copy() for name in self.space}

    def instance(self, row: int) -> Any:
        return self.source.draw(subkey(self.arrays.key[row], 0))

    def render(self, row: int) -> Any:
        game = new_game(self.instance(row), Model(), self.source.padding)
        outcome = self.arrays.outcome[row, : game.instance.num_edges]
        game.restore((self.observe_row(row), outcome, False, 0))
        return render_game(game, float(game.instance.w[outcome > 0].sum()), self.render_mode)

    def _deal(self, rows: Array, keys: Array) -> None:
        self.arrays.key[rows] = keys
        generator = self.source.generator
        if isinstance(generator, RandomGraphs):
            deal_random(self.arrays, rows, generator.recipe, *generator.padding[:2], generator.scratch())
            return
        for row in rows.tolist():
            instance = self.instance(row)
            load_row(self.arrays, row, instance.edges, instance.p, instance.w, instance.patience)
