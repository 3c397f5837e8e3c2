"""An observation without its mask as one vector, for libraries that want the two apart."""

import numpy as np
from gymnasium import spaces

from ..core import Array, Observation


def flat_space(space: spaces.Dict) -> tuple[spaces.Dict, spaces.Box]:
    """The fields that go into the vector, and its space."""
    rest = spaces.Dict({name: box for name, box in space.items() if name != "action_mask"})
    return rest, spaces.Box(-np.inf, np.inf, (spaces.flatdim(rest),), np.float32)


def flatten(rest: spaces.Dict, observation: Observation) -> Array:
    return np.asarray(spaces.flatten(rest, observation), np.float32)
