"""The online model's policies and bounds."""

from stochmatch_env import BaseInstance, Model

from ...methods.shared_specs import (
    ADAMCZYK,
    CAPACITIES,
    GREEDIES,
    MAX_LP_EDGES,
    PROBES,
    RANDOM,
    optimal_spec,
    optimum_spec,
    quick_up_to,
)
from ...methods.spec import BoundSpec, MethodSpec, PolicySpec
from .prices import Prices, solve_prices
from .solver import solving_work

__all__ = ["CONTROL_VARIATE", "METHODS", "Prices", "solve_prices"]

_QUICK_WORK = 5_000_000


def _exact_cost(instance: BaseInstance, model: Model) -> float:
    return solving_work(instance) / _QUICK_WORK


def plain_rule(instance: BaseInstance, model: Model) -> str:
    return "greedy-expected"


CONTROL_VARIATE = f"{__name__}.control_variate:MarketControlVariate"
METHODS: tuple[MethodSpec, ...] = (
    RANDOM,
    *GREEDIES,
    PolicySpec(
        "best-list",
        f"{__name__}.best_list:BestList",
        supports=CAPACITIES,
        summary="Makes the offers that earn most from the present buyer, with no thought of later ones",
        default=True,
        deterministic=True,
    ),
    PolicySpec(
        "priced",
        f"{__name__}.best_list:Priced",
        supports=CAPACITIES,
        summary="Makes the offers that earn most from the present buyer, after subtracting what each item is worth "
        "to later ones",
        default=True,
        deterministic=True,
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
    ),
    BoundSpec(
        "lp",
        f"{__name__}.lp:lp_bound",
        supports=CAPACITIES,
        summary="A linear program in which buyers and items keep to their limits only on average",
        source=f"{ADAMCZYK} §4",
        default=True,
        cost=quick_up_to(MAX_LP_EDGES),
    ),
    BoundSpec(
        "best",
        f"{__name__}.prices:best_bound",
        supports=CAPACITIES,
        summary="A linear program that follows, step by step, each item's chance of being unsold",
        default=True,
    ),
    optimum_spec(f"{__name__}.optimal:optimum", _exact_cost),
    PROBES,
)
