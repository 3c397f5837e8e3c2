"""The observation layout that RLlib's action-masking module expects."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from ..core import Observation
from .flat import flat_space, flatten


class RLlibMaskWrapper(gymnasium.ObservationWrapper):
    """Gives {"action_mask": float mask, "observations": everything else as one flat vector}.

    Args:
        env: any of our single environments.

    Examples:
        >>> env = RLlibMaskWrapper(gymnasium.make("StochMatch-v0"))
        >>> {name: array.shape for name, array in env.reset(seed=0)[0].items()}
        {'action_mask': (21,), 'observations': (90,)}
    """

    def __init__(self, env: gymnasium.Env) -> None:
        super().__init__(env)
        assert isinstance(env.observation_space, spaces.Dict)
        self._rest, flat = flat_space(env.observation_space)
        mask = spaces.Box(0.0, 1.0, env.observation_space["action_mask"].shape, np.float32)
        self.observation_space = spaces.Dict({"action_mask": mask, "observations": flat})

    def observation(self, observation: Observation) -> dict[str, Any]:
        """One of our observations in RLlib's layout."""
        flat = flatten(self._rest, observation)
        return {"action_mask": observation["action_mask"].astype(np.float32), "observations": flat}
