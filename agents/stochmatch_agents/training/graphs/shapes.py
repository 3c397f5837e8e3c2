"""Which vertices the edges of a training graph join. A shape says how likely each pair is."""

import math
from collections.abc import Callable

import numpy as np

from stochmatch_env.arrays import Array

_HUB_EXPONENTS = 0.7, 2.0  # Vertex number i draws edges in proportion to i to the minus this.
_SMALL_SIDE = 0.1, 0.35  # Of the vertices of a lopsided market.


def _uniform(rng: np.random.Generator, u: Array, v: Array, vertices: int) -> Array:
    return np.ones(len(u))


def _bipartite(rng: np.random.Generator, u: Array, v: Array, vertices: int) -> Array:
    return (u < vertices // 2) & (v >= vertices // 2)


def _lopsided(rng: np.random.Generator, u: Array, v: Array, vertices: int) -> Array:
    few = max(round(vertices * rng.uniform(*_SMALL_SIDE)), 2)
    return (u < few) & (v >= few)


def _hubs(rng: np.random.Generator, u: Array, v: Array, vertices: int) -> Array:
    return ((u + 1.0) * (v + 1.0)) ** -rng.uniform(*_HUB_EXPONENTS)


def _lattice(rng: np.random.Generator, u: Array, v: Array, vertices: int) -> Array:
    """Squares or triangles, in a patch as narrow as a ladder or as wide as it is long."""
    columns = int(rng.integers(2, math.isqrt(vertices) + 2))
    down, right = v // columns - u // columns, v % columns - u % columns
    diagonal = (down == 1) & (right == 1) & (rng.random() < 0.5)
    return (down + abs(right) == 1) | diagonal


SHAPES: dict[str, Callable[[np.random.Generator, Array, Array, int], Array]] = {
    "uniform": _uniform,
    "bipartite": _bipartite,
    "lopsided": _lopsided,
    "hubs": _hubs,
    "lattice": _lattice,
}


def draw_ends(shape: str, rng: np.random.Generator, vertices: int, edges: int) -> Array:
    """So many distinct pairs, or all that the shape has."""
    u, v = np.triu_indices(vertices, 1)
    likelihood = SHAPES[shape](rng, u, v, vertices).astype(float)
    count = min(edges, int(np.count_nonzero(likelihood)))
    chosen = rng.choice(len(u), count, replace=False, p=likelihood / likelihood.sum())
    return np.column_stack([u[chosen], v[chosen]])
