"""The structure of a graph, and the best probes at one of its vertices."""

from .stars import solve_star, solve_stars
from .structure import alternating_paths, components, gains, relabel

__all__ = ["alternating_paths", "components", "gains", "relabel", "solve_star", "solve_stars"]
