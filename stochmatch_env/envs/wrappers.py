"""Wrappers for the libraries that want the mask apart from the rest of the observation."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from ..arrays import Array, Observation


def flat_space(space: spaces.Dict) -> tuple[spaces.Dict, spaces.Box]:
    """The fields that go into the vector, and its space."""
    rest = spaces.Dict({name: box for name, box in space.items() if name != "action_mask"})
    return rest, spaces.Box(-np.inf, np.inf, (spaces.flatdim(rest),), np.float32)


def flatten(rest: spaces.Dict, observation: Observation) -> Array:
    return np.asarray(spaces.flatten(rest, observation), np.float32)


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


class TianshouMaskWrapper(gymnasium.ObservationWrapper):
    """Gives {"obs": everything but the mask as one flat vector, "mask": which actions are legal}.

    Tianshou looks for a mask under that name alone. Without this wrapper, its first masked action is refused.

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
