"""The query model's linear program."""

import numpy as np

from stochmatch_env import BaseInstance, Model
from stochmatch_env.packing import membership

from ...common.linear import Program


def query_program(instance: BaseInstance) -> Program:
    """A relaxation of the omniscient packing: x is the chance that an edge exists whole and is in it."""
    at = membership(instance.edges, instance.num_vertices)
    return Program(instance.w, at, np.ones(instance.num_vertices), instance.p)


def lp_bound(instance: BaseInstance, model: Model) -> float:
    return query_program(instance).solve().value
