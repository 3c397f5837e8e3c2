"""Seeded instance generators and named examples."""

from .catalogue import GENERATORS, make_generator
from .families import count_pairs

__all__ = ["GENERATORS", "count_pairs", "make_generator"]
