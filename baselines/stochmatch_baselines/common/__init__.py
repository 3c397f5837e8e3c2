"""Algorithms and rows that several models share."""

from .graphs import components, relabel
from .rows import quick_up_to

__all__ = ["components", "quick_up_to", "relabel"]
