"""Scoring one policy on one instance, and comparing two scores."""

import os
from dataclasses import dataclass, field

import numpy as np

from stochmatch_env import InputError, Model
from stochmatch_env.arrays import Array
from stochmatch_env.envs.conventions import REWARDS
from stochmatch_env.errors import unknown, wrong_type
from stochmatch_env.instances.base import BaseInstance
from stochmatch_env.randomness import Purpose, stream
from stochmatch_env.rules.model import GAMES, as_model

from ..policies.base import Policy, as_policy
from ..policies.registry import make_policy
from .enumeration import enumerate_policy
from .sampling import Estimate, coin_keys, estimate
from .simulator import simulate


@dataclass(frozen=True)
class Score:
    """A policy's expected reward. An exact score has no episodes and no error."""

    mean: float
    stderr: float
    half_width: float  # Of the 95% interval.
    probes: float  # In an average episode.
    seconds_per_decision: float
    seed: int
    returns: Array = field(repr=False, compare=False)  # Of each episode.

    @property
    def episodes(self) -> int:
        return len(self.returns)


def evaluate(
    instance: BaseInstance,
    policy: str | os.PathLike[str] | Policy,
    *,
    model: Model | str = "commit",
    episodes: int = 1000,
    seed: int = 0,
    exact: bool = False,
    reward: str = "expected",
) -> Score:
    """Score a policy, or its name. Every policy meets the same realizations under the same seed.

    Each episode counts p·w for every probe made, which has the mean of the realized reward and usually
    less noise. Where nearly every vertex ends up matched, `reward="realized"` is the steadier one.
    With `exact`, a deterministic policy's outcomes are enumerated instead.
    """
    model = as_model(model)
    if reward not in REWARDS:
        raise unknown("reward", reward, REWARDS)
    GAMES[model.name].check(instance)
    policy = make_policy(policy, instance, model=model) if isinstance(policy, str | os.PathLike) else as_policy(policy)
    if exact:
        value, probes, seconds = enumerate_policy(instance, policy, model)
        return Score(value, 0.0, 0.0, probes, seconds, seed, np.zeros(0))
    tally = simulate(instance, policy, model, coin_keys(seed, episodes), stream(seed, Purpose.POLICY))
    seconds = tally.seconds / max(tally.decisions, 1)
    returns = tally.returns[:, REWARDS.index(reward)].copy()
    return Score(*estimate(returns), tally.probes / episodes, seconds, seed, returns)


def paired_difference(first: Score, second: Score) -> Estimate:
    """`first` minus `second` as (mean, stderr, half_width), from scores with the same seed and episodes."""
    for score in first, second:
        if not isinstance(score, Score):
            raise wrong_type("each score", score, "a Score, as evaluate returns")
    if (first.seed, first.episodes) != (second.seed, second.episodes):
        raise InputError("paired scores need the same seed and the same number of episodes")
    return estimate(first.returns - second.returns) if first.episodes else Estimate(first.mean - second.mean, 0.0, 0.0)
