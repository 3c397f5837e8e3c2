"""Where vertices and edges go in a picture."""

import numpy as np

from ..arrays import Array, BoolArray

_MAX_SPRING_VERTICES = 300
_MAX_RETRIED_VERTICES = 30
_SIDE_EXPONENT, _FILLED = 0.65, 0.75  # How a component's square grows with its vertices, and how much they take of it.
_ASPECT = 1.5
_BARB, _ASIDE = 7, 2.5  # An arrowhead's length, and how far an arc keeps to its right, in pixels.


def column_positions(is_left: BoolArray) -> Array:
    """Points in the unit square, in two columns."""
    points = np.zeros((len(is_left), 2))
    for x, side in (0.1, is_left), (0.9, ~is_left):
        points[side] = np.column_stack([np.full(side.sum(), x), np.linspace(1, 0, side.sum())])
    return points


def free_positions(count: int, segments: list[tuple[int, int]]) -> Array:
    """Points in the unit square for so many vertices: by springs for a small graph, else on a circle."""
    angles = np.arange(count) * 2 * np.pi / max(count, 1)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    connected = np.unique(np.array(segments, int))
    if 2 < len(connected) <= _MAX_SPRING_VERTICES:
        import networkx

        graph = networkx.Graph(segments)
        seeds = range(10 if len(connected) <= _MAX_RETRIED_VERTICES else 1)
        layouts = [networkx.spring_layout(graph, k=2 / len(connected) ** 0.5, iterations=80, seed=s) for s in seeds]
        layout = max(layouts, key=lambda each: _clearance(each, list(graph.edges))) if len(seeds) > 1 else layouts[0]
        inner = np.array([layout.get(v, (0.0, 0.0)) for v in connected.tolist()])
        points[connected] = inner if len(connected) == count else 0.85 * inner / np.hypot(*inner.T).max()
    return _in_unit_square(points)


def packed_positions(segments: list[tuple[int, int]]) -> dict[int, Array]:
    """Points in the unit square for the ends of these segments. Each component gets a square, and those fill rows."""
    import networkx

    graph, points = networkx.Graph(segments), dict[int, Array]()
    parts = sorted(networkx.connected_components(graph), key=len, reverse=True)
    sides = [len(part) ** _SIDE_EXPONENT for part in parts]
    width, x, y, row_height = np.sqrt(_ASPECT * np.square(sides).sum()), 0.0, 0.0, 0.0
    for part, side in zip(parts, sides, strict=True):
        if x and x + side > width:
            x, y, row_height = 0.0, y - row_height, 0.0
        layout = networkx.kamada_kawai_layout(graph.subgraph(part), scale=_FILLED * side / 2)
        points |= {v: np.add(point, (x + side / 2, y - side / 2)) for v, point in layout.items()}
        x, row_height = x + side, max(row_height, side)
    return dict(zip(points, _in_unit_square(np.reshape(list(points.values()), (-1, 2))), strict=True))


def _in_unit_square(points: Array) -> Array:
    return (points - points.min(0)) / np.maximum(np.ptp(points, axis=0), 1e-9) if len(points) else points


def _clearance(layout: dict[int, Array], edges: list[tuple[int, int]]) -> float:
    """The least distance from a vertex to an edge that is not its own, which it would seem to be part of."""
    if not edges:
        return 0.0
    start, end = np.array([[layout[u], layout[v]] for u, v in edges]).transpose(1, 0, 2)
    offset, along = np.array(list(layout.values()))[:, None] - start, end - start
    share = ((offset * along).sum(2) / (along**2).sum(1).clip(1e-12)).clip(0, 1)
    distance = np.linalg.norm(offset - share[..., None] * along, axis=2)
    return float(distance.min(where=(np.reshape(list(layout), (-1, 1, 1)) != edges).all(2), initial=np.inf))


def arrow_lines(start: Array, end: Array, clearance: float = 0) -> list[tuple[Array, Array]]:
    """A shaft and two barbs, in pixels. With `clearance` it stops short of the end, and keeps clear of its reverse."""
    along = (end - start) / max(float(np.hypot(*(end - start))), 1e-9)
    across = np.array([-along[1], along[0]])
    aside = _ASIDE * across if clearance else np.zeros(2)
    tip = end - clearance * along + aside
    return [(start + aside, tip), *((tip - _BARB * (along + side * across), tip) for side in (-0.45, 0.45))]
