"""Scoring one policy on one instance, and comparing two scores."""

import math
import os
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stochmatch_env import BaseInstance, Exchanges, InputError, Instance, Model, TooLargeError
from stochmatch_env.arrays import FloatArray
from stochmatch_env.errors import notify, option, wrong_type
from stochmatch_env.files import as_truth
from stochmatch_env.games import as_model, without_cost
from stochmatch_env.randomness import Purpose, stream

from ..catalogue import make_policy
from ..estimation.rare_events import greatest_swing, rare_effect
from ..estimation.statistics import MISSABLE, Estimate, coin_keys, estimate, paired_estimate, with_allowance
from ..methods.adapters import adapt
from ..methods.policy import Policy
from .budget import DEFAULT_PRECISION, check_precision, episodes_for
from .enumeration import Enumerated, enumerate_policy
from .returns import ReturnEstimator, check_reward
from .simulator import Rollouts, simulate

_PLAIN_EPISODES = 1000
_CHEAP_EDGES, _CHEAP_OUTCOMES = 32, 4000  # Where enumeration is tried unasked, and how far.
_EPISODES_FOR_PROBES = 32  # Beside a value that the policy knows.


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
        unseen: how far events that the episodes may have missed could move the mean. `half_width` allows for it.
        arcs: the distinct arcs that an average episode tests, if it is sampled on a pool's `Exchanges`; else None.
        matches: the edges that an average episode matches; in screening, its transplants.
        matches_half_width: of the 95% interval of `matches`. It may be sampled even if the mean is exact.
        probes_half_width: the same for `probes`.
        played: for `agent`, the policy that it chose to play.
        is_misled: whether the outcomes followed a truth with other chances than those that the policy saw.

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
    unseen: float = 0.0
    arcs: float | None = None
    matches: float | None = None
    matches_half_width: float = 0.0
    probes_half_width: float = 0.0
    played: str | None = None
    is_misled: bool = False

    @property
    def episodes(self) -> int:
        """The number of episodes played."""
        return len(self.returns)


def evaluate(
    instance: BaseInstance,
    policy: str | os.PathLike[str] | Policy | Any,
    *,
    model: Model | str = "commit",
    episodes: int | None = None,
    seed: int = 0,
    exact: bool = False,
    reward: str = "steady",
    precision: float | None = None,
    truth: Instance | str | os.PathLike[str] | None = None,
) -> Score:
    """Score a policy. Every policy meets the same realizations under the same seed.

    Sampling takes time linear in the episodes. Enumeration takes up to 100 edges and 400,000 outcomes.

    Args:
        instance: what is played.
        policy: a `Policy`; a name or checkpoint as `make_policy` takes them; a function from an observation to an
            action; or a Stable-Baselines3 model, whose observations are padded to the size that it was trained on.
        model: the process, or its name.
        episodes: sample just so many. Without this or `precision`, "steady" samples to a precision of 0.002, and the
            other rewards play 1000.
        seed: for the coins and for the policy's own randomness.
        exact: follow every outcome of a deterministic policy instead.
        reward: what an episode counts; all have the same mean. "realized" is the weight matched, "expected" is p·w
            for every probe made, and "steady" is that less control variates, which leaves far less noise.
        precision: the wanted half-width as a share of the mean, within a fixed budget of work. If it is given, a
            value that is cheap to find exactly is not sampled.
        truth: an instance or a file with the same edges, whose chances or column of outcomes decide what happens.
            The policy sees only `instance`.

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
    check_reward(reward)
    check_precision(precision, episodes)
    model.check(instance)
    real = None if truth is None else as_truth(instance, truth, model)
    real = None if real == instance else real
    policy = (
        make_policy(policy, instance, model=model)
        if isinstance(policy, str | os.PathLike)
        else adapt(policy, instance, model)
    )
    if exact:
        score = _exact(enumerate_policy(instance, policy, model, real), seed)
    else:
        known = None if precision is None else cheaply_exact(instance, policy, model, seed, real)
        score = known or sample(instance, policy, model, episodes, seed, reward, precision, truth=real)
    return replace(score, played=policy.played if isinstance(policy, Policy) else None, is_misled=real is not None)


def sample(
    instance: BaseInstance,
    policy: Policy,
    model: Model,
    episodes: int | None,
    seed: int,
    reward: str = "steady",
    precision: float | None = None,
    most_work: float = math.inf,
    truth: BaseInstance | None = None,
) -> Score:
    """As `evaluate`, but never exactly. `most_work` lowers the policy's budget."""
    wanted = check_precision(precision, episodes)
    estimator, out_of_budget = ReturnEstimator(instance, policy, model, reward, truth), False
    if episodes is None and precision is None and reward != "steady":
        episodes = _PLAIN_EPISODES
    elif episodes is None:
        episodes, out_of_budget = episodes_for(instance, policy, model, estimator, wanted, seed, most_work)
    keys, rng = coin_keys(seed, episodes), stream(seed, Purpose.POLICY)
    rollouts = simulate(instance, policy, model, keys, rng, estimator.control_variates, truth=truth)
    score = score_of(rollouts, estimator, seed)
    if precision is not None and out_of_budget and score.half_width > wanted * score.mean > 0:
        reached = score.half_width / score.mean
        notify(
            f"the budget of work ended at {episodes:,} episodes and ±{reached:.2%}: set {option('episodes')} for more"
        )
    return score


def _exact(found: Enumerated, seed: int) -> Score:
    value, probes, matches, seconds = found
    return Score(value, 0.0, 0.0, probes, seconds, seed, np.zeros(0), matches=matches)


def _with_counts(score: Score, rollouts: Rollouts) -> Score:
    """An event that the episodes missed is taken to change a count by 1. Probes that never vary are a budget."""
    unseen = MISSABLE / len(rollouts.totals)
    probes, matches = (with_allowance(rollouts.totals[name].astype(float), unseen) for name in ("probes", "matches"))
    probes_error = probes.half_width if probes.stderr else 0.0
    score = replace(score, probes=probes.mean, probes_half_width=probes_error)
    return replace(score, matches=matches.mean, matches_half_width=matches.half_width)


def cheaply_exact(
    instance: BaseInstance, policy: Policy, model: Model, seed: int, truth: BaseInstance | None = None
) -> Score | None:
    if getattr(policy, "deterministic", False) and instance.num_edges <= _CHEAP_EDGES and instance.edges.shape[1] == 2:
        with suppress(TooLargeError):
            return _exact(enumerate_policy(instance, policy, model, truth, _CHEAP_OUTCOMES), seed)
    if truth is not None or not isinstance(policy, Policy):
        return None
    if (value := policy._known_value(*without_cost(instance, model))) is not None:
        rollouts = simulate(
            instance, policy, model, coin_keys(seed, _EPISODES_FOR_PROBES), stream(seed, Purpose.POLICY)
        )
        return _with_counts(Score(value, 0.0, 0.0, 0.0, rollouts.seconds_per_decision, seed, np.zeros(0)), rollouts)
    return None


def score_of(rollouts: Rollouts, estimator: ReturnEstimator, seed: int) -> Score:
    episodes = len(rollouts.totals)
    returns = estimator.returns(rollouts)
    plain = estimate(returns)
    rare = rare_effect(estimator.weighted, rollouts.probes, episodes, plain.mean, own_weight=estimator.own_weight)
    if rare > max(plain.half_width, DEFAULT_PRECISION * plain.mean):
        effect = f"could move the mean by {rare:.2g}, which the interval allows for"
        notify(f"rare events that {episodes:,} episodes may have missed {effect}")
    unseen = rare + MISSABLE * greatest_swing(estimator.weighted, own_weight=estimator.own_weight) / episodes
    mean, stderr, half_width = with_allowance(returns, unseen)
    arcs = rollouts.arcs / episodes if isinstance(estimator.weighted, Exchanges) else None
    score = Score(mean, stderr, half_width, 0.0, rollouts.seconds_per_decision, seed, returns, unseen, arcs)
    return _with_counts(score, rollouts)


def paired_difference(first: Score, second: Score) -> Estimate:
    """Compare two policies episode by episode, which cancels the noise that they share.

    Args:
        first: a score.
        second: a score on the same instance, with the same seed. It may have other episodes, or be exact.

    Returns:
        `first` minus `second`.

    Raises:
        InputError: if both are sampled and their seeds differ.

    Examples:
        >>> from stochmatch_env import generate
        >>> gap = paired_difference(*(evaluate(generate("path"), name) for name in ("optimal", "greedy")))
        >>> gap.mean > gap.half_width
        True
    """
    for score in first, second:
        if not isinstance(score, Score):
            raise wrong_type("each score", score, "a Score, as evaluate returns")
    if not (first.episodes and second.episodes):
        return Estimate(first.mean - second.mean, first.stderr + second.stderr, first.half_width + second.half_width)
    if first.seed != second.seed:
        raise InputError("paired scores need the same seed")
    unseen = 0.0 if first is second else math.hypot(first.unseen, second.unseen)
    return paired_estimate(first.returns, second.returns, unseen)
