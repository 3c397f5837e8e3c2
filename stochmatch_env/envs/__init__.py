"""The Gymnasium environments."""

from .batched import BatchedEnv
from .conventions import observation_space, refuse_reset_options
from .matching import MatchingEnv, storable_spec
from .seeding import CopiedAfresh, copy_generator, new_generator
from .source import InstanceSource

__all__ = [
    "BatchedEnv",
    "CopiedAfresh",
    "InstanceSource",
    "MatchingEnv",
    "copy_generator",
    "new_generator",
    "observation_space",
    "refuse_reset_options",
    "storable_spec",
]
