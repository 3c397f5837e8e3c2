"""Scoring policies: by sampling, by enumeration, and in sweeps."""

from .episodes import one_by_one, play
from .intervals import Interval
from .outlooks import Outlook, outlook
from .simulator import simulate
from .steady import models_luck
from .summary import BEST_POLICY, Summary, summarise

__all__ = [
    "BEST_POLICY",
    "Interval",
    "Outlook",
    "Summary",
    "models_luck",
    "one_by_one",
    "outlook",
    "play",
    "simulate",
    "summarise",
]
