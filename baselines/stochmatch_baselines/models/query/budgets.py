"""Bounds that count the tests: each vertex's budget, and the rounds' sizes."""

import numpy as np
from scipy import sparse

from stochmatch_env import BaseInstance, Exchanges, Model
from stochmatch_env.core import Array
from stochmatch_env.packing import membership

from ...common.linear import Program
from ...common.rows import MAX_LP_EDGES
from ..commit.bounds.star import Stars, descend_stars
from .lp import lp_bound


def best_bound(instance: BaseInstance, model: Model) -> float:
    """Exchanges share arcs, so one test informs many of them and the budgets bound little. They get the plain LP."""
    if isinstance(instance, Exchanges):
        return lp_bound(instance, model)
    untested = instance.kidney if model.untested is None else model.untested
    budget = instance.capped_patience * (model.rounds > 0)
    bounds = [_star_bound(instance, budget + untested)]
    if instance.num_edges <= MAX_LP_EDGES:
        bounds.append(lp_bound(instance, model))
        bounds.append(_budget_program(instance, model, budget, untested).solve().value)
    return min(bounds)


def _star_bound(instance: BaseInstance, budget: Array) -> float:
    """A vertex keeps one edge, so it does best to test by falling share until a success, as in the commit model.

    Using an untested edge earns no more than testing it would, so it counts as one more test.
    """
    relaxed = instance._with(patience=budget.astype(np.int32))
    return descend_stars(relaxed, Stars(relaxed)).value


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
