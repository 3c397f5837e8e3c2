"""People who come and go: the simulator against a continuous model, the bound's slack, and other sizes."""

from argparse import Namespace
from typing import Any

import gymnasium
import numpy as np
from joblib import Parallel, delayed

from stochmatch_baselines import make_policy
from stochmatch_baselines.estimation.statistics import estimate
from stochmatch_env import Instance, Model
from stochmatch_env.arrays import Array

from .grid import bound_cells, lead, policy_cells, run_groups, share, unseen
from .markdown import print_table, with_margin

_DEGREE = 5  # The newcomers in one mean stay whom a person would accept: d in Akbarpour, Li and Oveis Gharan.
_CHAIN_LOSSES = {"round-greedy": 0.1165, "round-urgent": 0.0387}  # From their Markov chains, at 1,000 arrivals.
_MARGIN = 4  # Mean stays at each end of a market whose people are not counted, since the pool is not steady there.
_FAMILIES = "turnover", "riders", "hard-and-easy", "shifts"
_TINY: dict[str, Any] = {"vertices": 8, "edges": 12, "arrival_chance": 0.25}


def continuous_market(
    rng: np.random.Generator, arrivals: int, rounds: int, stays: int
) -> tuple[Instance, Model, Array]:
    """It lasts so many mean stays, with so many arrivals and rounds in each. The array says who is counted.

    People know their last round, and any two who meet accept each other with the chance d / `arrivals`.
    """
    comes = np.sort(rng.uniform(0, stays, rng.poisson(arrivals * stays)))
    leaves = comes + rng.exponential(size=len(comes))
    later = comes.searchsorted(leaves) - np.arange(len(comes)) - 1  # Those who come while each is there.
    edges = [
        (u, u + 1 + offset)
        for u, count in enumerate(later)
        for offset in rng.choice(count, rng.binomial(count, _DEGREE / arrivals), replace=False)
    ]
    market = Instance(
        edges, 1, vertices=len(comes), first_step=np.ceil(rounds * comes), last_step=np.ceil(rounds * leaves)
    )
    return market, Model("rounds", rounds * stays), (comes > _MARGIN) & (comes < stays - _MARGIN)


def perished(market: Instance, model: Model, is_counted: Array, policy: str) -> float:
    """The share who leave unmatched."""
    env = gymnasium.make("StochMatchRounds-v0", instance=market, rounds=model.rounds).unwrapped
    player, is_matched = make_policy(policy, market, model=model), np.zeros(market.num_vertices, bool)
    observation, over = env.reset(seed=0)[0], False
    while not over:
        action = player.act(observation)
        is_matched[market.edges[action : action + 1]] = True  # Every probe succeeds.
        observation, _, over, _, _ = env.step(action)
    return float(1 - is_matched[is_counted].mean())


def _loss(policy: str, seed: int) -> float:
    return perished(*continuous_market(np.random.default_rng(seed), arrivals=1000, rounds=500, stays=16), policy)


def _continuous(arguments: Namespace) -> None:
    rows = []
    for policy, theirs in _CHAIN_LOSSES.items():
        losses = estimate(np.array(Parallel(arguments.jobs)(delayed(_loss)(policy, seed) for seed in range(12))))
        rows.append([f"`{policy}`", with_margin(losses.mean, losses.half_width, 4), theirs])
    print_table("The continuous model", ["Policy", "Share who leave unmatched", "By the Markov chain"], rows)


def _slack(arguments: Namespace) -> None:
    rows, model = [], Model("rounds", 8)
    for family in _FAMILIES[:3]:
        graphs = unseen(family, 12, **_TINY)
        groups = {kind: bound_cells(graphs, kind, model) for kind in ("optimum", "best")}
        groups["hindsight"] = bound_cells(graphs, "hindsight", model, 500)
        groups |= {name: policy_cells(graphs, name, 1000, model) for name in ("optimal", "network", "priced")}
        found = run_groups(groups, arguments)
        shares = [share(found[name], found["optimum"]) for name in ("network", "priced")]
        shares += [share(found["optimal"], found[kind]) for kind in ("hindsight", "best")]
        rows.append([f"`{family}`", *(with_margin(each.mean, each.half_width) for each in shares)])
    headings = "`network` / `optimum`", "`priced` / `optimum`", "`optimal` / `hindsight`", "`optimal` / `best`"
    print_table("Tiny markets", ["Family", *headings], rows)


def _sizes(arguments: Namespace) -> None:
    rows, model = [], Model("rounds", 20)
    for vertices, count, episodes in (30, 4, 500), (120, 3, 300), (1000, 1, 80):
        graphs = [graph for family in _FAMILIES for graph in unseen(family, count, vertices=vertices)]
        groups = {name: policy_cells(graphs, name, episodes, model) for name in ("network", "priced", "round-greedy")}
        found = run_groups(groups | {"hindsight": bound_cells(graphs, "hindsight", model)}, arguments)
        leads = [str(lead(found["network"], found[rival])) for rival in ("priced", "round-greedy")]
        rows.append([f"{vertices:,}", with_margin(*share(found["network"], found["hindsight"])[:2]), *leads])
    print_table("Sizes", ["People", "Share of `hindsight`", "Lead over `priced`", "Lead over `round-greedy`"], rows)


def run(arguments: Namespace) -> None:
    for part in _continuous, _slack, _sizes:
        part(arguments)
