"""Scoring policies on a named suite."""

from .leaderboard import ALL, suite_title, summaries_of
from .running import cause_against, default_policies

__all__ = ["ALL", "cause_against", "default_policies", "suite_title", "summaries_of"]
