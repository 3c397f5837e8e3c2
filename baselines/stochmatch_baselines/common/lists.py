"""The best list of probes at a single vertex."""

import numpy as np

from stochmatch_env.core import Array, jit, jit_leaf


@jit_leaf
def solve_sorted(worth: Array, p: Array, count: int, limit: int, table: Array, reach: Array) -> float:
    """The value of the best list of at most `limit` of the first `count` edges, which pay `worth` on success.

    The edges are sorted by falling, positive worth: any list is best probed in that order. `reach` receives
    each edge's probe probability. `table` is working memory of (count + 1) × (limit + 1) if limit < count.
    """
    limited, row = limit < count, limit + 1
    if limited:
        table[count * row : (count + 1) * row] = 0.0
        for i in range(count - 1, -1, -1):
            here, after = i * row, (i + 1) * row
            table[here] = 0.0
            for left in range(1, row):
                table[here + left] = max(table[after + left], p[i] * worth[i] + (1 - p[i]) * table[after + left - 1])
    value, unmatched, left = 0.0, 1.0, limit
    for i in range(count):
        reach[i] = 0.0
        if not limited or table[i * row + left] > table[(i + 1) * row + left]:
            reach[i] = unmatched
            value += unmatched * p[i] * worth[i]
            unmatched *= 1 - p[i]
            left -= 1
    return value


@jit
def solve_star(worth: Array, p: Array, limit: int) -> tuple[float, Array]:
    """As `solve_sorted`, for edges in any order. Returns the value and the probe probabilities."""
    order = np.argsort(-worth, kind="mergesort")
    count = int(np.count_nonzero(worth > 0))
    table = np.empty((count + 1) * (limit + 1) if limit < count else 0)
    sorted_reach, reach = np.zeros(len(p)), np.empty(len(p))
    value = solve_sorted(worth[order], p[order], count, limit, table, sorted_reach)
    reach[order] = sorted_reach
    return value, reach
