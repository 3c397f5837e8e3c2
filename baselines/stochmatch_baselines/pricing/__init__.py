"""Rough prices for using up a vertex, which are quick enough to find again before each decision."""

from .elementary import exp, f32, log, vectorised
from .future import states_of
from .mean_field import forecast
from .vertices import NO_LIMIT, Prices, Slots, priced

__all__ = ["NO_LIMIT", "Prices", "Slots", "exp", "f32", "forecast", "log", "priced", "states_of", "vectorised"]
