"""The query model's policies and bounds."""

import math

from stochmatch_env import BaseInstance, Exchanges, Model
from stochmatch_env.models.query import uses_untested

from ...methods.shared_specs import (
    BLUM,
    GREEDIES,
    MAX_LP_EDGES,
    PROBES,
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


def plain_rule(instance: BaseInstance, model: Model) -> str:
    return "no-tests" if uses_untested(instance, model) else "greedy-expected"


CONTROL_VARIATE = f"{__name__}.control_variate:QueryControlVariate"
METHODS: tuple[MethodSpec, ...] = (
    RANDOM,
    *GREEDIES,
    PolicySpec(
        "no-tests",
        "stochmatch_baselines.methods.policy:NoProbes",
        summary="Tests nothing, and carries out the best plan as it stands",
    ),
    PolicySpec(
        "naive",
        f"{__name__}.random_schedules:Naive",
        summary="Each vertex tests one random neighbour for each round",
        source=f"{BLUM} §3",
        default=True,
    ),
    PolicySpec(
        "nonadaptive",
        f"{__name__}.nonadaptive:nonadaptive",
        summary="Each round tests the best matching among the untested edges, whatever the earlier results",
        source=f"{BLUM}, Algorithms 2 and 5, §7",
        guarantee="Nearly 1/2 of the bound omniscient, with equal weights, unlimited tests and many rounds; "
        "(2/k)²/(2/k + 1) if edges have k vertices",
        default=True,
        deterministic=True,
    ),
    PolicySpec(
        "adaptive",
        f"{__name__}.adaptive:adaptive",
        summary="Each round tests the edges that would improve the best matching among those that have passed",
        source=f"{BLUM}, Algorithms 1, 3 and 4",
        guarantee="Nearly all of the bound omniscient, with equal weights, unlimited tests and many rounds; 2/k if "
        "edges have k vertices",
        default=True,
        deterministic=forgets_its_packing,
    ),
    PolicySpec(
        "optimistic",
        f"{__name__}.optimistic:OptimisticTests",
        summary="Each round tests the edges that would most improve the best matching if they passed, and spreads each "
        "vertex's tests over the rounds. For graphs only",
        deterministic=True,
        cost=quick_up_to(10_000),
    ),
    PolicySpec(
        "sampled-matchings",
        f"{__name__}.random_schedules:SampledMatchings",
        summary="Simulates the outcomes once for each round, and tests the best matching of each simulation",
        source="Behnezhad, Derakhshan and Hajiaghayi",
        guarantee="Nearly all of the bound omniscient, on a graph with equal weights, unlimited tests and many rounds",
    ),
    optimal_spec(
        f"{__name__}.optimal:QueryOptimal",
        "The best possible policy, found by trying every set of tests in every round. For tiny graphs only",
        _exact_cost,
    ),
    BoundSpec(
        "lp",
        f"{__name__}.bounds:lp_bound",
        summary="A linear program that uses each edge at most as often as it exists",
    ),
    BoundSpec(
        "best",
        f"{__name__}.bounds:best_bound",
        summary="The lowest of several bounds, which count how often edges exist and how many tests are allowed",
        default=True,
        cost=quick_up_to(MAX_LP_EDGES),
    ),
    omniscient_spec(default=True),
    optimum_spec(f"{__name__}.optimal:optimum", _exact_cost),
    PROBES,
)
