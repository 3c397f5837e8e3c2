"""Scoring policies on a named suite."""

from .leaderboard import ALL, suite_title, summaries_of
from .running import default_policies

__all__ = ["ALL", "default_policies", "suite_title", "summaries_of"]
