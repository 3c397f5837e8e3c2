"""The bound that counts a programme's crossmatches."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from stochmatch_env import Model, ScreeningPool

from ...relaxations.tested_arcs import Budgets, Solution, solve_with_tests
from .tolls import TollPricing

MAX_COUNTED_ARCS = 100_000


def budget_of(pool: ScreeningPool, model: Model) -> int:
    return min(model.rounds * (model.round_size or pool.num_edges), pool.num_edges)


@lru_cache(maxsize=2)
def solve_with_budget(pool: ScreeningPool, tests: int) -> Solution:
    budgets, pricing = Budgets(sparse.csr_array(np.ones((1, pool.num_edges))), np.array([tests])), TollPricing(pool)
    return solve_with_tests(pool.num_vertices, pool.p, budgets, pricing, pricing.scale)
