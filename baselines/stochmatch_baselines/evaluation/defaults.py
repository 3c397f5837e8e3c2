"""What a table holds when the user names nothing: whatever is quick at the instance's size."""

import numpy as np

from stochmatch_env import Instance, Model
from stochmatch_env.instances.base import BaseInstance
from stochmatch_env.instances.market import market_of

from ..graphs import components
from ..policies.registry import policy_specs

MAX_LP_EDGES = 50_000
_MAX_EDGES = {"matching": 10_000, "lp-main": 5_000, "lp-order": MAX_LP_EDGES, "agent": MAX_LP_EDGES}
_DETERMINISTIC = (
    "greedy",
    "greedy-weight",
    "greedy-expected",
    "lp-order",
    "optimal",
    "round-greedy",
    "best-list",
    "agent",
)


def optimum_is_quick(instance: BaseInstance, model: Model) -> bool:
    if model.name == "online":
        market = market_of(instance)
        return 2 ** len(np.unique(market.item)) * market.horizon * instance.num_edges <= 5_000_000
    if model.name == "rounds":
        return instance.num_edges <= (20 if model.rounds <= 2 else 14)
    if model.name == "query" or instance.num_edges > 5000:
        return False
    parts = components(instance.edges, np.arange(instance.num_edges))
    return all(len(part) <= (32 if np.median(instance.patience[instance.edges[part]]) <= 3 else 22) for part in parts)


def default_policies(instance: BaseInstance, model: Model, exact: bool) -> list[str]:
    names = [spec.name for spec in policy_specs() if spec.default and model.name in spec.models]
    dropped = {name for name, limit in _MAX_EDGES.items() if instance.num_edges > limit}
    if not optimum_is_quick(instance, model):
        dropped.add("optimal")
    if model.name != "commit":
        dropped.add("agent")  # The shipped weights play the commit model.
    if model.name == "query" and (instance.patience >= instance.degree).all() and model.round_size is None:
        dropped |= {"random", "greedy", "greedy-weight", "greedy-expected"}  # They would simply test everything.
    if exact:
        also = {"commit": ["matching"], "query": ["nonadaptive", *["adaptive"] * isinstance(instance, Instance)]}
        dropped |= set(names) - {*_DETERMINISTIC, *also.get(model.name, [])}
    return sorted((name for name in names if name not in dropped), key=lambda name: name == "optimal")


def default_bounds(instance: BaseInstance, model: Model) -> list[str]:
    kinds = {"online": ["lp"], "query": ["omniscient"]}.get(model.name, ["lp", "best"])
    if instance.num_edges > MAX_LP_EDGES and model.name != "query":
        return ["best"] if model.name == "commit" else []
    return kinds + ["optimum"] * optimum_is_quick(instance, model)


def default_episodes(instance: BaseInstance, model: Model) -> int:
    """1000 on small graphs; fewer on larger ones, where each episode costs more and varies less."""
    if model.name == "query" and instance.edges.shape[1] > 2:
        return int(np.clip(10_000 // (instance.num_edges + 1), 5, 200))
    return int(np.clip(30_000 // (instance.num_edges + 1), 8, 1000))
