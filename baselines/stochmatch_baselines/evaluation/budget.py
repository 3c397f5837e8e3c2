"""How many episodes a policy gets: what its precision needs, within a budget of work.

Work is counted, never timed, so a seed gives the same episodes on every machine. A unit is about a nanosecond
of one core. The pilot's episodes are not scored, since a number chosen from them would bias their mean.
"""

import math
from typing import Any

import numpy as np

from stochmatch_env import BaseInstance, InputError, Model
from stochmatch_env.errors import check_fraction
from stochmatch_env.randomness import Purpose, stream

from ..estimation.rare_events import greatest_swing
from ..estimation.statistics import MISSABLE, coin_keys, estimate
from ..methods.policy import BatchPolicy, Policy
from ..models import SHARES_OF_WORK
from .returns import ReturnEstimator
from .simulator import Rollouts, is_compiled, simulate

DEFAULT_PRECISION = 0.002
_BUDGET_PER_EDGE, _BUDGETS = 1.25e7, (2e9, 4e10)  # For one policy, and its range.
_AGENTS_SHARE = 8  # So many times as much goes to an agent or the planner, on which the certificate usually rests.
FEWEST_EPISODES = 8

_DECISION_WORK, _EDGE_WORK = 30_000, 5  # Of a decision made in Python, and for each edge that it sees.
_COMPILED_EDGE_WORK = 20
_PILOT, _PILOT_WORK = (24, 2000), 100_000_000  # The range of its episodes, and what it spends on more than the least.
_MARGIN = 1.2  # On the number of episodes, for the pilot's own noise.
_MOST_EPISODES = 2_000_000


def check_precision(precision: Any, episodes: int | None) -> float:
    """The precision to aim for."""
    if precision is None:
        return DEFAULT_PRECISION
    if episodes is not None:
        raise InputError("give episodes or precision, not both")
    if check_fraction("precision", precision) == 0:
        raise InputError("precision must be above 0: for no error at all, evaluate exactly")
    return float(precision)


def deciding_work(instance: BaseInstance, policy: Policy, model: Model, played: Rollouts, before: float) -> float:
    """What the decisions of each of these episodes took. `before` is the policy's own count of its work before them."""
    if is_compiled(policy, model):
        return _COMPILED_EDGE_WORK * (instance.num_edges + 1)
    in_python = max(played.decisions, 1) * (_DECISION_WORK + _EDGE_WORK * instance.num_edges)
    return (in_python + getattr(policy, "_work", 0) - before) / len(played.totals)


def episodes_for(
    instance: BaseInstance,
    policy: Policy,
    model: Model,
    estimator: ReturnEstimator,
    precision: float,
    seed: int,
    most_work: float = math.inf,
) -> tuple[int, bool]:
    """The number of episodes, and whether the budget rather than the precision set it."""

    def pilot(episodes: int) -> Rollouts:
        keys, rng = coin_keys(seed, episodes, Purpose.PILOT), stream(seed, Purpose.PILOT, 1)
        return simulate(instance, policy, model, keys, rng, estimator.control_variates, truth=estimator.truth)

    before = getattr(policy, "_work", 0)
    work = estimator.work + deciding_work(instance, policy, model, pilot(2), before)
    is_learned = isinstance(policy, BatchPolicy) and policy.is_learned
    leads = is_learned or getattr(policy, "played", None) or getattr(policy, "_usually_leads", False)
    usual = max(SHARES_OF_WORK.get(model.name, 1) * _BUDGET_PER_EDGE * instance.num_edges, _BUDGETS[0])
    budget = min((_AGENTS_SHARE if leads else 1) * usual, _BUDGETS[1], most_work)
    affordable = min(int(budget // work), _MOST_EPISODES)
    trial = int(np.clip(_PILOT_WORK // work, *_PILOT))
    if affordable <= 2 * trial:
        return max(affordable, FEWEST_EPISODES), True
    mean, _, half_width = estimate(estimator.returns(pilot(trial)))
    swing = greatest_swing(estimator.weighted, own_weight=estimator.own_weight)
    needed = _needed(_MARGIN * trial * half_width**2, MISSABLE * swing, precision * abs(mean)) if mean else 0
    return int(np.clip(needed, trial, affordable - trial)), needed > affordable - trial


def _needed(spread: float, unseen: float, half_width: float) -> float:
    """The n for which spread / n + (unseen / n)² is the square of `half_width`."""
    return (spread + math.hypot(spread, 2 * unseen * half_width)) / (2 * half_width**2)
