"""One environment of a compiled batch, as `envs`, `call`, `get_attr` and `set_attr` reach it."""

import dataclasses
from typing import Any, NoReturn

import gymnasium
import numpy as np
from gymnasium.envs.registration import EnvSpec
from gymnasium.vector import VectorEnv

from ..arrays import BoolArray, Observation
from ..games import Model
from ..instances.base import BaseInstance
from .batched import BatchedEnv
from .matching import MatchingEnv

_USE_SYNC = 'use vectorization_mode="sync"'
_SHARED = "model", "observation_space", "action_space"
_NOT_ENV_OPTIONS = (
    "num_envs",
    "vectorization_mode",
    "autoreset_mode",
    "copy",
    "max_episode_steps",
    "disable_env_checker",
)


class SubEnv(gymnasium.Env[Observation, Any]):
    """Shows what the single environment would, and keeps attributes of the user's own. Only the batch can play it."""

    metadata = MatchingEnv.metadata
    model: Model
    _envs: VectorEnv
    _batch: BatchedEnv
    _index: int

    def __init__(self, envs: VectorEnv, batch: BatchedEnv, index: int) -> None:
        vars(self).update(
            _envs=envs,
            _batch=batch,
            _index=index,
            model=batch.model,
            render_mode=envs.render_mode,
            observation_space=envs.single_observation_space,
            action_space=envs.single_action_space,
        )

    @property
    def instance(self) -> BaseInstance:
        return self._batch.instance(self._index)

    @property
    def spec(self) -> EnvSpec | None:  # type: ignore[override]
        """What `gymnasium.make` takes to make this environment alone."""
        if (spec := self._envs.spec) is None:
            return None
        options = {name: value for name, value in spec.kwargs.items() if name not in _NOT_ENV_OPTIONS}
        return dataclasses.replace(spec, kwargs=options, max_episode_steps=self._batch.max_episode_steps)

    @property  # type: ignore[misc]
    def np_random(self) -> np.random.Generator:
        """The batch's one generator."""
        return self._envs.np_random

    @property
    def np_random_seed(self) -> int:
        return self._batch.seeds[self._index]

    def action_masks(self) -> BoolArray:
        return self._batch.batch.state["action_mask"][self._index].astype(bool)

    def render(self) -> Any:
        return self._batch.render(self._index)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> NoReturn:
        raise AttributeError(f"reset the batch itself, with options['reset_mask'], or {_USE_SYNC}")

    def step(self, action: Any) -> NoReturn:
        raise AttributeError(f"a compiled batch steps all of its environments at once: {_USE_SYNC}")

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"the environments of a compiled batch have no {name}: {_USE_SYNC}")

    def __setattr__(self, name: str, value: Any) -> None:
        """Refuses whatever would change the single environment's play, since the batch would not notice."""
        if name.startswith("_") or name in _SHARED or hasattr(type(self), name):
            raise AttributeError(f"the environments of a compiled batch cannot change their {name}: {_USE_SYNC}")
        super().__setattr__(name, value)
