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
from ..estimation.statistics import quantile
from ..graphs.pieces import sample_of
from ..methods.policy import OutsideModelError, Policy
from .budget import episode_work
from .defaults import DefaultMethods
from .returns import ReturnEstimator
from .simulator import simulate

Maker: TypeAlias = Callable[[BaseInstance, Model], Policy]

_WORK = 1.2e9  # In the units of `budget`. The first stage is played whatever it costs.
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
    first = next(iter(makers))
    if len(makers) == 1:
        return Winner(first, makers[first](instance, model))
    rng = stream(0, Purpose.PLANNING)
    part, settings = _part_of(instance, model, edges, rng)
    policies = {}
    for name, make in makers.items():
        with suppress(*(() if name == first else (OutsideModelError, TooLargeError))):
            policies[name] = make(part, settings)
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


def _race(policies: Mapping[str, Policy], instance: BaseInstance, model: Model, rng: np.random.Generator) -> str:
    first = next(iter(policies))
    estimator = ReturnEstimator(instance, None, model, "steady")
    returns = {name: np.zeros(0) for name in policies}  # Of those that are still in, on the same episodes.
    work = dict.fromkeys(policies, 0.0)  # That each has taken so far, which its next stage takes again.
    episodes = 0
    while len(returns) > 1 and episodes < _MOST_EPISODES:
        if sum(work.values()) + sum(work[name] for name in returns) > _WORK:
            break
        keys = draw_keys(rng, episodes or _FIRST_EPISODES)
        for name in returns:
            before = policies[name]._work
            played = simulate(instance, policies[name], model, keys, rng, estimator.control_variates)
            returns[name] = np.append(returns[name], estimator.returns(played))
            work[name] += len(keys) * episode_work(instance, policies[name], model, estimator, played, before)
        episodes += len(keys)
        leader = _leader(returns, first)
        if episodes >= _EPISODES_TO_LEAVE:
            doubt = quantile(episodes, _WRONGLY_LEFT)
            returns = {
                name: own for name, own in returns.items() if name == leader or _leads(own, returns[leader], doubt)
            }
    return _leader(returns, first)


def _leader(returns: Mapping[str, Array], first: str) -> str:
    best = max(returns, key=lambda name: returns[name].mean())
    return best if first not in returns or _leads(returns[best], returns[first], -1) else first


def _leads(own: Array, other: Array, standard_errors: float) -> bool:
    """Whether the mean lead is more than negligible, once so many standard errors are added to it."""
    lead = own - other
    margin = standard_errors * lead.std(ddof=1) / math.sqrt(len(lead))
    return bool(lead.mean() + margin > _NEGLIGIBLE * abs(other.mean()))
