"""Who comes in an episode, and which offers she would accept. These are the environment's own draws under a key."""

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit, jit_leaf
from stochmatch_env.games import draw_index, exists
from stochmatch_env.models.online import Arrivals


@jit
def who_comes(key: int, arrivals: Arrivals) -> Array:
    """The type at each step, by the steps that are then left. Nobody is numbered after the last vertex."""
    horizon, cumulative = arrivals.horizon, np.empty(len(arrivals.rate))
    types, next_change = np.empty(horizon, np.int64), 1
    for step in range(1, horizon + 1):
        if step == next_change:
            total, next_change = 0.0, horizon + 1
            for v in range(len(cumulative)):
                if step < arrivals.first[v]:
                    next_change = min(next_change, arrivals.first[v])
                elif step <= arrivals.last[v]:
                    total, next_change = total + arrivals.chances[v], min(next_change, arrivals.last[v] + 1)
                cumulative[v] = total
        types[horizon - step] = draw_index(key, horizon - step, cumulative)
    return types


@jit_leaf
def accepts(key: int, left: int, edge: int, edges: int, p: float) -> bool:
    """Whether the buyer who comes with so many steps left would accept this edge's item."""
    return exists(key, left * edges + edge, p)
