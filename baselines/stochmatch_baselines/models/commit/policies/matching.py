"""Probing a heaviest matching (Adamczyk et al. §2.1)."""

from stochmatch_env import BaseInstance
from stochmatch_env.packing import max_weight_matching

from ....common.graphs import gains
from ....methods.policy import FixedOrder


def matching(instance: BaseInstance) -> FixedOrder:
    return FixedOrder(max_weight_matching(instance.edges, gains(instance)))
