"""LP-BIP: x is the chance that an edge is probed, within each vertex's one match and its patience."""

import numpy as np

from stochmatch_env import BaseInstance, Model

from ....relaxations.linear import Program, probing_program


def bipartite_program(instance: BaseInstance) -> Program:
    """LP-BIP (Adamczyk et al. §2.1). It is valid on every graph."""
    ones = np.ones(instance.num_vertices)
    return probing_program(instance, ones, instance.capped_patience, np.ones(instance.num_edges))


def lp_bound(instance: BaseInstance, model: Model) -> float:
    return bipartite_program(instance).solve().value
