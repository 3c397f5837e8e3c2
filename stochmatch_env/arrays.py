"""Array types and small helpers that every package shares."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Observation: TypeAlias = dict[str, Array]


def frozen(values: Any, dtype: Any) -> Array:
    """A read-only, C-ordered copy."""
    array = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array


def every(table: Array) -> Array:
    """Which rows are true throughout."""
    return np.asarray(table.all(1))


def group(labels: Array, count: int) -> tuple[Array, Array]:
    """Return (start, order) such that order[start[g]:start[g + 1]] are the positions labelled g."""
    start = np.zeros(count + 1, np.int64)
    np.cumsum(np.bincount(labels, minlength=count), out=start[1:])
    return start, np.argsort(labels, kind="stable")


def incidence(edges: Array, vertices: int) -> tuple[Array, Array]:
    """Return (start, incident) such that incident[start[v]:start[v + 1]] are the edges at v, in order."""
    rows, columns = np.nonzero(edges >= 0)
    start, order = group(edges[rows, columns], vertices)
    return start, rows[order]
