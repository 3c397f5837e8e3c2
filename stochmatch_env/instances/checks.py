"""Validation shared by every kind of instance."""

from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from ..arrays import Array, all_by_row, frozen
from ..errors import InputError, ItemError, TooLargeError, check_int

UNLIMITED = 2**31 - 1
"""What an instance's `patience` holds for a vertex that was given None."""
MAX_VERTICES = 5_000_000
MAX_EDGES = 20_000_000
MAX_HORIZON = 10_000_000


def check_size(vertices: int, edges: int) -> None:
    for count, limit, what in (vertices, MAX_VERTICES, "vertices"), (edges, MAX_EDGES, "edges"):
        if count > limit:
            raise TooLargeError(f"{count:,} {what} is above the limit of {limit:,}")


def refuse_first(bad: Array, kind: str, cause: Callable[[int], str]) -> None:
    if bad.any():
        index = int(bad.argmax())
        raise ItemError(kind, index, cause(index))


def numbers(name: str, values: Any, count: int, kind: str, most: float) -> Array:
    """One number in [0, most] for each item; a scalar stands for all of them."""
    try:
        array = frozen(np.broadcast_to(np.asarray(values, dtype=float), (count,)), float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be one number, or one for each {kind} ({count})") from None
    refuse_first(np.isnan(array), kind, lambda _: f"{name} is not a number (NaN)")
    refuse_first((array < 0) | (array > most), kind, lambda i: f"{name} is {array[i]:g}, outside [0, {most:g}]")
    return array


def index_rows(rows: Any, width: int | None) -> Array:
    """Rows of vertex indices as one integer array."""
    try:
        array = np.asarray(rows)
    except ValueError:
        raise InputError("each edge must list the indices of its vertices") from None
    if array.shape[:1] == (0,):
        return np.zeros((0, width or 2), np.int64)
    if array.ndim != 2 or array.dtype.kind not in "iu" or array.shape[1] != (width or array.shape[1]):
        raise InputError("each edge must list the indices of its vertices, as whole numbers")
    return array


def vertex_ids(vertices: int | Sequence[Any] | None, rows: Array) -> tuple[str, ...]:
    if vertices is None:
        vertices = int(rows.max(initial=-1)) + 1
    if isinstance(vertices, int | np.integer):
        check_size(check_int("vertices", vertices), len(rows))
        return tuple(map(str, range(vertices)))
    check_size(len(vertices), len(rows))
    ids = tuple(map(str, vertices))
    if len(set(ids)) < len(ids):
        first: dict[str, int] = {}
        for index, name in enumerate(ids):
            if first.setdefault(name, index) != index:
                raise ItemError("vertex", index, f"the id {name!r} is used twice")
    return ids


def patiences(values: Any, count: int) -> Array:
    """None is unlimited; a scalar stands for every vertex."""
    if values is None or np.isscalar(values):
        return frozen(np.full(count, UNLIMITED if values is None else check_int("patience", values)), np.int32)
    if len(values) != count:
        raise InputError(f"patience has {len(values)} entries for {count} vertices")
    if isinstance(values, np.ndarray) and values.dtype.kind == "i" and (values >= 0).all():
        return frozen(np.minimum(values.astype(np.int64), UNLIMITED), np.int32)
    result = []
    for index, value in enumerate(values):
        if value is None:
            value = UNLIMITED
        integral = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
        if isinstance(value, bool) or not integral or value < 0:
            raise ItemError("vertex", index, f"patience must be a whole number of at least 0, not {value!r}")
        result.append(min(int(value), UNLIMITED))
    return frozen(result, np.int32)


def rates(values: Any, count: int) -> Array | None:
    if values is None:
        return None
    try:
        array = frozen(values, float).reshape(count)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"rates must hold a number or None for each of the {count} vertices") from None
    numbers("rate", np.where(np.isnan(array), 0, array), count, "vertex", MAX_HORIZON)
    return None if np.isnan(array).all() else array


def check_pairs(pairs: Array, ids: tuple[str, ...], *, directed: bool, repeats: bool = False) -> None:
    """Refuse unknown vertices and self-loops, and repeats unless they are allowed."""
    unknown = ~all_by_row((pairs >= 0) & (pairs < len(ids)))
    refuse_first(unknown, "edge", lambda i: f"unknown vertex in {pairs[i].tolist()}")
    u, v = pairs.astype(np.int64).T
    refuse_first(u == v, "edge", lambda i: f"self-loop at {ids[u[i]]!r}")
    if repeats:
        return
    codes = u * len(ids) + v if directed else np.minimum(u, v) * len(ids) + np.maximum(u, v)
    repeated = np.ones(len(codes), bool)
    repeated[np.unique(codes, return_index=True)[1]] = False
    refuse_first(repeated, "edge", lambda i: f"{ids[u[i]]!r} to {ids[v[i]]!r} is listed twice")
