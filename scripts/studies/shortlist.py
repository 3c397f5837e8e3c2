"""What the commit agent's network earns on dense markets, by which of their edges it is shown."""

from argparse import Namespace
from collections.abc import Callable

import numpy as np
from joblib import Parallel, delayed

from stochmatch_agents.runtime.agent import Agent
from stochmatch_agents.runtime.checkpoints import read_checkpoint
from stochmatch_agents.runtime.compiled import CompiledScorer
from stochmatch_agents.runtime.inputs import SHORTLISTED
from stochmatch_agents.runtime.scorer import Scorer
from stochmatch_baselines import Score, evaluate
from stochmatch_env import BaseInstance, Model, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.generators.staffing import CHANCES

from .grid import lead, unseen
from .markdown import print_table

_SIZES = {"workers": 70, "jobs": 70, "edges": 2100}, {"workers": 100, "jobs": 30, "edges": 1000, "copies": 3}
_EPISODES, _BEST_EDGES = 24, 6


def _all_edges(batch: Observation) -> Array:
    return batch["action_mask"][:, :-1] > 0


def _best_by_expected_weight(batch: Observation) -> Array:
    kept = np.zeros_like(_all_edges(batch))
    for row, is_legal in enumerate(_all_edges(batch)):
        order = np.argsort(-batch["p"][row] * batch["w"][row], kind="stable")
        order = order[is_legal[order]]
        ends = batch["edges"][row, order]
        for vertex in np.unique(ends):
            kept[row, order[(ends == vertex).any(1)][:_BEST_EDGES]] = True
    return kept


class _Shown:
    """A scorer that is shown other edges than its own shortlist."""

    def __init__(self, scorer: Scorer, shown: Callable[[Observation], Array]) -> None:
        self.scorer, self.shown, self.model, self.edge_work = scorer, shown, scorer.model, scorer.edge_work

    def score(self, batch: Observation) -> tuple[Array, Array]:
        mask = batch["action_mask"].copy()
        mask[:, :-1] = self.shown(batch)
        return self.scorer.score(batch | {"action_mask": mask, SHORTLISTED: np.ones((len(mask), 1), np.int8)})


def _score(market: BaseInstance, shown: Callable[[Observation], Array] | None, seed: int) -> Score:
    stored = read_checkpoint("pretrained", "commit")
    assert stored.architecture is not None
    scorer = CompiledScorer(stored.architecture, stored.weights)
    agent = Agent(market, Model(), _Shown(scorer, shown) if shown else scorer)
    return evaluate(market, agent, episodes=_EPISODES, seed=seed)


def run(arguments: Namespace) -> None:
    markets = [unseen("staffing", 1, chances=chances, **size)[0] for chances in CHANCES for size in _SIZES]
    everything, by_weight, by_price = (
        Parallel(arguments.jobs)(delayed(_score)(market, shown, seed) for seed, market in enumerate(markets))
        for shown in (_all_edges, _best_by_expected_weight, None)
    )
    rows = [
        (f"Each vertex's {_BEST_EDGES} best edges by p·w", str(lead(by_weight, everything))),
        ("The shortlist by prices", str(lead(by_price, everything))),
    ]
    print_table("Against seeing every edge", ("The network sees", "Gain"), rows)
