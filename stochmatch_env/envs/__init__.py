"""The Gymnasium environments."""

from .batch import Batch
from .conventions import observation_space, refuse_reset_options
from .episodes import new_generator
from .matching import MatchingEnv
from .old_pickles import OpensOldPickles, upgrade_sb3_env
from .sources import Source

__all__ = [
    "Batch",
    "MatchingEnv",
    "OpensOldPickles",
    "Source",
    "new_generator",
    "observation_space",
    "refuse_reset_options",
    "upgrade_sb3_env",
]
