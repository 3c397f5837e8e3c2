"""Any model's compiled batch under Gymnasium's vector interface."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.spaces import Discrete
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from ..core import BoolArray, FloatArray, InputError, Observation
from . import conventions
from .batch import Batch
from .episodes import Replayable, remember_keys


class StochMatchVectorEnv(Replayable, VectorEnv):
    """Copies of one environment, stepped in compiled code. `gymnasium.make_vec` returns this.

    Observations, actions, rewards and ends are those of the single one, with a leading axis of `num_envs`.

    Args:
        num_envs: the number of copies.
        autoreset_mode: Gymnasium's next-step (the default), same-step or disabled convention.
        copy: if false, observations are read-only views of the state, which the next step or reset overwrites.
        **options: `model`, by default "commit"; and those of that model's single environment.

    Raises:
        InputError: as the single environment does.

    Examples:
        >>> envs = StochMatchVectorEnv(256, vertices=50, edges=150)
        >>> observations, _ = envs.reset(seed=0)
        >>> envs.step(observations["action_mask"].argmax(1))[1].shape
        (256,)
    """

    copy = True

    def __init__(
        self,
        num_envs: int = 1,
        *,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        copy: bool = True,
        **options: Any,
    ) -> None:
        mode = AutoresetMode(autoreset_mode)
        self._batch = Batch(num_envs, **options)
        self.metadata = {"render_modes": conventions.RENDER_MODES, "render_fps": 2, "autoreset_mode": mode}
        self.num_envs, self.render_mode = num_envs, self._batch.render_mode
        self.single_observation_space, self.single_action_space = self._batch.space, Discrete(self._batch.stop + 1)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        self._mode, self.copy = mode, copy
        self._ended = np.zeros(num_envs, bool)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Environment i gets `seed + i`, or its own entry of a list. The option `reset_mask` picks some of them."""
        options = dict(options or {})
        mask = np.asarray(options.pop("reset_mask", np.ones(self.num_envs, bool)))
        conventions.refuse_reset_options(options)
        if mask.dtype != bool or mask.shape != (self.num_envs,):
            raise InputError(f"reset_mask must hold {self.num_envs} booleans, not {mask.shape} of {mask.dtype}")
        if isinstance(seed, int | np.integer):
            self._reseed(int(seed))
            if self._batch.started:  # The others keep their place in their sequences of episodes.
                remember_keys(self.np_random, np.flatnonzero(~mask), self._batch.rows.keys[~mask])
            seed = range(seed, seed + self.num_envs)
        seeds = [None] * self.num_envs if seed is None else seed
        if len(seeds) != self.num_envs:
            raise InputError(f"{len(seeds)} seeds for {self.num_envs} environments")
        self._batch.reset(self.np_random, np.flatnonzero(mask), seeds)
        self._ended = self._ended & ~mask
        return self._observe(), {}

    def step(self, actions: Any) -> tuple[Observation, FloatArray, BoolArray, BoolArray, dict[str, Any]]:
        """Play one action in each environment. With `copy`, the arrays returned are never reused."""
        if self._mode == AutoresetMode.DISABLED and self._ended.any():
            raise InputError(f"environment {self._ended.argmax()} has ended: reset it through options['reset_mask']")
        result = self._batch.step(actions, skip=self._ended)
        done = result.terminated | result.truncated
        info: dict[str, Any] = {"invalid_action": result.invalid, "_invalid_action": ~self._ended}
        if self._mode != AutoresetMode.SAME_STEP:
            self._batch.restart(self.np_random, self._ended.nonzero()[0])
            self._ended = done
        elif done.any():
            final = np.full(self.num_envs, None, object)
            for row in np.flatnonzero(done).tolist():
                final[row] = self._batch.rows.observe_row(row)
            info = {
                "invalid_action": result.invalid & ~done,
                "_invalid_action": ~done,
                "final_obs": final,
                "_final_obs": done,
                "final_info": {"invalid_action": result.invalid & done, "_invalid_action": done.copy()},
                "_final_info": done.copy(),
            }
            self._batch.restart(self.np_random, np.flatnonzero(done))
        return self._observe(), result.reward, result.terminated, result.truncated, info

    def action_masks(self) -> BoolArray:
        """Which actions are legal in each environment."""
        return self._batch.action_masks()

    def call(self, name: str) -> tuple[Any, ...]:
        """As `SyncVectorEnv`'s, for "action_masks", "render" and "instance"."""
        if name == "instance":
            return tuple(map(self._batch.rows.instance, range(self.num_envs)))
        if name not in ("action_masks", "render"):
            raise AttributeError(f'a compiled batch has no {name} for each copy: use vectorization_mode="sync"')
        return tuple(getattr(self, name)())

    get_attr = call

    def _observe(self) -> Observation:
        return self._batch.observe() if self.copy else self._batch.observe_live()

    def render(self) -> Any:
        """One frame for each environment."""
        return tuple(self._batch.render(row) for row in range(self.num_envs))
