"""Compiled enumeration of a directed graph's short cycles and chains."""

import numpy as np

from ..arrays import Array
from ..compilation import jit

MAX_STEPS = 1_000_000_000  # Arcs examined before giving up: a few seconds.


@jit
def walk(
    start: Array, head: Array, roots: Array, longest: int, closed: bool, limit: int, found: Array, cancelled: Array
) -> int:
    """Count cycles (`closed`) or paths of at most `longest` arcs from `roots`; -1 once past `limit` or MAX_STEPS.

    Arcs start[v]:start[v + 1] leave v, sorted by `head`. A cycle is reported once, from its lowest vertex.
    The arcs of the first len(found) results are written to `found`.
    """
    count = steps = 0
    vertex = np.empty(longest + 1, np.int64)
    cursor = np.empty(longest + 1, np.int64)  # One past the arc taken at each depth.
    on_path = np.zeros(len(start), np.bool_)
    for root in roots:
        depth, vertex[0], cursor[0], on_path[root] = 0, root, start[root], True
        while depth >= 0:
            here = vertex[depth]
            if cursor[depth] == start[here + 1] or depth == longest - closed:
                on_path[here] = False
                depth -= 1
                continue
            there = head[cursor[depth]]
            cursor[depth] += 1
            steps += 1
            if steps > MAX_STEPS or cancelled[0]:
                return -1
            if on_path[there] or (closed and there < root):
                continue
            depth += 1
            vertex[depth], cursor[depth], on_path[there] = there, start[there], True
            back = -1
            if closed:
                steps += 10
                back = start[there] + np.searchsorted(head[start[there] : start[there + 1]], root)
                if back == start[there + 1] or head[back] != root:
                    continue
            if count < len(found):
                for position in range(depth):
                    found[count, position] = cursor[position] - 1
                found[count, depth] = back
            count += 1
            if count > limit:
                return -1
    return count
