"""Specs that several models list, and the parts that specs are made of."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from stochmatch_env import BaseInstance, Model

from .spec import BoundSpec, PolicySpec

CHEN, ADAMCZYK, COSTELLO, BLUM = "Chen et al.", "Adamczyk et al.", "Costello et al.", "Blum et al."
MAX_LP_EDGES = 50_000
_MAX_HINDSIGHT_EDGES = 10_000

Cost: TypeAlias = Callable[[BaseInstance, Model], float]


def _share_of_edges(limit: int, instance: BaseInstance, model: Model) -> float:
    return instance.num_edges / limit


def quick_up_to(edges: int) -> Cost:
    """A cost that reaches 1 at so many edges."""
    return partial(_share_of_edges, edges)


def _choices_matter(instance: BaseInstance, model: Model) -> bool:
    return model.spec.choices_matter(instance, model)


def _ranking(name: str, function: str, **texts: Any) -> PolicySpec:
    factory = f"stochmatch_baselines.orderings.greedy:{function}"
    return PolicySpec(name, factory, default=True, deterministic=True, suits=_choices_matter, **texts)


def optimal_spec(factory: str, summary: str, cost: Cost) -> PolicySpec:
    texts: dict[str, Any] = {"summary": summary, "guarantee": "the optimum"}
    return PolicySpec("optimal", factory, default=True, deterministic=True, cost=cost, needs_settings=True, **texts)


def optimum_spec(factory: str, cost: Cost) -> BoundSpec:
    return BoundSpec("optimum", factory, summary="The value of the best policy", default=True, cost=cost)


def _is_slow(cost: Cost, instance: BaseInstance, model: Model) -> bool:
    return cost(instance, model) > 1


def hindsight_spec(factory: str, summary: str, optimums_cost: Cost) -> BoundSpec:
    """A default table has it only where the optimum is out of reach."""
    return BoundSpec(
        "hindsight",
        factory,
        summary=summary,
        source="Brown, Smith and Sun",
        default=True,
        deterministic=False,
        cost=quick_up_to(_MAX_HINDSIGHT_EDGES),
        suits=partial(_is_slow, optimums_cost),
    )


def omniscient_spec(default: bool = False) -> BoundSpec:
    summary = "The expected best packing when all coins are known"
    factory = "stochmatch_baselines.relaxations.omniscient:omniscient_bound"
    return BoundSpec("omniscient", factory, summary=summary, default=default, deterministic=False)


RANDOM = PolicySpec(
    "random",
    "stochmatch_baselines.orderings.uniform:random_policy",
    summary="A uniformly random legal edge, while there is one",
    default=True,
    suits=_choices_matter,
)
GREEDIES = (
    _ranking(
        "greedy",
        "by_probability",
        summary="By falling p",
        source=f"{CHEN} §3",
        guarantee="commit, equal weights: 1/2 of the optimum (Adamczyk 2011; the source proves 1/4)",
    ),
    _ranking("greedy-weight", "by_weight", summary="By falling w"),
    _ranking("greedy-expected", "by_expected_weight", summary="By falling p·w"),
)
