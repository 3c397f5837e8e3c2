"""Immutable, validated descriptions of a problem."""

from .graph import as_graph
from .sets import parts_of

__all__ = ["as_graph", "parts_of"]
