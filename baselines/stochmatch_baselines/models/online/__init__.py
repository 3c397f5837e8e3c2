"""The online model's policies and bounds."""

import numpy as np

from stochmatch_env import BaseInstance, Model
from stochmatch_env.models.online import market_of

from ...methods.shared_specs import ADAMCZYK, GREEDIES, MAX_LP_EDGES, RANDOM, optimal_spec, optimum_spec, quick_up_to
from ...methods.spec import BoundSpec, MethodSpec, PolicySpec
from .prices import Prices, solve_prices

__all__ = ["CONTROL_VARIATE", "METHODS", "Prices", "solve_prices"]

_QUICK_WORK = 5_000_000  # 2^items × arrivals × edges


def _exact_cost(instance: BaseInstance, model: Model) -> float:
    market = market_of(instance)
    return 2.0 ** min(len(np.unique(market.item)), 100) * market.arrivals.horizon * instance.num_edges / _QUICK_WORK


CONTROL_VARIATE = f"{__name__}.control_variate:MarketControlVariate"
METHODS: tuple[MethodSpec, ...] = (
    RANDOM,
    *GREEDIES,
    PolicySpec(
        "best-list",
        f"{__name__}.best_list:BestList",
        summary="The best list of offers for the present buyer alone",
        default=True,
        deterministic=True,
    ),
    PolicySpec(
        "priced",
        f"{__name__}.best_list:Priced",
        summary="The best list once each item is charged its price in the time-indexed LP",
        default=True,
        deterministic=True,
    ),
    PolicySpec(
        "matching",
        f"{__name__}.matching:OnlineMatching",
        summary="Offers a type's first arrival her partner in a heaviest matching",
        source=f"{ADAMCZYK} §4.1",
        guarantee="(1 − 1/e)·δ × the part of lp on edges with p ≥ δ",
        default=True,
        cost=quick_up_to(10_000),
    ),
    PolicySpec(
        "online-lp",
        f"{__name__}.lp_based:online_lp",
        summary="LP rounding with clocks, dumping and simulated probes",
        source=f"{ADAMCZYK} §4",
        guarantee="0.24 of lp",
        default=True,
    ),
    PolicySpec(
        "online-main",
        f"{__name__}.lp_based:online_main",
        summary="online-lp or matching, at δ = 0.74",
        source=f"{ADAMCZYK} §4.1",
        guarantee="0.245 of lp",
        default=True,
    ),
    PolicySpec(
        "online-lists",
        f"{__name__}.lists:OnlineLists",
        summary="Draws each arrival's list from the LP over lists, and simulates the offer of a sold item",
        source="Brubach, Grammel, Ma and Srinivasan",
        guarantee="1 − 1/e of that LP, and so of the optimum",
    ),
    optimal_spec(f"{__name__}.optimal:OnlineOptimal", "Exact dynamic programming; tiny markets only", _exact_cost),
    BoundSpec(
        "lp",
        f"{__name__}.lp:lp_bound",
        summary="LP-ONL",
        source=f"{ADAMCZYK} §4",
        default=True,
        cost=quick_up_to(MAX_LP_EDGES),
    ),
    BoundSpec(
        "best", f"{__name__}.prices:best_bound", summary="LP-ONL indexed by time, over lists of offers", default=True
    ),
    optimum_spec(f"{__name__}.optimal:optimum", _exact_cost),
)
