"""What no policy can exceed in the screening model."""

import numpy as np
from scipy import sparse

from stochmatch_env import BaseInstance, Model
from stochmatch_env.games import Coins
from stochmatch_env.models.screening import Arcs, final_plan_limits, solver_for, survival_of, under, usable_arcs
from stochmatch_env.packing import membership

from ...estimation.statistics import coin_keys
from ...methods.bound import Bound, SampleRequest, sampled_bound
from ...relaxations.linear import Program, at_most_lp
from .budget import MAX_COUNTED_ARCS, budget_of, solve_with_budget
from .optimal import optimum, solving_cost
from .rounds import is_open, plan_work, rounds_under
from .simple import QUICK

_OMNISCIENT_WORK, _SAMPLES = 1e10, (10, 1000)


def lp_bound(instance: BaseInstance, model: Model) -> float:
    """y is an arc's chance of being a transplant, which is at most that of its working. A pair receives only if it
    stays, and gives no more often than it receives. An altruist gives only if she stays."""
    pool = under(instance, model)
    arcs = np.flatnonzero(usable_arcs(Arcs.of(pool), pool.p))
    tails, heads = pool.edges[arcs].T
    most, stays = (pool.p * survival_of(pool))[arcs], 1 - pool.vertex_attribute("dropout")
    for _ in range(pool.max_cycle + pool.max_chain):  # The rows imply this, but it gives the LP its true scale.
        receivable = np.bincount(heads, most, pool.num_vertices) + pool.altruist
        most = np.minimum(most, receivable[tails])
    gives, receives = (membership(ends[:, None], pool.num_vertices) for ends in (tails, heads))
    limits = np.append(stays, stays * pool.altruist)
    return Program(pool.w[arcs], sparse.vstack([receives, gives - receives]), limits, most).solve().value


def best_bound(instance: BaseInstance, model: Model) -> float:
    pool = under(instance, model)
    if model.rounds == 0:
        return at_most_lp(solver_for(pool).plan(pool.p, final_plan_limits(pool)).bound, lp_bound, pool, model)
    if solving_cost(pool, model) <= 1:
        return optimum(pool, model)
    counted = solve_with_budget(pool, budget_of(pool, model)).bound if pool.num_edges <= MAX_COUNTED_ARCS else np.inf
    return at_most_lp(counted, lp_bound, pool, model)


def omniscient_bound(instance: BaseInstance, model: Model, request: SampleRequest) -> float | Bound:
    """Each sample counts the proven bound on its best plan."""
    pool = under(instance, model)
    if request.exact or not is_open(pool.p).any():
        return optimum(pool, rounds_under(pool, int(is_open(pool.p).any())))
    episodes = request.episodes or int(np.clip(_OMNISCIENT_WORK // plan_work(pool), *_SAMPLES))
    samples = []
    for key in coin_keys(request.seed, episodes).tolist():
        coins = Coins(key)
        outcome = np.array([coins.flip(arc, p) for arc, p in enumerate(pool.p.tolist())], float)
        samples.append(solver_for(pool).plan(outcome, QUICK).bound)
    return sampled_bound(pool, np.array(samples), episodes, pays_weights=True)
