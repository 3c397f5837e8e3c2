"""LP-ONL: x is the expected number of offers along an edge, within the buyers' arrivals and each item's stock."""

import numpy as np

from stochmatch_env import BaseInstance, Model
from stochmatch_env.models.online import market_of

from ...relaxations.linear import Program, probing_program


def online_program(instance: BaseInstance) -> Program:
    """LP-ONL (Adamczyk et al. §4), with a type of rate r standing for r of the paper's types."""
    market = market_of(instance)
    matches = np.where(market.is_buyer, market.arrivals.rate, instance.capacity)
    probes = np.where(market.is_buyer, market.arrivals.rate * instance.capped_patience, np.inf)
    return probing_program(instance, matches, probes, market.meetings)


def lp_bound(instance: BaseInstance, model: Model) -> float:
    return online_program(instance).solve().value
