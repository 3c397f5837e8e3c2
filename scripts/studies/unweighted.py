"""The online policies on a large market of equal, sure sales, in which some vertices have far more edges than most."""

from argparse import Namespace

import numpy as np

from stochmatch_env import UNLIMITED, Instance, Model
from stochmatch_env.randomness import Purpose, stream

from .grid import lead, policy_cells, run_groups
from .markdown import print_table

_SIDE, _EDGES = 800, 20_000  # The vertices of a side, and the edges.
_TAIL = 2.0  # Of the Pareto law of the vertices' appeal.
_RULE, _OTHERS, _EPISODES = "least-demanded", ("priced", "network", "agent"), 8


def _market(side: int, edges: int) -> Instance:
    rng = stream(0, Purpose.BENCHMARK_INSTANCES, side)
    appeal = 1 + rng.pareto(_TAIL, side)
    chances = np.outer(appeal, appeal).ravel()
    item, buyer = np.divmod(rng.choice(side**2, edges, replace=False, p=chances / chances.sum()), side)
    patience, rates = np.repeat([UNLIMITED, 1], side), np.repeat([np.nan, 1], side)
    return Instance(np.column_stack([item, side + buyer]), 1, 1, patience, vertices=2 * side, rates=rates)


def run(arguments: Namespace) -> None:
    market = [_market(_SIDE, _EDGES)]
    groups = {name: policy_cells(market, name, _EPISODES, Model("online")) for name in (_RULE, *_OTHERS)}
    scores = run_groups(groups, arguments)
    print_table(
        f"The lead over {_RULE}", ("Policy", "Lead"), [(name, lead(scores[name], scores[_RULE])) for name in _OTHERS]
    )
