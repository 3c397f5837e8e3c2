"""Dependent rounding on a bipartite graph (Gandhi, Khuller, Parthasarathy and Srinivasan), and random clocks."""

import math

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit, jit_inner, jit_leaf
from stochmatch_env.randomness import uniform

_INTEGRAL = 1e-9
_OFF_PATH = 2**32 - 1
_SHORT_SORT = 8


@jit
def is_floating(x: float) -> bool:
    return abs(x - 0.5) < 0.5 - _INTEGRAL


@jit
def clock(p: float, quantile: float) -> float:
    """The inverse of the distribution function (1 − exp(−p·y)) / p. It is uniform at p = 0, exponential at 1."""
    return -math.log1p(-p * quantile) / p if p > 0 else quantile


@jit_leaf
def sort_by_clock(times: Array, items: Array, buckets: Array, sorted_times: Array, out: Array) -> None:
    """Write the items to `out` by rising time. An insertion sort does it, after a bucket sort if they are many."""
    count = len(times)
    if count > _SHORT_SORT:
        _put_in_buckets(times, items, buckets, sorted_times, out)
    else:
        for j in range(count):
            sorted_times[j], out[j] = times[j], items[j]
    for j in range(1, count):
        while j > 0 and sorted_times[j - 1] > sorted_times[j]:
            sorted_times[j - 1], sorted_times[j] = sorted_times[j], sorted_times[j - 1]
            out[j - 1], out[j] = out[j], out[j - 1]
            j -= 1


@jit_inner
def _put_in_buckets(times: Array, items: Array, buckets: Array, sorted_times: Array, out: Array) -> None:
    """Clocks spread evenly enough for this to leave them nearly sorted."""
    count = len(times)
    for bucket in range(count + 1):
        buckets[bucket] = 0
    for time in times:
        buckets[np.uint64(count * time / (1 + time)) + np.uint64(1)] += 1
    for bucket in range(count):
        buckets[bucket + 1] += buckets[bucket]
    for j in range(count):
        own = np.uint64(count * times[j] / (1 + times[j]))
        sorted_times[buckets[own]], out[buckets[own]] = times[j], items[j]
        buckets[own] += 1


@jit_leaf
def _shift(key: int, draw: int, path: Array, x: Array) -> None:
    """Raise and lower the path's edges alternately until one is integral, keeping every expectation."""
    up = down = 1.0
    for i in range(len(path)):
        rise = x[path[i]] if i % 2 else 1 - x[path[i]]
        up, down = min(up, rise), min(down, 1 - rise)
    step = up if uniform(key, draw) * (up + down) < down else -down
    for e in path:
        x[e] += step
        step = -step


@jit_leaf
def round_dependently(key: int, ends: Array, start: Array, incident: Array, x: Array, work: Array) -> None:
    """Round `x` in place to within 1e-9 of 0 or 1, along cycles and maximal paths of floating edges.

    The floating edges must form a bipartite graph. Indices are uint32, as is `work`, of shape (3, vertices + 1).
    """
    depth_of, stack, path = work[0], work[1], work[2]
    depth_of[:] = _OFF_PATH
    draws = 0
    for first in range(len(x)):
        while is_floating(x[first]):
            # Walk on from stack[0] until a cycle closes, or the path is stuck at both ends.
            stack[0], length, from_leaf = ends[first, 0], 0, False
            depth_of[stack[0]] = 0
            while True:
                v, e = stack[length], -1
                for slot in range(start[v], start[v + np.uint32(1)]):
                    if is_floating(x[incident[slot]]) and (length == 0 or incident[slot] != path[length - 1]):
                        e = incident[slot]
                        break
                if e < 0 and length == 0:
                    depth_of[v] = _OFF_PATH
                    break
                if e >= 0:
                    path[length], other = e, ends[e, 0] ^ ends[e, 1] ^ v
                    if depth_of[other] == _OFF_PATH:
                        length += 1
                        stack[length], depth_of[other] = other, length
                        continue
                    keep = np.int64(depth_of[other]).item()
                    _shift(key, draws, path[keep : length + 1], x)
                elif from_leaf:
                    keep = 0
                    _shift(key, draws, path[:length], x)
                else:  # Turn round, to walk from this leaf.
                    for position in range(length):
                        depth_of[stack[position]] = _OFF_PATH
                    stack[0], length, from_leaf, depth_of[v] = v, 0, True, 0
                    continue
                draws += 1
                while keep < length and is_floating(x[path[keep]]):
                    keep += 1
                for position in range(keep + 1, length + 1):
                    depth_of[stack[position]] = _OFF_PATH
                length = keep
