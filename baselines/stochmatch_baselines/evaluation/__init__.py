"""Scoring policies: by sampling, by enumeration, and in sweeps."""

from .budget import FEWEST_EPISODES
from .comparison import display_of, played_in, truth_sentences
from .episodes import all_at_once, one_by_one, play
from .forecasts import TransplantForecast, forecast_transplants
from .intervals import Interval
from .race import PART_EDGES, baselines_for, best_of
from .returns import model_control_variates
from .score_table import by_score, played_sentences
from .side_by_side import TOTALS, play_side_by_side
from .simulator import simulate
from .summary import BEST_POLICY, Summary, summarise
from .summary_table import span, standings_table, summary_notes, summary_title, ties, yardstick_name

__all__ = [
    "BEST_POLICY",
    "FEWEST_EPISODES",
    "PART_EDGES",
    "TOTALS",
    "Interval",
    "Summary",
    "TransplantForecast",
    "all_at_once",
    "baselines_for",
    "best_of",
    "by_score",
    "display_of",
    "forecast_transplants",
    "model_control_variates",
    "one_by_one",
    "play",
    "play_side_by_side",
    "played_in",
    "played_sentences",
    "simulate",
    "span",
    "standings_table",
    "summarise",
    "summary_notes",
    "summary_title",
    "ties",
    "truth_sentences",
    "yardstick_name",
]
