"""The Gymnasium environments."""

from .batched import BatchedEnv
from .conventions import observation_space
from .matching import MatchingEnv, storable_spec
from .resuming import observation_among
from .seeding import CopiedAfresh, copy_generator, new_generator
from .source import InstanceSource

__all__ = [
    "BatchedEnv",
    "CopiedAfresh",
    "InstanceSource",
    "MatchingEnv",
    "copy_generator",
    "new_generator",
    "observation_among",
    "observation_space",
    "storable_spec",
]
