"""Scoring policies: by sampling, by enumeration, and in sweeps."""

from .episodes import all_at_once, one_by_one, play
from .forecasts import TransplantForecast, forecast_transplants
from .intervals import Interval
from .returns import model_control_variates
from .simulator import simulate
from .summary import BEST_POLICY, Summary, summarise

__all__ = [
    "BEST_POLICY",
    "Interval",
    "Summary",
    "TransplantForecast",
    "all_at_once",
    "forecast_transplants",
    "model_control_variates",
    "one_by_one",
    "play",
    "simulate",
    "summarise",
]
