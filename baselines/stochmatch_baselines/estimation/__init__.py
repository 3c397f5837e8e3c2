"""Estimating a mean from samples: intervals, rare events and control variates."""

from .statistics import ROUNDING, coin_keys

__all__ = ["ROUNDING", "coin_keys"]
