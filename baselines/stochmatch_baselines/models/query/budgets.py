"""Bounds that count the tests: each vertex's budget, and the rounds' sizes."""

import numpy as np
from scipy import sparse

from stochmatch_env import BaseInstance, Exchanges, Model
from stochmatch_env.core import Array
from stochmatch_env.models.query import uses_untested
from stochmatch_env.packing import membership

from ...common.linear import Program
from ...common.rows import MAX_LP_EDGES
from .lp import lp_bound
from .stars import star_bound


def best_bound(instance: BaseInstance, model: Model) -> float:
    """Exchanges share arcs, so one test informs many of them and the budgets bound little. They get the plain LP."""
    if isinstance(instance, Exchanges):
        return lp_bound(instance, model)
    untested = uses_untested(instance, model)
    budget = instance.capped_patience * (model.rounds > 0)
    bounds = [star_bound(instance, model.rounds, untested)]
    if instance.num_edges <= MAX_LP_EDGES:
        bounds.append(lp_bound(instance, model))
        bounds.append(_budget_program(instance, model, budget, untested).solve().value)
    return min(bounds)


def _budget_program(instance: BaseInstance, model: Model, budget: Array, untested: bool) -> Program:
    """x is the chance that an edge is tested and would be packed if it exists; u that it is packed untested."""
    at, edges = membership(instance.edges, instance.num_vertices), instance.num_edges
    one = sparse.eye_array(edges)
    rows = sparse.block_array([[at.multiply(instance.p), at], [at, None], [one, one]])
    limits = np.concatenate([np.ones(instance.num_vertices), budget, np.ones(edges)])
    upper = np.repeat([1.0, float(untested)], edges)
    program = Program(np.tile(instance.p * instance.w, 2), rows, limits, upper)
    if model.round_size is None:
        return program
    return program.with_rows(sparse.csr_array(np.repeat([[1.0, 0.0]], edges, 1)), model.rounds * model.round_size)
