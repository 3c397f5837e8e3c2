"""The online model's policies and bounds."""

from stochmatch_env import BaseInstance, Model
from stochmatch_env.models.online import market_of

from ...methods.shared_specs import (
    ADAMCZYK,
    CAPACITIES,
    CAPACITIES_AND_WINDOWS,
    GREEDIES,
    MAX_LP_EDGES,
    PROBES,
    RANDOM,
    hindsight_spec,
    omniscient_spec,
    optimal_spec,
    optimum_spec,
    quick_up_to,
)
from ...methods.spec import BoundSpec, MethodSpec, PolicySpec
from .prices import Prices, solve_prices
from .solver import MAX_WORK, OnlineSolver, solving_work

__all__ = [
    "CONTROL_VARIATE",
    "MAX_WORK",
    "METHODS",
    "OnlineSolver",
    "Prices",
    "repricing_cost",
    "solve_prices",
    "solving_work",
]

_QUICK_WORK = 5_000_000
_QUICK_REPRICING, _STEP_EDGES = 2_500_000, 100  # Steps × edges; and the edges that cost as much as a step itself.
_QUICK_OFFERS = 3000  # Steps and possible offers in an episode. Past this, hindsight can afford too little fitting.


def _exact_cost(instance: BaseInstance, model: Model) -> float:
    return solving_work(instance) / _QUICK_WORK


def _hindsights_cost(instance: BaseInstance, model: Model) -> float:
    market = market_of(instance)
    return (float(market.meetings.sum()) + market.arrivals.horizon) / _QUICK_OFFERS


def repricing_cost(instance: BaseInstance, model: Model) -> float:
    """Of a policy that looks at every edge at each step."""
    return market_of(instance).arrivals.horizon * (instance.num_edges + _STEP_EDGES) / _QUICK_REPRICING


def _has_equal_weights(instance: BaseInstance, model: Model) -> bool:
    return len(set(instance.w.tolist())) == 1


def plain_rule(instance: BaseInstance, model: Model) -> str:
    return "greedy-expected"


CONTROL_VARIATE = f"{__name__}.control_variate:MarketControlVariate"
ROUGH_CONTROL_VARIATE = f"{__name__}.control_variate:RoughControlVariate"
METHODS: tuple[MethodSpec, ...] = (
    RANDOM,
    *GREEDIES,
    PolicySpec(
        "best-list",
        f"{__name__}.best_list:BestList",
        supports=CAPACITIES_AND_WINDOWS,
        summary="Makes the offers that earn most from the present buyer, with no thought of later ones",
        default=True,
        deterministic=True,
    ),
    PolicySpec(
        "priced",
        f"{__name__}.best_list:Priced",
        supports=CAPACITIES_AND_WINDOWS,
        summary="Makes the offers that earn most from the present buyer, after subtracting what each item is worth "
        "to later ones",
        default=True,
        deterministic=True,
    ),
    PolicySpec(
        "mean-field",
        f"{__name__}.mean_field:MeanField",
        supports=CAPACITIES_AND_WINDOWS,
        summary="As priced, but estimates the items' worth afresh before each offer, from what is still unsold",
        deterministic=True,
        cost=repricing_cost,
    ),
    PolicySpec(
        "least-demanded",
        f"{__name__}.least_demanded:LeastDemanded",
        supports=CAPACITIES_AND_WINDOWS,
        summary="Offers the item that later buyers need least, whatever its chance and weight. Each of them spreads "
        "her need evenly over her unsold items",
        default=True,
        deterministic=True,
        suits=_has_equal_weights,
    ),
    PolicySpec(
        "matching",
        f"{__name__}.matching:OnlineMatching",
        supports=CAPACITIES,
        summary="Pairs each type of buyer with one item in advance, and offers it to the first buyer of that type",
        source=f"{ADAMCZYK} §4.1",
        guarantee="Without capacities and for any δ, (1 − 1/e)·δ times "
        "what the bound lp earns on edges with a chance of at least δ",
        default=True,
        cost=quick_up_to(10_000),
    ),
    PolicySpec(
        "online-lp",
        f"{__name__}.lp_based:online_lp",
        summary="Draws each buyer's offers at random as a linear program suggests, and skips some to even out their "
        "chances",
        source=f"{ADAMCZYK} §4",
        guarantee="0.24 of the bound lp",
        default=True,
    ),
    PolicySpec(
        "online-main",
        f"{__name__}.lp_based:online_main",
        summary="Draws offers as a linear program suggests, or pairs types with items in advance, whichever has the "
        "better guarantee on this market",
        source=f"{ADAMCZYK} §4.1",
        guarantee="0.245 of the bound lp",
        default=True,
    ),
    PolicySpec(
        "online-lists",
        f"{__name__}.lists:OnlineLists",
        summary="Draws each buyer's whole list of offers at random, as a linear program over such lists suggests",
        source="Brubach, Grammel, Ma and Srinivasan",
        guarantee="1 − 1/e of the optimum",
    ),
    optimal_spec(
        f"{__name__}.optimal:OnlineOptimal",
        "The best possible policy, found by searching every outcome. For tiny markets only",
        _exact_cost,
        CAPACITIES_AND_WINDOWS,
    ),
    BoundSpec(
        "lp",
        f"{__name__}.lp:lp_bound",
        supports=CAPACITIES_AND_WINDOWS,
        summary="A linear program in which buyers and items keep to their limits only on average",
        source=f"{ADAMCZYK} §4",
        default=True,
        cost=quick_up_to(MAX_LP_EDGES),
    ),
    BoundSpec(
        "best",
        f"{__name__}.prices:best_bound",
        supports=CAPACITIES_AND_WINDOWS,
        summary="A linear program that follows, step by step, each item's chance of being unsold",
        default=True,
    ),
    hindsight_spec(
        f"{__name__}.hindsight.bound:hindsight_bound", _exact_cost, _hindsights_cost, CAPACITIES_AND_WINDOWS
    ),
    omniscient_spec(factory=f"{__name__}.omniscient:omniscient_bound", supports=CAPACITIES_AND_WINDOWS),
    optimum_spec(f"{__name__}.optimal:optimum", _exact_cost, CAPACITIES_AND_WINDOWS),
    PROBES,
)
