"""The Gymnasium environments."""

from .batch import Batch
from .conventions import observation_space, refuse_reset_options
from .episodes import new_generator
from .matching import MatchingEnv
from .sources import Source

__all__ = ["Batch", "MatchingEnv", "Source", "new_generator", "observation_space", "refuse_reset_options"]
