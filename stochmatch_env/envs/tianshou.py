"""The observation layout that Tianshou's policies mask actions by."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from ..core import Observation
from .flat import flat_space, flatten


class TianshouMaskWrapper(gymnasium.ObservationWrapper):
    """Gives {"obs": everything but the mask as one flat vector, "mask": which actions are legal}.

    Tianshou looks for a mask under that name alone. Without one it tries masked actions, and does not warn.

    Args:
        env: any of our single environments.

    Examples:
        >>> env = TianshouMaskWrapper(gymnasium.make("StochMatch-v0"))
        >>> {name: (array.shape, array.dtype.name) for name, array in env.reset(seed=0)[0].items()}
        {'obs': ((90,), 'float32'), 'mask': ((21,), 'bool')}
    """

    def __init__(self, env: gymnasium.Env) -> None:
        super().__init__(env)
        assert isinstance(env.observation_space, spaces.Dict)
        mask = spaces.Box(0, 1, env.observation_space["action_mask"].shape, np.bool_)  # type: ignore[arg-type]
        self._rest, flat = flat_space(env.observation_space)
        self.observation_space = spaces.Dict({"obs": flat, "mask": mask})

    def observation(self, observation: Observation) -> dict[str, Any]:
        """One of our observations in Tianshou's layout."""
        return {"obs": flatten(self._rest, observation), "mask": observation["action_mask"] != 0}
