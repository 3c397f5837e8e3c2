"""Scoring policies: by sampling, by enumeration, and in sweeps."""

from .episodes import one_by_one, play

__all__ = ["one_by_one", "play"]
