"""The conventions of a batch of environments, around any model's compiled rows."""

import pkgutil
import sys
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from gymnasium.utils import seeding

from ..core import Array, BoolArray, InputError, Model, Observation, copy_together, whole
from ..rendering.frames import render_game
from . import conventions
from .episodes import UNKNOWN_SEED, first_key, next_keys, remember_keys
from .masked import count_masked, find_masked, masked_error
from .old_pickles import OpensOldPickles, upgrade_batch
from .rows import Rows
from .sources import Source

_NO_TIME_LIMIT = None, -1  # As `gymnasium.make` takes them.


class Step(NamedTuple):
    reward: Array
    terminated: Array
    truncated: Array
    invalid: Array


class Batch(OpensOldPickles):
    """Row i behaves exactly as a single environment with the same options and seed."""

    _upgrade = upgrade_batch

    def __init__(
        self,
        count: int,
        model: Model | str = "commit",
        reward: str = "realized",
        strict: bool = False,
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
        **options: Any,
    ) -> None:
        conventions.check_options(reward, render_mode)
        model = conventions.take_model(model, options)
        if model.spec.rows is None:
            raise InputError(f"the {model.name} model has no compiled batch: use a standard vector wrapper")
        self.count, self.render_mode = whole("num_envs", count, 1), render_mode
        self.expected, self.strict, self.started = reward == "expected", strict, False
        source = Source(model.name, **options)
        self.space, self.stop = conventions.observation_space(model, source.padding), source.padding.edges
        self.rows: Rows = pkgutil.resolve_name(model.spec.rows)(count, model, source)
        self._masked_counts, self._steps = np.zeros(count, np.int64), np.zeros(count, np.int64)
        self.seeds = [UNKNOWN_SEED] * count
        self.max_episode_steps: int | None = None
        if max_episode_steps not in _NO_TIME_LIMIT:
            self.max_episode_steps = whole("max_episode_steps", max_episode_steps, 1, sys.maxsize)

    def reset(self, rng: np.random.Generator, rows: Array, seeds: Sequence[int | None]) -> None:
        """Start these rows afresh. `seeds` has an entry for every row; one without goes on to its next episode."""
        if not self.started and len(rows) < self.count:
            raise InputError("reset every environment before resetting only some")
        seeded = np.array([seeds[row] is not None for row in rows], bool)
        keys = np.array([self._seed(row, seeds[row]) for row in rows[seeded]], np.int64)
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
        actions = conventions.check_actions(actions, (self.count,), self.stop).astype(np.int64, copy=False)
        masked, truncated = np.empty(self.count, bool), np.zeros(self.count, bool)
        find_masked(self.rows.state["action_mask"], actions, skip, masked)
        if self.strict and masked.any():
            raise masked_error(actions[masked.argmax()], f" in environment {masked.argmax()}")
        count_masked(masked, self.rows.over, self.stop, self._masked_counts, truncated)
        reward = self.rows.play(actions, skip | masked, self.expected)
        if self.max_episode_steps:  # As Gymnasium's TimeLimit, which also truncates an episode on its last step.
            self._steps += ~skip
            truncated |= (self._steps >= self.max_episode_steps) & ~skip
        return Step(reward, self.rows.over & ~skip, truncated, masked)

    def observe(self) -> Observation:
        return copy_together(self.rows.state)

    def observe_live(self) -> Observation:
        """Views of the state itself. They are read-only, since compiled code trusts what is in it."""
        return dict(self._views)

    @cached_property
    def _views(self) -> Observation:
        views = {name: array.view() for name, array in self.rows.state.items()}
        for view in views.values():
            view.setflags(write=False)
        return views

    def __getstate__(self) -> dict[str, Any]:
        """A pickled view would come back as a copy."""
        return {name: value for name, value in vars(self).items() if name != "_views"}

    def action_masks(self) -> BoolArray:
        return self.rows.state["action_mask"].astype(bool)

    def render(self, row: int) -> Any:
        return render_game(*self.rows.game(row), self.render_mode)

    def _seed(self, row: int, seed: int | None) -> int:
        """Note a row's seed, and return the key of its first episode."""
        rng, self.seeds[row] = seeding.np_random(seed)
        return first_key(rng)

    def _deal(self, rows: Array, keys: Array) -> None:
        self.rows.keys[rows], self._masked_counts[rows] = keys, 0
        if self.max_episode_steps:
            self._steps[rows] = 0
        self.rows.deal(rows)
