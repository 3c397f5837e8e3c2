"""The rounds model's policies and bounds."""

from stochmatch_env import BaseInstance, Model

from ...methods.shared_specs import (
    BEST_SUMMARY,
    BLOSSOM_SUMMARY,
    CAPACITIES,
    CHEN,
    MAX_LP_EDGES,
    PROBES,
    RANDOM,
    STAR_SUMMARY,
    hindsight_spec,
    omniscient_spec,
    optimal_spec,
    optimum_spec,
    quick_up_to,
)
from ...methods.spec import BoundSpec, MethodSpec, PolicySpec

_QUICK_EDGES, _QUICK_EDGES_IN_FEW_ROUNDS, _FEW_ROUNDS = 14, 20, 3
_QUICK_WITH_CAPACITIES = 13


def _exact_cost(instance: BaseInstance, model: Model) -> float:
    quick = _QUICK_EDGES_IN_FEW_ROUNDS if model.rounds <= _FEW_ROUNDS else _QUICK_EDGES
    excess = instance.num_edges - (_QUICK_WITH_CAPACITIES if instance.has_capacities else quick)
    return 2.0 ** min(excess, 100)


def plain_rule(instance: BaseInstance, model: Model) -> str:
    return "round-greedy"


CONTROL_VARIATE = f"{__name__}.control_variate:RoundControlVariate"
METHODS: tuple[MethodSpec, ...] = (
    RANDOM,
    PolicySpec(
        "round-greedy",
        f"{__name__}.greedy:RoundGreedy",
        supports=CAPACITIES,
        summary="Each round probes the edges with the greatest expected weight in all, with no thought of later rounds",
        source=f"{CHEN} §4, GREEDY_k",
        guarantee="With equal weights, 1/4 of the optimum if patience is unlimited, and else 1/(4 + 2r), where r is "
        "the greatest chance over the least. That is without capacities",
        default=True,
        deterministic=True,
    ),
    PolicySpec(
        "round-buckets",
        f"{__name__}.greedy:RoundBuckets",
        summary="Keeps only the edges in one random range of chances. Each round probes those with the greatest "
        "expected weight in all",
        source=f"{CHEN} §4",
        guarantee="1/O(log n) of the optimum, with n vertices and equal weights",
        default=True,
    ),
    PolicySpec(
        "priced",
        f"{__name__}.priced:PricedRounds",
        supports=CAPACITIES,
        summary="Each round probes the edges with the greatest expected weight in all, after a discount for using up "
        "vertices that later rounds need",
        deterministic=True,
        cost=quick_up_to(10_000),
    ),
    optimal_spec(
        f"{__name__}.optimal:RoundOptimal",
        "The best possible policy, found by trying every matching in every round. For tiny graphs only",
        _exact_cost,
    ),
    BoundSpec(
        "lp",
        f"{__name__}.bounds:lp_bound",
        supports=CAPACITIES,
        summary="A linear program in which vertices and rounds keep to their limits only on average",
        default=True,
        cost=quick_up_to(MAX_LP_EDGES),
    ),
    BoundSpec(
        "blossom",
        f"{__name__}.bounds:blossom",
        summary=BLOSSOM_SUMMARY,
    ),
    BoundSpec(
        "star",
        f"{__name__}.bounds:star",
        supports=CAPACITIES,
        summary=STAR_SUMMARY,
    ),
    BoundSpec(
        "best",
        f"{__name__}.bounds:best",
        supports=CAPACITIES,
        summary=BEST_SUMMARY,
        default=True,
        cost=quick_up_to(MAX_LP_EDGES),
    ),
    hindsight_spec(
        f"{__name__}.bounds:hindsight",
        _exact_cost,
    ),
    omniscient_spec(),
    optimum_spec(f"{__name__}.optimal:optimum", _exact_cost),
    PROBES,
)
