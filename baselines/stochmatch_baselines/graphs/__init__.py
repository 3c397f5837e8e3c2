"""The structure of a graph, and the best probes at one of its vertices."""

from .pieces import piece_of
from .stars import solve_star, solve_stars
from .structure import alternating_paths, components, gains, relabel

__all__ = ["alternating_paths", "components", "gains", "piece_of", "relabel", "solve_star", "solve_stars"]
