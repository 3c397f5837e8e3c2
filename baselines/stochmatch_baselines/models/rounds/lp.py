"""The rounds model's linear program."""

import numpy as np
from scipy import sparse

from stochmatch_env import BaseInstance, Model

from ...common.linear import Program, probing_program


def rounds_program(instance: BaseInstance, model: Model) -> Program:
    """LP-BIP with at most one probe a round at each vertex, and at most `round_size` in all."""
    probes = np.minimum(instance.capped_patience, model.rounds)
    program = probing_program(instance, np.ones(instance.num_vertices), probes, np.ones(instance.num_edges))
    if model.round_size is None:
        return program
    return program.with_rows(sparse.csr_array(np.ones((1, instance.num_edges))), model.rounds * model.round_size)


def lp_bound(instance: BaseInstance, model: Model) -> float:
    return rounds_program(instance, model).solve().value
