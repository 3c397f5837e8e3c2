"""The query model's policies and bounds."""

import math

from stochmatch_env import BaseInstance, Exchanges, Model

from ...methods.shared_specs import (
    BLUM,
    GREEDIES,
    MAX_LP_EDGES,
    RANDOM,
    omniscient_spec,
    optimal_spec,
    optimum_spec,
    quick_up_to,
)
from ...methods.spec import BoundSpec, MethodSpec, PolicySpec
from .shared import forgets_its_packing

_QUICK_EDGES, _QUICK_VERTICES = 10, 15


def _exact_cost(instance: BaseInstance, model: Model) -> float:
    if isinstance(instance, Exchanges) or (instance.patience < instance.degree).sum() > _QUICK_VERTICES:
        return math.inf
    return 4.0 ** min(instance.num_edges - _QUICK_EDGES, 100)


CONTROL_VARIATE = f"{__name__}.control_variate:QueryControlVariate"
METHODS: tuple[MethodSpec, ...] = (
    RANDOM,
    *GREEDIES,
    PolicySpec(
        "naive",
        f"{__name__}.random_schedules:Naive",
        summary="Each vertex tests R random neighbours",
        source=f"{BLUM} §3",
        default=True,
    ),
    PolicySpec(
        "nonadaptive",
        f"{__name__}.nonadaptive:nonadaptive",
        summary="Tests R disjoint packings, whatever their outcomes",
        source=f"{BLUM}, Algorithms 2 and 5, §7",
        guarantee="equal weights, no budget, large R: nearly 1/2 of omniscient; k-sets (2/k)²/(2/k + 1)",
        default=True,
        deterministic=True,
    ),
    PolicySpec(
        "adaptive",
        f"{__name__}.adaptive:adaptive",
        summary="Each round tests what would improve the confirmed packing",
        source=f"{BLUM}, Algorithms 1, 3 and 4",
        guarantee="equal weights, no budget, large R: nearly all of omniscient; k-sets 2/k",
        default=True,
        deterministic=forgets_its_packing,
    ),
    PolicySpec(
        "sampled-matchings",
        f"{__name__}.random_schedules:SampledMatchings",
        summary="Tests the union of the best packings of R sampled outcomes",
        source="Behnezhad, Derakhshan and Hajiaghayi",
        guarantee="a graph, equal weights, no budget, large R: nearly all of omniscient",
    ),
    optimal_spec(
        f"{__name__}.optimal:QueryOptimal", "Tries every set of tests in every round; tiny graphs only", _exact_cost
    ),
    BoundSpec("lp", f"{__name__}.bounds:lp_bound", summary="A fractional packing with x ≤ p"),
    BoundSpec(
        "best",
        f"{__name__}.bounds:best_bound",
        summary="The least of lp, and an LP and stars within the budgets of tests",
        default=True,
        cost=quick_up_to(MAX_LP_EDGES),
    ),
    omniscient_spec(default=True),
    optimum_spec(f"{__name__}.optimal:optimum", _exact_cost),
)
