"""Scoring one policy on one instance, and comparing two scores."""

import os
from dataclasses import dataclass, field

import numpy as np

from stochmatch_env import BaseInstance, InputError, Model
from stochmatch_env.core import REWARDS, FloatArray, Purpose, as_model, stream, unknown, wrong_type

from ..catalogue import make_policy
from ..methods.policy import Policy, as_policy
from ..statistics import Estimate, coin_keys, estimate
from .enumeration import enumerate_policy
from .simulator import simulate


@dataclass(frozen=True)
class Score:
    """A policy's expected reward. An exact score has no episodes and no error.

    Attributes:
        mean: the expected reward.
        stderr: its standard error.
        half_width: of its 95% interval.
        probes: in an average episode.
        seconds_per_decision: the time spent in the policy.
        seed: of the episodes.
        returns: of each episode.

    Examples:
        >>> from stochmatch_env import generate
        >>> score = evaluate(generate("k4"), "greedy", episodes=500)
        >>> score.episodes, abs(score.mean - 1.608) < 2 * score.half_width
        (500, True)
    """

    mean: float
    stderr: float
    half_width: float
    probes: float
    seconds_per_decision: float
    seed: int
    returns: FloatArray = field(repr=False, compare=False)

    @property
    def episodes(self) -> int:
        """The number of episodes played."""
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
    """Score a policy. Every policy meets the same realizations under the same seed.

    Sampling takes time linear in the episodes. Enumeration takes up to 100 edges and 400,000 outcomes.

    Args:
        instance: what is played.
        policy: a `Policy`, or a name or checkpoint as `make_policy` takes them.
        model: the process, or its name.
        episodes: how many to sample.
        seed: for the coins and for the policy's own randomness.
        exact: follow every outcome of a deterministic policy instead.
        reward: "expected" counts p·w for every probe made, which has the mean of the "realized" reward and
            usually less noise. Where nearly every vertex ends up matched, "realized" is the steadier one.

    Returns:
        The mean, with its interval and each episode's return.

    Raises:
        InputError: if the policy is unknown, chooses an illegal action, or is not deterministic under `exact`.
        TooLargeError: if enumeration, or an exact policy, is past its limit.

    Examples:
        >>> from stochmatch_env import generate
        >>> round(evaluate(generate("path"), "optimal", exact=True).mean, 2)
        1.81
    """
    model = as_model(model)
    if reward not in REWARDS:
        raise unknown("reward", reward, REWARDS)
    model.spec.game.check(instance)
    policy = make_policy(policy, instance, model=model) if isinstance(policy, str | os.PathLike) else as_policy(policy)
    if exact:
        value, probes, seconds = enumerate_policy(instance, policy, model)
        return Score(value, 0.0, 0.0, probes, seconds, seed, np.zeros(0))
    tally = simulate(instance, policy, model, coin_keys(seed, episodes), stream(seed, Purpose.POLICY))
    seconds = tally.seconds / max(tally.decisions, 1)
    returns = tally.returns[:, REWARDS.index(reward)].copy()
    return Score(*estimate(returns), tally.probes / episodes, seconds, seed, returns)


def paired_difference(first: Score, second: Score) -> Estimate:
    """Compare two policies episode by episode, which cancels the luck that they share.

    Args:
        first: a score.
        second: a score on the same instance, with the same seed and episodes.

    Returns:
        `first` minus `second`.

    Raises:
        InputError: if their seeds or episodes differ.

    Examples:
        >>> from stochmatch_env import generate
        >>> gap = paired_difference(*(evaluate(generate("path"), name) for name in ("optimal", "greedy")))
        >>> gap.mean > gap.half_width
        True
    """
    for score in first, second:
        if not isinstance(score, Score):
            raise wrong_type("each score", score, "a Score, as evaluate returns")
    if (first.seed, first.episodes) != (second.seed, second.episodes):
        raise InputError("paired scores need the same seed and the same number of episodes")
    return estimate(first.returns - second.returns) if first.episodes else Estimate(first.mean - second.mean, 0.0, 0.0)
