"""The Gymnasium environments."""

from .batched import BatchedEnv
from .conventions import observation_space, refuse_reset_options
from .matching import MatchingEnv
from .seeding import new_generator
from .source import InstanceSource

__all__ = [
    "BatchedEnv",
    "InstanceSource",
    "MatchingEnv",
    "new_generator",
    "observation_space",
    "refuse_reset_options",
]
