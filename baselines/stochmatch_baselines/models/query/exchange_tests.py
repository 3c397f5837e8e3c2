"""The bound that counts the tests, for a pool whose cycles and chains are listed."""

import numpy as np
from scipy import sparse

from stochmatch_env import Exchanges, Model
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit
from stochmatch_env.instances import after_arc
from stochmatch_env.packing import membership

from ...relaxations.tested_arcs import LEAST_PROFIT, Budgets, Columns, best_by_root, solve_with_tests

_MOST_WORK = 20_000_000  # Exchanges × the sets of their arcs that could be tested.
_PER_ROOT = 10


def tests_bound(pool: Exchanges, model: Model) -> float:
    """It is inf if there are too many exchanges."""
    width, scale = int((pool.coin >= 0).sum(1).max(initial=0)), float(pool.w.max(initial=0))
    if scale == 0 or pool.num_edges * 2**width > _MOST_WORK:
        return np.inf

    def pricing(prices: Array, tolls: Array) -> tuple[list[Columns], float]:
        costs = np.append(prices, 0)[pool.edges].sum(1)
        hopeful = np.flatnonzero(pool.w > costs)
        uses, values = _best_uses(pool.coin[hopeful], pool.gain[hopeful], np.array(pool.arc_p), tolls)
        profit = (values - np.append(tolls, 0)[uses].sum(1) - costs[hopeful]).clip(0)
        best, surplus = best_by_root(pool.edges[hopeful, 0], profit, _PER_ROOT)
        best = best[profit[best] > LEAST_PROFIT * scale]
        return [Columns(pool.edges[hopeful[best]], uses[best], values[best])], surplus

    return solve_with_tests(pool.num_vertices, pool.arc_p, _budgets(pool, model, width), pricing, scale).bound


def _budgets(pool: Exchanges, model: Model, width: int) -> Budgets:
    """A test of an exchange reveals up to `width` arcs, of which one leaves each of its vertices and one enters it."""
    arcs, is_arc = len(pool.arc_p), pool.coin >= 0
    following = np.column_stack([pool.edges[:, 1:], np.full(pool.num_edges, -1)])
    ends = np.full((2, arcs, 1), -1)
    ends[:, pool.coin[is_arc], 0] = pool.edges[is_arc], np.where(following >= 0, following, pool.edges[:, :1])[is_arc]
    in_all = min(model.rounds * (model.round_size or arcs) * width, arcs)
    counted = sparse.vstack([*(membership(end, pool.num_vertices) for end in ends), np.ones((1, arcs))])
    return Budgets(counted, np.concatenate([pool.capped_patience, pool.capped_patience, [in_all]]).astype(float))


@jit
def _best_uses(coin: Array, gain: Array, p: Array, tolls: Array) -> tuple[Array, Array]:
    """For each exchange, the uses of its arcs that earn most after their tolls, and what those earn before."""
    uses, values = np.full(coin.shape, -1), np.zeros(len(coin))
    for e in range(len(coin)):
        length, most = np.count_nonzero(coin[e] >= 0), -np.inf
        for tested in range(1 << length):
            value, reach, paid = 0.0, 1.0, 0.0
            for position in range(length):
                arc, passed = coin[e, position], tested >> position & 1
                value, reach = after_arc(value, reach, np.float64(p[arc] > 0) if passed else p[arc], gain[e, position])
                paid += tolls[arc + passed * len(p)]
            if value - paid > most:
                most, values[e] = value - paid, value
                for position in range(length):
                    uses[e, position] = coin[e, position] + (tested >> position & 1) * len(p)
    return uses, values
