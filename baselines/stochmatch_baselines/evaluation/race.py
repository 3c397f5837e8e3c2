"""Choosing among policies by simulating them, within a fixed amount of work.

All play the same coins, from a stream that no score uses. The episodes double at each stage, and a policy leaves once
it is sure to add nothing to the leader. Work is counted, never timed, so an instance always gives the same choice.
"""

import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from stochmatch_env import BaseInstance, Model, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.randomness import Purpose, draw_keys, stream

from ..catalogue import make_policy, resolve
from ..estimation.rare_events import greatest_swing
from ..estimation.statistics import MISSABLE, quantile
from ..graphs.pieces import sample_of
from ..methods.policy import OutsideModelError, Policy
from .budget import deciding_work
from .defaults import DefaultMethods
from .returns import ReturnEstimator
from .simulator import Rollouts, simulate

Maker: TypeAlias = Callable[[BaseInstance, Model], Policy]

_WORK, _WORK_ON_SETS = 1.2e9, 5e9  # In the units of `budget`. The first stage is played whatever it costs.
_USUAL_SOLVING = 0.15  # The share of its allowance for solvers that an episode usually takes.
_FIRST_EPISODES, _EPISODES_TO_LEAVE, _MOST_EPISODES = 2, 4, 1024
_WRONGLY_LEFT = 0.01  # The chance, at each stage, that a policy leaves which is as good as the leader.
_NEGLIGIBLE = 1e-4  # A lead, as a share of the reward.
PART_EDGES, _PART_SETS = 1000, 200  # The most that are simulated. Packing sets is slow.


class Winner(NamedTuple):
    name: str
    policy: Policy  # For the whole instance.


def baselines_for(names: Iterable[str], instance: BaseInstance, model: Model) -> dict[str, Maker]:
    """Those of these policies that know the rules in use, suit the instance, are quick on it and draw nothing."""
    defaults, specs = DefaultMethods(instance, model), {name: resolve(name, model.name)[0] for name in names}
    fitting = [name for name, spec in specs.items() if defaults.fits(spec) and spec.is_deterministic(instance)]
    return {name: partial(_make, name) for name in fitting}


def _make(name: str, instance: BaseInstance, model: Model) -> Policy:
    return make_policy(name, instance, model=model)


def best_of(makers: Mapping[str, Maker], instance: BaseInstance, model: Model, edges: int = PART_EDGES) -> Winner:
    """The first policy, unless another earns more by over a standard error.

    An instance of more than so many `edges` is judged by a random part of that size.
    """
    first, *others = makers
    if not others:
        return Winner(first, makers[first](instance, model))
    rng = stream(0, Purpose.PLANNING)
    part, settings = _part_of(instance, model, edges, rng)
    policies = {first: makers[first](part, settings)}
    for name in others:
        with suppress(OutsideModelError, TooLargeError):
            policies[name] = makers[name](part, settings)
    name = _race(policies, part, settings, rng)
    return Winner(name, policies[name] if part is instance else makers[name](instance, model))


def _part_of(instance: BaseInstance, model: Model, edges: int, rng: np.random.Generator) -> tuple[BaseInstance, Model]:
    """A round keeps its size in proportion to the vertices."""
    most = edges if instance.edges.shape[1] == 2 else min(edges, _PART_SETS)
    if instance.num_edges <= most:
        return instance, model
    part = sample_of(instance, rng, most)
    if model.round_size is not None:
        share = part.num_vertices / np.count_nonzero(instance.degree)
        model = dataclasses.replace(model, round_size=math.ceil(share * model.round_size))
    return part, model


class _Entrant:
    """A policy, and all of its episodes so far."""

    def __init__(self, policy: Policy, instance: BaseInstance, model: Model, estimator: ReturnEstimator) -> None:
        self.policy, self.instance, self.model, self.estimator = policy, instance, model, estimator
        self.work, self.returns = 0.0, np.zeros(0)
        self._played = Rollouts.empty(0, 0, sum(each.terms for each in estimator.control_variates))

    def play(self, keys: Array, rng: np.random.Generator) -> None:
        """The control variates are fitted again, on all of the episodes."""
        before, played = self.policy._work, self._played
        new = simulate(self.instance, self.policy, self.model, keys, rng, self.estimator.control_variates)
        played.totals = np.append(played.totals, new.totals)
        played.controls = np.vstack([played.controls, new.controls])
        self.returns = self.estimator.returns(played)
        deciding = deciding_work(self.instance, self.policy, self.model, new, before)
        self.work += len(keys) * (deciding + _USUAL_SOLVING * self.estimator.work)


def _race(policies: Mapping[str, Policy], instance: BaseInstance, model: Model, rng: np.random.Generator) -> str:
    """Those that are still in have all played the same episodes."""
    first, estimator = next(iter(policies)), ReturnEstimator(instance, None, model, "steady")
    entrants = {name: _Entrant(policy, instance, model, estimator) for name, policy in policies.items()}
    swing = greatest_swing(estimator.weighted, own_weight=estimator.own_weight)
    budget = _WORK if instance.edges.shape[1] == 2 else _WORK_ON_SETS
    still_in, leader, episodes, more = list(policies), first, 0, _FIRST_EPISODES
    while len(still_in) > 1 and more > episodes / 4:  # A smaller stage would tell little.
        keys, episodes = draw_keys(rng, more), episodes + more
        for name in still_in:
            entrants[name].play(keys, rng)
        returns = {name: entrants[name].returns for name in still_in}
        leader = _leader(returns, first)
        if episodes >= _EPISODES_TO_LEAVE:
            doubt, unseen = quantile(episodes, _WRONGLY_LEFT), MISSABLE * swing / episodes
            still_in = [
                name for name in still_in if _leads(returns[name], returns[leader], doubt, unseen) or name == leader
            ]
        work_left = budget - sum(each.work for each in entrants.values())
        affordable = int(episodes * work_left / sum(entrants[name].work for name in still_in))
        more = min(episodes, affordable, _MOST_EPISODES - episodes)
    return leader


def _leader(returns: Mapping[str, Array], first: str) -> str:
    best = max(returns, key=lambda name: returns[name].mean())
    return best if first not in returns or _leads(returns[best], returns[first], -1) else first


def _leads(own: Array, other: Array, standard_errors: float, unseen: float = -math.inf) -> bool:
    """Whether the mean lead, plus so many standard errors, is more than negligible.

    The margin is at least `unseen`, which allows for events that the episodes may have missed.
    """
    lead = own - other
    margin = standard_errors * lead.std(ddof=1) / math.sqrt(len(lead))
    return bool(lead.mean() + max(margin, unseen) > _NEGLIGIBLE * abs(other.mean()))
