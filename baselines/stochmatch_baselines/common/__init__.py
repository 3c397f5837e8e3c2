"""Algorithms and rows that several models share."""

from .graphs import components, gains, relabel
from .lists import solve_star
from .rows import quick_up_to

__all__ = ["components", "gains", "quick_up_to", "relabel", "solve_star"]
