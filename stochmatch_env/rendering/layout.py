"""Where vertices and edges go in a picture."""

from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..instances.base import BaseInstance

_MAX_SPRING_VERTICES = 300


@lru_cache(maxsize=4)
def positions(instance: BaseInstance) -> Array:
    """Points in the unit square: two columns for a market, springs for a small graph, else a circle."""
    count = instance.num_vertices
    rates = getattr(instance, "rates", None)
    if rates is not None:
        points = np.zeros((count, 2))
        for x, side in (0.1, ~np.isnan(rates)), (0.9, np.isnan(rates)):
            points[side] = np.column_stack([np.full(side.sum(), x), np.linspace(1, 0, side.sum())])
        return points
    angles = np.arange(count) * 2 * np.pi / max(count, 1)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    connected = np.flatnonzero(instance.degree)
    if 2 < len(connected) <= _MAX_SPRING_VERTICES:
        import networkx

        graph = networkx.Graph([pair for e in range(instance.num_edges) for pair in outline(instance, e)])
        layout = networkx.spring_layout(graph, k=2 / len(connected) ** 0.5, iterations=200, seed=0)
        inner = np.array([layout.get(v, (0.0, 0.0)) for v in connected.tolist()])
        points[connected] = inner if len(connected) == count else 0.85 * inner / np.hypot(*inner.T).max()
    if count:
        points = (points - points.min(0)) / np.maximum(np.ptp(points, axis=0), 1e-9)
    return points


def outline(instance: BaseInstance, edge: int) -> list[tuple[int, int]]:
    """The line segments that stand for an edge: a closed loop for a set or cycle, an open one for a chain."""
    members = [v for v in instance.edges[edge].tolist() if v >= 0]
    coins = getattr(instance, "coin", None)
    closed = len(members) > 2 and (coins is None or int((coins[edge] >= 0).sum()) == len(members))
    return list(zip(members, members[1:] + members[:1] * closed, strict=False))
