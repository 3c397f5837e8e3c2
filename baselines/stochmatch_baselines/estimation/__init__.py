"""Estimating a mean from samples: intervals, rare events and control variates."""

from .statistics import coin_keys

__all__ = ["coin_keys"]
