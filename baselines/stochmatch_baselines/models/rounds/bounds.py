"""The rounds model's linear program, and the commit model's bounds, which hold since rounds only restrict a policy."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from stochmatch_env import BaseInstance, Instance, Model

from ...graphs.structure import probes_at_once
from ...methods.bound import Bound, SampleRequest
from ...relaxations.linear import Program
from ..commit.bounds.best import best_bound
from ..commit.bounds.blossom import blossom_bound
from ..commit.bounds.lp import bipartite_program
from ..commit.bounds.star import star_bound
from ..commit.hindsight.bound import hindsight_bound


def rounds_program(instance: BaseInstance, model: Model) -> Program:
    """LP-BIP with no more probes than the rounds have room for, at each vertex and in all."""
    program = bipartite_program(instance, float(model.rounds) * probes_at_once(instance))
    if model.round_size is None:
        return program
    return program.with_rows(sparse.csr_array(np.ones((1, instance.num_edges))), model.rounds * model.round_size)


def lp_bound(instance: BaseInstance, model: Model) -> float:
    return rounds_program(instance, model).solve().value


def _capped(instance: Instance, model: Model) -> Instance:
    """A vertex has at most as many probes in a round as its capacity, and so no more failures."""
    return instance.replace(patience=np.minimum(instance.patience, model.rounds * instance.capacity.astype(np.int64)))


def _relaxed(commit_bound: Callable[[Instance, Model], float], instance: Instance, model: Model) -> float:
    return min(commit_bound(_capped(instance, model), Model()), lp_bound(instance, model))


blossom, star = partial(_relaxed, blossom_bound), partial(_relaxed, star_bound)


def best(instance: Instance, model: Model) -> float:
    from .schedules import schedule_bound

    return min(_relaxed(best_bound, instance, model), schedule_bound(instance, model))


def hindsight(instance: Instance, model: Model, request: SampleRequest) -> Bound:
    return hindsight_bound(_capped(instance, model), Model(), request)
