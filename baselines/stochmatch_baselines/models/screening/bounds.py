"""What no policy can exceed in the screening model."""

import numpy as np
from scipy import sparse

from stochmatch_env import BaseInstance, Model
from stochmatch_env.games import Coins
from stochmatch_env.instances import as_screening_pool
from stochmatch_env.models.screening import Arcs, final_plan_limits, solver_for, usable_arcs
from stochmatch_env.packing import membership

from ...estimation.statistics import coin_keys
from ...methods.bound import Bound, SampleRequest, sampled_bound
from ...relaxations.linear import Program, at_most_lp
from .optimal import optimum, solving_cost
from .rounds import is_open, plan_work
from .simple import QUICK

_OMNISCIENT_WORK, _SAMPLES = 1e10, (10, 1000)


def lp_bound(instance: BaseInstance, model: Model) -> float:
    """y is an arc's chance of being a transplant, which is at most p. A pair receives at most once, and gives no more
    often than it receives. An altruist gives at most once."""
    pool = as_screening_pool(instance)
    arcs = np.flatnonzero(usable_arcs(Arcs.of(pool), pool.p))
    tails, heads = pool.edges[arcs].T
    most = pool.p[arcs]
    for _ in range(pool.max_cycle + pool.max_chain):  # The rows imply this, but it gives the LP its true scale.
        receivable = np.bincount(heads, most, pool.num_vertices) + pool.altruist
        most = np.minimum(most, receivable[tails])
    gives, receives = (membership(ends[:, None], pool.num_vertices) for ends in (tails, heads))
    limits = np.append(np.ones(pool.num_vertices), pool.altruist)
    return Program(pool.w[arcs], sparse.vstack([receives, gives - receives]), limits, most).solve().value


def best_bound(instance: BaseInstance, model: Model) -> float:
    pool = as_screening_pool(instance)
    if model.rounds == 0:
        return at_most_lp(solver_for(pool).plan(pool.p, final_plan_limits(pool)).bound, lp_bound, pool, model)
    return optimum(pool, model) if solving_cost(pool, model) <= 1 else lp_bound(pool, model)


def omniscient_bound(instance: BaseInstance, model: Model, request: SampleRequest) -> float | Bound:
    """Each sample counts the proven bound on its best plan."""
    pool = as_screening_pool(instance)
    if request.exact or not is_open(pool.p).any():
        return optimum(pool, Model(model.name, int(is_open(pool.p).any())))
    episodes = request.episodes or int(np.clip(_OMNISCIENT_WORK // plan_work(pool), *_SAMPLES))
    samples = []
    for key in coin_keys(request.seed, episodes).tolist():
        coins = Coins(key)
        outcome = np.array([coins.flip(arc, p) for arc, p in enumerate(pool.p.tolist())], float)
        samples.append(solver_for(pool).plan(outcome, QUICK).bound)
    return sampled_bound(pool, np.array(samples), episodes, pays_weights=True)
