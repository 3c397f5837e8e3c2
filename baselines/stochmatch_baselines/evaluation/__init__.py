"""Scoring policies: by sampling, by enumeration, and in sweeps."""

from .episodes import one_by_one, play
from .simulator import simulate
from .steady import models_luck

__all__ = ["models_luck", "one_by_one", "play", "simulate"]
