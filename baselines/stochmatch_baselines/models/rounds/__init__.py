"""The rounds model's policies and bounds."""

from stochmatch_env import BaseInstance, Model

from ...methods.shared_specs import (
    CHEN,
    MAX_LP_EDGES,
    RANDOM,
    hindsight_spec,
    omniscient_spec,
    optimal_spec,
    optimum_spec,
    quick_up_to,
)
from ...methods.spec import BoundSpec, MethodSpec, PolicySpec

_QUICK_EDGES, _QUICK_EDGES_IN_FEW_ROUNDS, _FEW_ROUNDS = 14, 20, 3


def _exact_cost(instance: BaseInstance, model: Model) -> float:
    excess = instance.num_edges - (_QUICK_EDGES_IN_FEW_ROUNDS if model.rounds <= _FEW_ROUNDS else _QUICK_EDGES)
    return 2.0 ** min(excess, 100)


CONTROL_VARIATE = f"{__name__}.control_variate:RoundControlVariate"
METHODS: tuple[MethodSpec, ...] = (
    RANDOM,
    PolicySpec(
        "round-greedy",
        f"{__name__}.greedy:RoundGreedy",
        summary="Each round a heaviest matching under p·w",
        source=f"{CHEN} §4, GREEDY_k",
        guarantee="equal weights: 1/4 of the optimum with unlimited patience, else 1/(4 + 2·p_max/p_min)",
        default=True,
        deterministic=True,
    ),
    PolicySpec(
        "round-buckets",
        f"{__name__}.greedy:RoundBuckets",
        summary="round-greedy within one random bucket of probabilities",
        source=f"{CHEN} §4",
        guarantee="equal weights: 1/O(log n) of the optimum",
        default=True,
    ),
    optimal_spec(
        f"{__name__}.optimal:RoundOptimal", "Tries every matching in every round; tiny graphs only", _exact_cost
    ),
    BoundSpec(
        "lp",
        f"{__name__}.bounds:lp_bound",
        summary="LP-BIP with one probe a round at each vertex, and the round's size",
        default=True,
        cost=quick_up_to(MAX_LP_EDGES),
    ),
    BoundSpec(
        "blossom",
        f"{__name__}.bounds:blossom",
        summary="The commit model's, with patience capped at the rounds; never above lp",
    ),
    BoundSpec(
        "star",
        f"{__name__}.bounds:star",
        summary="The commit model's, with patience capped at the rounds; never above lp",
    ),
    BoundSpec(
        "best",
        f"{__name__}.bounds:best",
        summary="The least of lp, the commit model's best, and a split with shares for each edge and round",
        default=True,
        cost=quick_up_to(MAX_LP_EDGES),
    ),
    hindsight_spec(
        f"{__name__}.bounds:hindsight",
        "The commit model's, with patience capped at the rounds; sampled",
        _exact_cost,
    ),
    omniscient_spec(),
    optimum_spec(f"{__name__}.optimal:optimum", _exact_cost),
)
