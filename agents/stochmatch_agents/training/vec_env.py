"""Any model's compiled batch under Stable-Baselines3's vector interface."""

from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from stochmatch_env import Observation
from stochmatch_env.arrays import BoolArray
from stochmatch_env.envs import BatchedEnv, CopiedAfresh, copy_generator, new_generator, observation_among
from stochmatch_env.models.query import uses_untested


class StochMatchVecEnv(CopiedAfresh, VecEnv):
    """Copies of one environment under Stable-Baselines3's `VecEnv`. Finished episodes restart within the same step.

    Observations, actions, rewards and ends are those of the single one, with a leading axis of `num_envs`.

    Args:
        num_envs: the number of copies.
        **options: `model`, by default "commit"; `max_episode_steps`; and those of the model's single environment.

    Raises:
        InputError: as the single environment does.

    Examples:
        >>> envs = StochMatchVecEnv(8, generator="heavy")
        >>> envs.step(envs.reset()["action_mask"].argmax(1))[1].shape
        (8,)
    """

    def __init__(self, num_envs: int = 1, **options: Any) -> None:
        self._batch = BatchedEnv(num_envs, **options)
        self.render_mode = self._batch.render_mode
        self._rng = new_generator(None, num_envs)[0]
        self._actions, self._none = np.zeros(0, int), np.zeros(num_envs, bool)
        super().__init__(num_envs, self._batch.space, gymnasium.spaces.Discrete(self._batch.stop + 1))

    def reset(self) -> Observation:
        shown = [observation_among(options) for options in self._options]
        self._batch.reset(self._rng, np.arange(self.num_envs), self._seeds)
        for i in (i for i in range(self.num_envs) if shown[i] is not None):
            self._batch.reset(self._rng, np.array([i]), self._seeds, shown[i])
        self._reset_seeds()
        self._reset_options()
        self._copies = 0
        return self._observe()

    def step_async(self, actions: NDArray[np.integer]) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        step = self._batch.step(self._actions, self._none)
        done = step.terminated | step.truncated
        flags = zip(step.invalid.tolist(), (step.truncated & ~step.terminated).tolist(), strict=True)
        infos = [{"invalid_action": invalid, "TimeLimit.truncated": truncated} for invalid, truncated in flags]
        for i in np.flatnonzero(done).tolist():
            infos[i]["terminal_observation"] = self._batch.batch.observe(i)
        self._batch.restart(self._rng, np.flatnonzero(done))
        return self._observe(), step.reward.astype(np.float32), done, infos

    def action_masks(self) -> BoolArray:
        """Which actions are legal in each environment."""
        return self._batch.action_masks()

    def get_images(self) -> Sequence[NDArray[np.uint8] | None]:
        return [self._batch.render(i) for i in range(self.num_envs)]

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        raise AttributeError("the batched environments share their settings, which are fixed when they are made")

    def env_method(self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any) -> list[Any]:
        if method_name == "render":
            return [self._batch.render(i) for i in self._get_indices(indices)]
        if method_name != "action_masks":
            raise AttributeError(f"the batched environments offer action_masks and render, not {method_name}")
        return list(self.action_masks()[list(self._get_indices(indices))])

    def env_is_wrapped(self, wrapper_class: type[gymnasium.Wrapper], indices: VecEnvIndices = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def close(self) -> None:
        """Nothing is held open."""

    def _observe(self) -> Observation:
        return self._batch.observe()

    def _become_copy(self, number: int) -> None:
        self._rng = copy_generator(self._rng, number, self.num_envs)
        self._batch.redraw(self._rng)
        self._batch.forget_truth()


class UntestedShown(StochMatchVecEnv):
    """Adds to each observation whether its episode may use untested edges, since that can differ between instances."""

    def __init__(self, num_envs: int, **options: Any) -> None:
        super().__init__(num_envs, **options)
        flag = gymnasium.spaces.Box(0, 1, (1,), np.int8)
        self.observation_space = gymnasium.spaces.Dict({**self._batch.space.spaces, "untested": flag})

    def _observe(self) -> Observation:
        flags = [[uses_untested(self._batch.instance(i), self._batch.model)] for i in range(self.num_envs)]
        return super()._observe() | {"untested": np.array(flags, np.int8)}
