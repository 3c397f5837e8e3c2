"""The conventions of many environments at once, around any model's compiled `Batch`."""

import pkgutil
import sys
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from gymnasium.utils import seeding

from ..arrays import Array, BoolArray, Observation, copy_together
from ..compilation import jit
from ..errors import InputError, check_int
from ..games import Game, Model, new_game
from ..instances.base import BaseInstance
from ..pickling import PickledAsData, State
from ..randomness import coin_key, instance_key
from ..rendering.frames import render_game
from ..transitions import Batch
from . import conventions
from .masked import count_masked, find_masked, masked_error
from .resuming import resumed_coin_key, resumed_game
from .seeding import UNKNOWN_SEED, first_key, next_keys, redrawn, remember_keys
from .source import InstanceSource

_NO_TIME_LIMIT = None, -1  # As `gymnasium.make` takes them.
_PICKLED = "count", "model", "source", "reward", "strict", "render_mode", "max_episode_steps", "started", "seeds"


class Step(NamedTuple):
    reward: Array
    terminated: Array
    truncated: Array
    invalid: Array


class BatchedEnv(PickledAsData):
    """Environment i behaves exactly as a single one with the same options and seed."""

    kind = "environments"

    def __init__(
        self,
        count: int,
        model: Model | str = "commit",
        reward: str = "realized",
        strict: bool | None = None,
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
        **options: Any,
    ) -> None:
        conventions.check_options(reward, render_mode)
        self.model = conventions.take_model(model, options)
        if self.model.spec.rows is None:
            raise InputError(f"the {self.model.name} model has no compiled batch: use a standard vector wrapper")
        self.count, self.render_mode = check_int("num_envs", count, 1), render_mode
        self.reward, self.strict, self.started = reward, strict, False
        self.source, self.seeds = InstanceSource(self.model, **options), [UNKNOWN_SEED] * count
        self.max_episode_steps: int | None = None
        if max_episode_steps not in _NO_TIME_LIMIT:
            self.max_episode_steps = check_int("max_episode_steps", max_episode_steps, 1, sys.maxsize)
        self._allocate()

    def _allocate(self) -> None:
        model, padding = self.model, self.source.padding
        fields = dict(sorted(model.spec.game.fields(padding, model).items()))
        self.space, self.stop = conventions.observation_space(model, padding, self.source), padding.edges
        self.batch: Batch = pkgutil.resolve_name(str(model.spec.rows))(self.count, model, padding, fields)
        self.keys = np.zeros(self.count, np.int64)  # Of each environment's present episode.
        self._masked_counts, self._steps = np.zeros(self.count, np.int64), np.zeros(self.count, np.int64)
        self._instances: dict[int, BaseInstance] = {}  # By environment, unless compiled code draws them.

    def reset(self, rng: np.random.Generator, envs: Array, seeds: Sequence[int | None], shown: Any = None) -> None:
        """Start these environments afresh, or all in the state that one observation has `shown`.

        `seeds` has an entry for every environment. One without goes on to its next episode.
        """
        if not self.started and len(envs) < self.count:
            raise InputError("reset every environment before resetting only some")
        game = None if shown is None else resumed_game(shown, self.source.instances, self.model, self.source.padding)
        seeded = np.array([seeds[i] is not None for i in envs], bool)
        keys = np.array([self._seed(i, seeds[i]) for i in envs[seeded]], np.int64)
        remember_keys(rng, envs[seeded], keys)
        self._begin(envs[seeded], keys)
        self.restart(rng, envs[~seeded])
        self.started = True
        if game is not None:
            self._resume(envs, game)

    def restart(self, rng: np.random.Generator, envs: Array) -> None:
        """Move these environments on to their next episodes."""
        if len(envs):
            self._begin(envs, next_keys(rng, envs))

    def redraw(self, rng: np.random.Generator) -> None:
        """Draw the hidden outcomes of the present episodes afresh."""
        keys = self.batch.status["key"]
        keys[:] = [redrawn(key, rng) for key in keys.tolist()]

    def forget_truth(self) -> None:
        """For a copy, which a planner may hold: in the rest of the present episodes, the chances are as shown."""
        for i, instance in self._instances.items() if self.source.truths else ():
            self.batch.follow(i, instance.p)

    def step(self, actions: Any, skip: Array) -> Step:
        """Play one action in every environment but the skipped ones."""
        if not self.started:
            raise InputError("call reset() first")
        batch = self.batch
        actions = conventions.check_actions(actions, (self.count,), self.stop).astype(np.int64, copy=False)
        masked, truncated = np.empty(self.count, bool), np.zeros(self.count, bool)
        find_masked(batch.state["action_mask"], actions, skip, masked)
        if self.strict and masked.any():
            raise masked_error(actions[masked.argmax()], f" in environment {masked.argmax()}")
        count_masked(masked, batch.over, self.stop, self._masked_counts, truncated)
        playing, moves = _moves_to_play(actions, skip, masked, batch.over)
        batch.play(playing, moves)
        reward, terminated = _results(playing, skip, batch.status[self.reward], batch.over)
        if self.max_episode_steps:  # As Gymnasium's TimeLimit, which also truncates an episode on its last step.
            self._steps += ~skip
            truncated |= (self._steps >= self.max_episode_steps) & ~skip
        return Step(reward, terminated, truncated, masked)

    def observe(self) -> Observation:
        return copy_together(self.batch.state)

    def observe_live(self) -> Observation:
        """Views of the state itself. They are read-only, since compiled code trusts what is in it."""
        return dict(self._views)

    @cached_property
    def _views(self) -> Observation:
        views = {name: array.view() for name, array in self.batch.state.items()}
        for view in views.values():
            view.setflags(write=False)
        return views

    def action_masks(self) -> BoolArray:
        return self.batch.state["action_mask"].astype(bool)

    def instance(self, i: int) -> BaseInstance:
        return self._instances.get(i) or self.source.draw(instance_key(self.keys[i]))

    def render(self, i: int) -> Any:
        batch, game = self.batch, new_game(self.instance(i), self.model, self.source.padding)
        game.restore((batch.observe(i), batch.graphs.outcome[i, : game.instance.num_edges], bool(batch.over[i]), 0))
        return render_game(game, batch.earned(i), self.render_mode)

    def to_data(self) -> State:
        counts = {"keys": self.keys, "masked_counts": self._masked_counts, "steps": self._steps}
        in_play = {"instances": self._instances, "episodes": self.batch.snapshot()}
        in_play["coin_keys"] = self.batch.status["key"].copy()
        return {name: getattr(self, name) for name in _PICKLED} | counts | in_play

    @classmethod
    def from_data(cls, data: State) -> Self:
        batched = object.__new__(cls)
        vars(batched).update({name: data[name] for name in _PICKLED})
        batched._allocate()
        if batched.started:
            batched._begin(np.arange(batched.count), data["keys"], data["instances"])
            batched.batch.restore(data["episodes"])
            if "coin_keys" in data:  # Else they follow from the episodes' keys.
                batched.batch.status["key"] = data["coin_keys"]
            batched._masked_counts[:], batched._steps[:] = data["masked_counts"], data["steps"]
        return batched

    def _seed(self, i: int, seed: int | None) -> int:
        """Note an environment's seed, and return the key of its first episode."""
        rng, self.seeds[i] = seeding.np_random(seed)
        return first_key(rng)

    def _resume(self, envs: Array, game: Game) -> None:
        """Put episodes that have just begun in the game's state."""
        batch = self.batch
        for i in envs.tolist():
            self._load(i, game.instance, self.source.truth_of(game.instance))
        batch.start(envs, np.array([resumed_coin_key(key) for key in self.keys[envs].tolist()], np.int64))
        for name, array in batch.state.items():
            array[envs] = game.state[name]
        batch.over[envs] = game.over

    def _begin(self, envs: Array, keys: Array, drawn: dict[int, BaseInstance] | None = None) -> None:
        """Begin the episodes of these keys. Their instances may have been `drawn` already."""
        self.keys[envs], self._masked_counts[envs] = keys, 0
        if self.max_episode_steps:
            self._steps[envs] = 0
        instance_keys, coin_keys = _split(keys)
        if not self.batch.draw(envs, self.source.generator, instance_keys):
            for i, key in zip(envs.tolist(), instance_keys.tolist(), strict=True):
                self._load(i, drawn[i] if drawn else self.source.draw(key), self.source.draw_truth(key))
        self.batch.start(envs, coin_keys)

    def _load(self, i: int, instance: BaseInstance, truth: BaseInstance | None) -> None:
        self._instances[i] = instance
        self.batch.load(i, instance)
        if truth is not None:
            self.batch.follow(i, truth.p)


@jit
def _moves_to_play(actions: Array, skip: Array, masked: Array, over: Array) -> tuple[Array, Array]:
    """The environments in which an action takes effect, and those actions."""
    playing, moves, count = np.empty(len(actions), np.int64), np.empty(len(actions), np.int64), 0
    for i in range(len(actions)):
        playing[count], moves[count] = i, actions[i]
        count += 0 if skip[i] | masked[i] | over[i] else 1
    return playing[:count], moves[:count]


@jit
def _results(playing: Array, skip: Array, payoffs: Array, over: Array) -> tuple[Array, Array]:
    """Each environment's reward, and whether its episode has terminated."""
    reward, terminated = np.zeros(len(skip)), np.empty(len(skip), np.bool_)
    for i in playing:
        reward[i] = payoffs[i]
    for i in range(len(skip)):
        terminated[i] = over[i] & (not skip[i])
    return reward, terminated


@jit
def _split(keys: Array) -> tuple[Array, Array]:
    instance_keys, coin_keys = np.empty_like(keys), np.empty_like(keys)
    for position, key in enumerate(keys):
        instance_keys[position], coin_keys[position] = instance_key(key), coin_key(key)
    return instance_keys, coin_keys
