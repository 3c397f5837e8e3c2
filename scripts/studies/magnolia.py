"""The table of Hayderi, Saberi, Vitercik and Wikum (MAGNOLIA, ICML 2024), in their metric, with our policies.

An episode's score is the weight matched over the offline optimum of the same arrivals. Episodes in which that optimum
is 0 are left out. Scores are averaged within an instance, and then over the instances.
"""

from argparse import Namespace

import numpy as np
from joblib import Parallel, delayed

from stochmatch_baselines import evaluate
from stochmatch_baselines.estimation.statistics import coin_keys
from stochmatch_baselines.models.online.omniscient import offline_optima
from stochmatch_env import BaseInstance
from stochmatch_env.generators.mixtures import timed_families
from stochmatch_env.randomness import Purpose, stream

from .markdown import print_table

_BUYERS, _ITEMS, _INSTANCES, _EPISODES = 20, 10, 400, 32
_POLICIES = "greedy-weight", "priced", "network", "agent", "optimal"
_STANDARD_ERRORS = 1.96
_PUBLISHED = {  # The saved output of the notebook in the authors' repository.
    "Their greedy": (0.881, 0.883, 0.905, 0.857, 0.885, 0.911, 0.938, 0.922, 0.924),
    "MAGNOLIA": (0.945, 0.943, 0.949, 0.937, 0.944, 0.955, 0.978, 0.961, 0.950),
}


def scores(instance: BaseInstance, seed: int) -> list[float]:
    """Of each policy."""
    offline = offline_optima(instance, coin_keys(seed, _EPISODES))
    counted = offline > 0
    played = (
        evaluate(instance, each, model="online", episodes=_EPISODES, seed=seed, reward="realized") for each in _POLICIES
    )
    return [float((score.returns[counted] / offline[counted]).mean()) for score in played]


def run(arguments: Namespace) -> None:
    families, rng = timed_families(_BUYERS, _ITEMS), stream(0, Purpose.BENCHMARK_INSTANCES, _BUYERS)
    instances = [make()(rng) for make in families.values() for _ in range(_INSTANCES)]
    found = Parallel(arguments.jobs)(delayed(scores)(instance, seed) for seed, instance in enumerate(instances))
    by_policy = np.reshape(found, (len(families), _INSTANCES, len(_POLICIES))).transpose(2, 0, 1)
    margins = _STANDARD_ERRORS * by_policy.std(2, ddof=1).max(1) / np.sqrt(_INSTANCES)
    rows = [(name, *(f"{each:.3f}" for each in row), "") for name, row in _PUBLISHED.items()]
    for name, row, margin in zip(_POLICIES, by_policy.mean(2), margins, strict=True):
        rows.append((f"`{name}`", *(f"{each:.3f}" for each in row), f"{np.ceil(1000 * margin) / 1000:.3f}"))
    print_table("Share of the offline optimum", ("", *families, "Widest margin"), rows)
