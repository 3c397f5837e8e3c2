"""The commit model's policies and bounds."""

import math

import numpy as np

from stochmatch_env import BaseInstance, Model

from ...graphs.structure import components
from ...methods.shared_specs import (
    ADAMCZYK,
    COSTELLO,
    GREEDIES,
    MAX_LP_EDGES,
    RANDOM,
    hindsight_spec,
    omniscient_spec,
    optimal_spec,
    optimum_spec,
    quick_up_to,
)
from ...methods.spec import AdviceSpec, BoundSpec, MethodSpec, PolicySpec

_QUICK_COMPONENT, _QUICK_PATIENT_COMPONENT = 32, 22  # Edges that the exact solver takes in about a second.
_SHORT_PATIENCE = 3
_MAX_SOLVED_EDGES = 5000


def _exact_cost(instance: BaseInstance, model: Model) -> float:
    """It doubles with each edge of the hardest component."""
    if instance.num_edges > _MAX_SOLVED_EDGES:
        return math.inf
    cost = 0.0
    for part in components(instance.edges, np.arange(instance.num_edges)):
        patient = np.median(instance.patience[instance.edges[part]]) > _SHORT_PATIENCE
        excess = len(part) - (_QUICK_PATIENT_COMPONENT if patient else _QUICK_COMPONENT)
        cost = max(cost, 2.0 ** min(excess, 100))
    return cost


CONTROL_VARIATE = f"{__name__}.control_variate:StarControlVariate"
METHODS: tuple[MethodSpec, ...] = (
    RANDOM,
    *GREEDIES,
    PolicySpec(
        "ranking",
        f"{__name__}.policies.oblivious:Ranking",
        summary="Vertices in random order try neighbours in one random ranking",
        source=f"{COSTELLO} §1.2",
        guarantee="bipartite, equal weights, unlimited patience: 0.69 of omniscient",
    ),
    PolicySpec(
        "random-vertex",
        f"{__name__}.policies.oblivious:RandomVertex",
        summary="Vertices in random order try random neighbours",
        source=f"{COSTELLO} §1.2",
        guarantee="equal weights, unlimited patience: 0.50000025 of omniscient",
    ),
    PolicySpec(
        "sampling",
        f"{__name__}.policies.sampling:Sampling",
        summary="Edges likely to be in a maximum matching, then random bipartitions",
        source=f"{COSTELLO} §3",
        guarantee="equal weights, unlimited patience: 0.573 of omniscient, less the sampling error",
    ),
    PolicySpec(
        "matching",
        "stochmatch_baselines.orderings.greedy:matching",
        summary="A heaviest matching under p·w",
        source=f"{ADAMCZYK} §2.1",
        guarantee="δ × the part of blossom on edges with p ≥ δ",
        default=True,
        deterministic=True,
        cost=quick_up_to(10_000),
    ),
    PolicySpec(
        "lp-uniform",
        f"{__name__}.policies.lp_based:lp_uniform",
        summary="LP rounding, uniform order; bipartite only",
        source=f"Bansal et al., as in {ADAMCZYK} §2.1",
        guarantee="1/3 of lp",
    ),
    PolicySpec(
        "lp-clocks",
        f"{__name__}.policies.lp_based:lp_clocks",
        summary="LP rounding, order by random clocks; bipartite only",
        source=f"{ADAMCZYK}, Algorithm 1",
        guarantee="Σ w·p·x·g(p), so 1/3 of lp",
    ),
    PolicySpec(
        "lp-hybrid",
        f"{__name__}.policies.lp_based:lp_hybrid",
        summary="lp-clocks or matching, at δ = 0.6; bipartite only",
        source=f"{ADAMCZYK} §2.1",
        guarantee="0.351 of lp",
    ),
    PolicySpec(
        "lp-patch",
        f"{__name__}.policies.lp_based:lp_patch",
        summary="Rounds p·x to a matching; bipartite only",
        source=f"{ADAMCZYK}, Algorithm 2",
        guarantee="exactly Σ w·p²·x",
    ),
    PolicySpec(
        "lp-main",
        f"{__name__}.policies.lp_based:lp_main",
        summary="The paper's best combination for the graph",
        source=f"{ADAMCZYK}, Algorithm 3 and §3",
        guarantee="bipartite: 0.393 of lp; otherwise 0.269 of blossom",
        default=True,
        cost=quick_up_to(5000),
    ),
    PolicySpec(
        "attenuation",
        f"{__name__}.policies.attenuation:Attenuation",
        summary="In random order, probes each available edge with chance x·exp(−p·x/2), for LP-BIP's x",
        source="Brubach, Grammel, Ma, MacRury and Srinivasan",
        guarantee="patience of at least 2: 0.382 of lp",
        cost=quick_up_to(MAX_LP_EDGES),
    ),
    PolicySpec(
        "lp-order",
        f"{__name__}.policies.lp_based:lp_order",
        summary="By falling LP value w·x, then by falling p·w",
        default=True,
        deterministic=True,
        cost=quick_up_to(MAX_LP_EDGES),
    ),
    optimal_spec(
        f"{__name__}.policies.optimal:Optimal", "Exact dynamic programming; small components only", _exact_cost
    ),
    BoundSpec(
        "lp",
        f"{__name__}.bounds.lp:lp_bound",
        summary="LP-BIP",
        source=f"{ADAMCZYK} §2.1",
        default=True,
        cost=quick_up_to(MAX_LP_EDGES),
    ),
    BoundSpec("blossom", f"{__name__}.bounds.blossom:blossom_bound", summary="LP-GEN", source=f"{ADAMCZYK} §3"),
    BoundSpec(
        "star", f"{__name__}.bounds.star:star_bound", summary="The configuration LP over each vertex's lists of probes"
    ),
    BoundSpec(
        "best",
        f"{__name__}.bounds.best:best_bound",
        summary="Stars, odd sets and exactly solved clusters in one split",
        default=True,
    ),
    hindsight_spec(
        f"{__name__}.hindsight.bound:hindsight_bound",
        "The mean best value when all coins are known, but knowing them is charged for; sampled",
        _exact_cost,
    ),
    omniscient_spec(),
    optimum_spec(f"{__name__}.policies.optimal:optimum", _exact_cost),
    AdviceSpec("probes", "stochmatch_baselines.advice.probes:next_probes", summary="The best next probes"),
)
