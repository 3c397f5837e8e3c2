"""What the algorithms of Blum et al. share. They choose tests; the environment chooses the final packing."""

import numpy as np

from stochmatch_env import BaseInstance, Observation, SetInstance
from stochmatch_env.arrays import Array

from ...graphs.structure import probeable

STRUCTURE_SIZE = 3
MAX_STRUCTURE_SIZE = 8


def total_rounds(observation: Observation) -> int:
    return int(observation["rounds_left"][0] + observation["rounds_played"][0])


def equal_weights(instance: BaseInstance) -> bool:
    """The paper's setting, in which packings are compared by size."""
    return len(np.unique(instance.w[probeable(instance) & (instance.p > 0)])) <= 1


def favour_likely(w: Array, p: Array) -> Array:
    """The algorithms ignore probabilities and leave ties open; here ties go to the likelier edges."""
    return np.where(p > 0, w, 0.0) * (1 + 1e-9 * p)


def member_sets(instance: BaseInstance) -> list[frozenset[int]]:
    return [frozenset(row) - {-1} for row in instance.edges.tolist()]


def searches_locally(instance: BaseInstance) -> bool:
    """Whether Algorithms 3 to 5 apply."""
    return isinstance(instance, SetInstance) and equal_weights(instance)


def forgets_its_packing(instance: BaseInstance) -> bool:
    """Whether `adaptive` acts on the observation alone. Algorithm 4 does not."""
    return not searches_locally(instance)
