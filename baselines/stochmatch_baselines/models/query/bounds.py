"""The query model's bounds: its linear program, and those that count the tests."""

import numpy as np
from scipy import sparse

from stochmatch_env import BaseInstance, Exchanges, Model
from stochmatch_env.arrays import Array
from stochmatch_env.models.query import uses_untested
from stochmatch_env.packing import membership

from ...methods.shared_specs import MAX_LP_EDGES
from ...relaxations.linear import Program
from .exchange_tests import tests_bound
from .stars import star_bound


def query_program(instance: BaseInstance) -> Program:
    """A relaxation of the omniscient packing: x is the chance that an edge exists whole and is in it."""
    at = membership(instance.edges, instance.num_vertices)
    return Program(instance.w, at, np.ones(instance.num_vertices), instance.p)


def lp_bound(instance: BaseInstance, model: Model) -> float:
    return query_program(instance).solve().value


def best_bound(instance: BaseInstance, model: Model) -> float:
    """Exchanges share arcs, so one test informs many of them. There it is the arcs' tests that are counted."""
    if isinstance(instance, Exchanges):
        return min(lp_bound(instance, model), tests_bound(instance, model))
    untested = uses_untested(instance, model)
    budget = np.where(model.rounds > 0, instance.capped_patience, 0)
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
