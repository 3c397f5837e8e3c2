"""Seeded instance generators and named examples."""

from .catalogue import GENERATORS, make_generator
from .families import count_pairs
from .mixtures import MIXTURES

__all__ = ["GENERATORS", "MIXTURES", "count_pairs", "make_generator"]
